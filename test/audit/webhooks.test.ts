import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Webhook } from "standardwebhooks";
import { expect, it } from "vitest";
import { openAuditLog } from "../harness/audit-log.ts";
import { query, scratchFolder, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";
import { type RecordedRequest, RecordingUpstream } from "../harness/upstream.ts";

const newSecret = () => `whsec_${randomBytes(32).toString("base64")}`;
const SECRET = newSecret();
const verified = ({ body, headers }: RecordedRequest, secret = SECRET) =>
  new Webhook(secret).verify(body, headers as never) as Record<string, never>;

async function start(webhook: object, more: Record<string, string> = {}, status = 204) {
  const teardown = untilTestEnds();
  const receiver = teardown.add(await RecordingUpstream.start());
  const received: RecordedRequest[] = [];
  const answer = { status, headers: {} };
  receiver.respond = (response, seen) => {
    received.push(seen);
    if (answer.status) response.writeHead(answer.status, answer.headers).end();
  };
  const url = `http://127.0.0.1:${receiver.port}/hook`;
  const auth = { SCOPEWARD_WEBHOOKS: JSON.stringify([{ name: "hook", url, secret: SECRET, ...webhook }]), ...more };
  const stack = await Stack.start(teardown, { auth });
  const deliveries = async () => (await stack.admin("/deliveries")).json.deliveries;
  const untilAttempts = (count: number) =>
    expect.poll(async () => (await deliveries())[0]?.attempts.length).toBe(count);
  /** Skips the wait before a retry. */
  const makeDue = () =>
    query(stack.databaseUrl, "update webhook_deliveries set due_at = now() where state = 'pending'");
  return { teardown, stack, auth, received, answer, deliveries, untilAttempts, makeDue };
}

it("is verified by standardwebhooks, and a receiver that fails twice gets it the third time, across a restart", async () => {
  const { stack, auth, received, answer, deliveries, untilAttempts } = await start(
    { events: ["server.registered"] },
    { SCOPEWARD_WEBHOOK_RETRY_AFTER: "1s" },
    500,
  );
  await untilAttempts(2);
  await stack.auth.stop();
  answer.status = 200;
  await stack.startAuth(auth);
  await untilAttempts(3);

  expect(await deliveries()).toMatchObject([
    { state: "delivered", attempts: [{ status: 500 }, { status: 500 }, { status: 200 }] },
  ]);
  const [event] = await stack.events({ type: "server.registered" });
  expect(received.map((seen) => verified(seen))).toEqual(
    Array(3).fill({ type: "server.registered", timestamp: event.time, data: event }),
  );
  expect(new Set(received.map(({ headers }) => headers["webhook-id"])).size).toBe(1);
  expect(() => verified(received[0], newSecret())).toThrow("No matching signature");
});

it("retries five times with a backoff that doubles from 30 s, and again when an admin redelivers", async () => {
  const { stack, received, answer, deliveries, untilAttempts, makeDue } = await start(
    { events: ["server.*"] },
    {},
    503,
  );
  const waits = [];
  for (let attempt = 1; attempt <= 5; attempt++) {
    await untilAttempts(attempt);
    const [{ nextAttemptAt, attempts }] = await deliveries();
    waits.push(
      Math.round((Date.parse(nextAttemptAt) - Date.parse(attempts.at(-1).at) - attempts.at(-1).ms) / 10_000) * 10,
    );
    await makeDue();
  }
  await untilAttempts(6);
  expect(waits).toEqual([30, 60, 120, 240, 480]);
  expect((await stack.admin("/webhooks")).json.webhooks).toMatchObject([{ name: "hook", pending: 0, failed: 1 }]);

  answer.status = 204;
  expect((await stack.admin("/webhooks/hook/redeliver", {})).json).toEqual({ queued: 1 });
  await untilAttempts(7);
  const [{ id, state }] = await deliveries();
  expect([state, (await stack.admin(`/deliveries/${id}/redeliver`, {})).json]).toEqual(["delivered", { queued: 1 }]);
  await untilAttempts(8);
  expect(received.map(({ headers }) => headers["webhook-id"])).toEqual(Array(8).fill(id));
  expect(await stack.admin("/deliveries/msg_0/redeliver", {})).toMatchObject({
    status: 404,
    json: { error: "not_found" },
  });
});

it("pauses the whole webhook for as long as the receiver asks, on every replica, until an admin resumes it", async () => {
  const { stack, auth, received, answer, deliveries, untilAttempts, makeDue } = await start({ events: ["token.*"] });
  Object.assign(answer, { status: 503, headers: { "retry-after": "7200" } });
  await stack.token("reader");
  await untilAttempts(1);
  await stack.auth.stop();
  await stack.startAuth(auth);
  answer.status = 204;
  await makeDue();
  await stack.token("reader");
  await expect.poll(deliveries).toHaveLength(2);
  for (const { nextAttemptAt } of await deliveries())
    expect(Math.round((Date.parse(nextAttemptAt) - Date.now()) / 600_000)).toBe(12);

  // Once this delivery is queued, the loop has skipped the other two.
  await stack.token("reader");
  await expect.poll(deliveries).toHaveLength(3);
  expect(received).toHaveLength(1);
  expect((await stack.admin("/webhooks")).json.webhooks).toMatchObject([{ pausedUntil: expect.any(String) }]);
  await stack.admin("/webhooks/hook/redeliver", {});
  await expect.poll(deliveries).toMatchObject(Array(3).fill({ state: "delivered" }));
});

it("resumes after a pause, and fails a delivery at once on 410", async () => {
  const { stack, answer, deliveries, untilAttempts } = await start(
    { events: ["token.*"] },
    { SCOPEWARD_WEBHOOK_RETRY_AFTER: "1ms" },
  );
  Object.assign(answer, { status: 429, headers: { "retry-after": "1" } });
  await stack.token("reader");
  await untilAttempts(1);
  Object.assign(answer, { status: 410, headers: {} });
  await expect.poll(deliveries).toMatchObject([{ state: "failed" }]);
  const [{ attempts }] = await deliveries();
  expect(attempts).toMatchObject([{ status: 429 }, { status: 410 }]);
  expect(Date.parse(attempts[1].at) - Date.parse(attempts[0].at)).toBeGreaterThanOrEqual(1000);
});

it("times out after 10 s, and follows no redirect", async () => {
  const { received, answer, deliveries, untilAttempts, makeDue } = await start({ events: ["server.*"] }, {}, 0);
  await untilAttempts(1);
  Object.assign(answer, { status: 307, headers: { location: "/elsewhere" } });
  await makeDue();
  await untilAttempts(2);
  expect((await deliveries())[0].attempts).toMatchObject([
    { error: "no answer in 10 s" },
    { error: "the receiver answered 307" },
  ]);
  expect(received.map(({ url }) => url)).toEqual(["/hook", "/hook"]);
});

it("sends a SIEM the whole audit log in batches, each event once, from two replicas", async () => {
  const { teardown, stack, auth, received } = await start({ events: ["*"] });
  await stack.startReplica(auth);
  const { append } = openAuditLog(teardown, stack.databaseUrl);
  await Promise.all(Array.from({ length: 9 }, () => append(Array(100).fill({ tool: "x" }))));
  const all = await stack.events();
  const got = () => received.flatMap((seen) => verified(seen).data.events);
  await expect.poll(() => got().length).toBeGreaterThanOrEqual(904);
  const byId = (a, b) => a.id.localeCompare(b.id);
  expect(got().sort(byId)).toEqual(all.sort(byId));
  expect([verified(received[0]).type, received.length < 10]).toEqual(["audit.batch", true]);
});

it("formats events for Slack, and escapes mentions and links in a caller's text", async () => {
  const { teardown, stack, received } = await start({
    events: ["call"],
    decision: "deny",
    format: "slack",
    secret: undefined,
  });
  await openAuditLog(teardown, stack.databaseUrl).append([
    { tool: "fine", decision: "allow" },
    {
      tool: "`<!channel> <https://evil.example|x>",
      username: "lee",
      server: "a/b",
      decision: "deny",
      reason: "not_granted",
    },
  ]);
  await expect.poll(() => received.length).toBe(1);
  expect(JSON.parse(received[0].body.toString()).text).toBe(
    "`'&lt;!channel&gt; &lt;https://evil.example|x&gt;` for `lee` on `a/b` refused: `not_granted`",
  );
});

it("reads its Secret for each request, and signs with both secrets during a rotation", async () => {
  const folder = scratchFolder(untilTestEnds());
  const secretFile = join(folder, "secret");
  const authorizationFile = join(folder, "authorization");
  const next = newSecret();
  writeFileSync(secretFile, `${SECRET}\r\n`);
  const { stack, received } = await start({ events: ["server.*"], secret: undefined, secretFile, authorizationFile });
  await expect.poll(() => received.length).toBe(1);
  writeFileSync(secretFile, `${next}\n${SECRET}`);
  writeFileSync(authorizationFile, "Splunk 123\n");
  await stack.putServer({ displayName: "Changed" });
  await expect.poll(() => received.length).toBe(2);
  expect([verified(received[1]).type, verified(received[1], next).type]).toEqual(["server.changed", "server.changed"]);
  expect(received.map(({ headers }) => headers.authorization)).toEqual([undefined, "Splunk 123"]);
});

it.each([
  [{ events: ["server.made"] }, "server.made is not an event type"],
  [{ events: ["*"], secret: undefined }, "must have a secret or a secretFile"],
  [{ events: ["*"], secret: "short" }, "hook: its secret must be 24 or more bytes"],
  [{ events: ["*"], url: "ftp://x" }, "hook: its URL must be http or https"],
])("does not start with %j", async (webhook, message) => {
  await expect(start(webhook)).rejects.toThrow(message);
});
