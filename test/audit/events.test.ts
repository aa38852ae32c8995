import { connect, createServer } from "node:net";
import { listen } from "@scopeward/core";
import { beforeAll, describe, expect, it } from "vitest";
import { entryOf } from "../../auth-server/src/audit/entry.ts";
import { DAY, openAuditLog, scopewardAudit, untilAuditLogSettles } from "../harness/audit-log.ts";
import { JSON_TYPE, rpc, send, toolCall } from "../harness/calls.ts";
import { Company, TICKETS, toGroup } from "../harness/company.ts";
import { dumpDatabase, eventually, query, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { Stack, secretOf } from "../harness/stack.ts";

const teardown = untilFileEnds();
let company: Company;
let stack: Stack;
let version: string;

const GUARDED = {
  ...TICKETS,
  tools: [{ name: "close_ticket", activity: "Close ticket {id}" }],
  rules: [
    { name: "keep-vip", tools: ["close_ticket"], when: "args.id == 1", action: "Deny", message: "Not that one." },
    { name: "ask", tools: ["close_ticket"], when: "args.id == 2", action: "RequireApproval" },
  ],
};
const close = (id: number) => rpc("tools/call", { name: "close_ticket", arguments: { id, note: "a-private-note" } });
const eventsOf = (filter: Record<string, string>, count: number) =>
  eventually(async () => {
    const events = await stack.events(filter);
    expect(events).toHaveLength(count);
    return events;
  });

beforeAll(async () => {
  company = await Company.start(teardown);
  stack = company.stack;
  version = await stack.putServer(GUARDED);
  await stack.startSidecar({ SCOPEWARD_APPROVAL_WAIT: "0s" });
});

it("records who called what, for whom, and who approved it, and stores no token or argument", async () => {
  const visitor = await company.signedIn("lee");
  const app = await company.register();
  const tokens = await company.connect(app, visitor);
  const call = (id: number) =>
    stack.send({ token: tokens.access_token, body: close(id), headers: { "x-request-id": `close-${id}` } });
  expect((await call(7)).outcome).toBe("200");
  expect(stack.upstream.seen.at(-1).headers["x-request-id"]).toBe("close-7");
  expect((await call(1)).outcome).toBe("200 denied_by_rule");
  const { url } = (await call(2)).json.error.data;
  await visitor.open(url);
  await visitor.press("Approve");
  expect((await call(2)).outcome).toBe("200");

  const who = { server: "support/tickets", subject: "user:local:lee", username: "lee", client: app.client.client_id };
  const [allowed, denied, pending, approved] = await eventsOf({ subject: "lee", type: "call" }, 4);
  expect(allowed).toEqual({
    ...who,
    id: expect.stringMatching(/^[a-h]\d+$/),
    time: expect.stringMatching(/Z$/),
    recordedAt: expect.stringMatching(/Z$/),
    type: "call",
    method: "tools/call",
    tool: "close_ticket",
    decision: "allow",
    policy: "tickets",
    policyVersion: version,
    requestId: "close-7",
    tokenId: expect.any(String),
    pod: "pod",
    activity: "Close ticket 7",
  });
  expect(denied).toMatchObject({
    decision: "deny",
    reason: "denied_by_rule",
    rule: "keep-vip",
    details: { message: "Not that one." },
  });
  const approval = url.split("/").at(-1);
  expect([pending, approved]).toMatchObject([
    { decision: "deny", reason: "approval_required", rule: "ask", details: { approval } },
    { decision: "allow", activity: "Close ticket 2", details: { approval } },
  ]);

  await visitor.open(`${stack.issuer}/account`);
  await visitor.press("Revoke");
  const rest = await eventsOf({ subject: "lee", type: "sign_in,consent,token.*,grant.*,approval.*" }, 6);
  expect(Object.fromEntries(rest.map((event) => [event.type, event]))).toMatchObject({
    sign_in: { decision: "allow", method: "local" },
    consent: { ...who, decision: "allow", details: { scopes: ["tickets:read", "tickets:write"] } },
    "token.issued": { ...who, method: "authorization_code", tokenId: allowed.tokenId },
    "approval.requested": { ...who, rule: "ask", activity: "Close ticket 2" },
    "approval.decided": { ...who, actor: "user:local:lee", decision: "allow", details: { approval } },
    "grant.revoked": { ...who, reason: "by_person" },
  });
  const dump = await dumpDatabase(stack.databaseUrl);
  expect(dump).toContain("Close ticket 7");
  for (const secret of [
    "a-private-note",
    "lee's password",
    tokens.access_token.split(".")[2],
    tokens.refresh_token.slice(-40),
  ])
    expect(dump).not.toContain(secret);
});

it("records a refused sign-in and a denied consent, without what was typed", async () => {
  const visitor = company.visitor();
  await visitor.open(`${stack.issuer}/account`);
  await visitor.press("Sign in", { username: "my-password-by-mistake", password: "x" });
  await company.signIn(visitor, "noor");
  expect(JSON.stringify(await eventsOf({ type: "sign_in", decision: "deny" }, 1))).not.toContain("by-mistake");

  const member = await company.signedIn();
  await member.open((await (await company.register()).begin()).url);
  await member.press("Deny");
  await eventsOf({ type: "consent", decision: "deny" }, 1);
});

it("records a client's issuance, introspection, revocation and wrong secret", async () => {
  const token = await stack.token("writer");
  await stack.post("/introspect", "writer", { token });
  await stack.post("/revoke", "writer", { token });
  await stack.requestToken("writer", { client_secret: "a-wrong-secret" });
  await stack.admin("/revocations", { client: "writer" });
  const events = await eventsOf({ client: "writer", type: "token.*" }, 5);
  expect(events.toSorted((a, b) => a.time.localeCompare(b.time))).toMatchObject([
    { type: "token.issued", subject: "client:support/writer", method: "client_credentials" },
    { type: "token.introspected", details: { active: true } },
    { type: "token.revoked", tokenId: events[0].tokenId },
    { type: "token.refused", decision: "deny", reason: "invalid_client" },
    { type: "token.revoked", reason: "by_admin", actor: expect.stringMatching(/^admin-key:[0-9a-f]{8}$/) },
  ]);
  for (const secret of [token, "a-wrong-secret", secretOf("writer")])
    expect(JSON.stringify(events)).not.toContain(secret);
});

it("records each change of a resource once, and ignores a write that changes nothing", async () => {
  const other = { name: "wiki", url: "https://wiki.example/mcp", grants: [toGroup("staff", "tickets:read")] };
  const changed = { ...other, displayName: "Wiki", grants: [toGroup("staff", "tickets:write")] };
  for (const spec of [other, other, changed, changed]) await stack.putServer(spec);
  await stack.catalog.removeServer("support/wiki");
  expect((await stack.events({ server: "support/wiki" })).map(({ type }) => type)).toEqual([
    "server.registered",
    "policy.added",
    "server.changed",
    "policy.changed",
    "policy.removed",
    "server.removed",
  ]);
  for (const spec of [{}, {}, { displayName: "New" }]) await stack.putClient("brief", spec);
  await stack.catalog.removeClient("support/brief");
  expect((await stack.events({ client: "brief.support" })).map(({ type }) => type)).toEqual([
    "client.registered",
    "client.changed",
    "client.removed",
    "token.revoked",
  ]);
});

it("records an event for each message of a batch, and for an unauthenticated caller", async () => {
  const token = await stack.token("reader");
  const ask = (id: string, options: object) => stack.send({ ...options, headers: { "x-request-id": id } });
  await ask("batch", { token, body: [toolCall("search_a", 1), toolCall("search_b", 2)] });
  await ask("unauthenticated", { body: toolCall("get_ticket") });
  expect((await eventsOf({ requestId: "batch" }, 2)).map(({ tool }) => tool)).toEqual(["search_a", "search_b"]);
  expect(await eventsOf({ requestId: "unauthenticated" }, 1)).toMatchObject([
    { decision: "deny", reason: "missing_token" },
  ]);
});

describe("a sidecar's batch", () => {
  const post = (batch: object, namespace = "support") =>
    fetch(`http://127.0.0.1:${stack.feedPort}/v1/feed/support/tickets/audit`, {
      method: "POST",
      headers: { ...JSON_TYPE, authorization: `Bearer ${namespace}` },
      body: JSON.stringify(batch),
    }).then(({ status }) => status);

  it("is stored once however often it is retried, and under the server that sent it", async () => {
    const batch = { stream: "s", batch: 1, events: [{ type: "call", tool: "repeated", server: "bank/vault" }] };
    expect(await Promise.all([1, 2, 3, 4].map(() => post(batch)))).toEqual([204, 204, 204, 204]);
    await post(batch);
    expect(await stack.events({ tool: "repeated" })).toMatchObject([{ server: "support/tickets" }]);
  });

  it("is sanitized if Postgres cannot store its text, and still verifies", async () => {
    const odd = {
      type: "call",
      client: "odd",
      tool: "a\0\ud800\t\\N\r\n\\.\n'; --",
      rule: 7,
      time: 1e20,
      details: { a: "\0\ud800" },
    };
    expect(await post({ stream: "odd", batch: 1, events: [odd] })).toBe(204);
    expect(await stack.events({ client: "odd", q: "'; --" })).toMatchObject([
      { tool: "a\ufffd\ufffd\t\\N\r\n\\.\n'; --", details: odd.details },
    ]);
    await untilAuditLogSettles(stack.databaseUrl);
    expect(await scopewardAudit(stack.issuer, "verify")).toMatchObject({ code: 0 });
  });

  it("can be read whatever the shape of its details", async () => {
    const hostile = { toString: 1 };
    const events = ["sidecar.overflowed", "call.rehearsed", "call"].map((type) => ({
      type,
      client: "shapes",
      details: { count: hostile, would: hostile, resource: hostile, message: hostile },
    }));
    expect(await post({ stream: "shapes", batch: 1, events })).toBe(204);
    const { code, stdout } = await scopewardAudit(stack.issuer, "--client", "shapes");
    expect([code, stdout.trimEnd().split("\n").length]).toEqual([0, 4]);
  });

  it("that Postgres rejects does not fail the other batches in its transaction", async () => {
    expect(await post({ stream: "typed", batch: 1, events: [{ type: ["call"] }] })).toBe(400);
    const { append } = openAuditLog(untilTestEnds(), stack.databaseUrl);
    const all = Array.from({ length: 12 }, (_, at) =>
      append([{ client: "neighbours", type: at === 8 ? undefined : "call" }]),
    );
    expect((await Promise.allSettled(all)).flatMap(({ status }, at) => (status === "rejected" ? at : []))).toEqual([8]);
    expect(await stack.events({ client: "neighbours" })).toHaveLength(11);
  });

  it("cannot come from another namespace, or pose as the auth server", async () => {
    expect(await post({ stream: "t", batch: 1, events: [{ type: "call", tool: "forged" }] }, "other")).toBe(403);
    expect(await post({ stream: "t", batch: 1, events: [{ type: "approval.decided", tool: "forged" }] })).toBe(400);
    expect(await stack.events({ tool: "forged" })).toEqual([]);
  });
});

it("writes events that overflow the sidecar's buffer to its log, so that no event is lost and no call waits", async () => {
  const own = await Stack.withSidecar(untilTestEnds(), { SCOPEWARD_AUDIT_BUFFER_BYTES: "65536" });
  const token = await own.token("reader");
  await own.auth.stop();
  const tools = Array.from({ length: 400 }, (_, at) => `search_${at}`);
  for (const some of [0, 100, 200, 300])
    expect(
      (await own.send({ token, body: tools.slice(some, some + 100).map((tool, id) => toolCall(tool, id)) })).outcome,
    ).toBe("200");
  await own.startAuth();
  const reportedOverflow = async () =>
    (await own.events({ type: "sidecar.overflowed" })).reduce((sum, { details }) => sum + details.count, 0);
  const stored = async () => (await own.events({ type: "call" })).map(({ tool }) => tool);
  await expect.poll(async () => (await reportedOverflow()) + (await stored()).length).toBe(400);
  const logged = own.sidecar.logs.flatMap(({ event }) => event?.tool ?? []);
  expect([logged.length, logged.length > 0 && logged.length < 400]).toEqual([await reportedOverflow(), true]);
  expect([...(await stored()), ...logged].sort()).toEqual(tools.sort());
});

it("flushes a sidecar's buffered events when it shuts down", async () => {
  const pod = await stack.startPod();
  await send(pod.url, { token: await stack.token("reader"), body: toolCall("search_last") });
  expect(await pod.stop()).toBe(0);
  expect(await stack.events({ tool: "search_last" })).toHaveLength(1);
});

it("removes possible secrets from a resource's URI", async () => {
  const token = await stack.token("reader");
  for (const uri of [
    "tickets://me:SECRET@public/1?key=SECRET",
    "data:text/plain,SECRET",
    "postgres://app:PW/SECRET@db/x",
  ])
    await stack.send({ token, body: rpc("resources/read", { uri }), headers: { "x-request-id": "uris" } });
  expect((await eventsOf({ requestId: "uris" }, 3)).map(({ details }) => details.resource)).toEqual([
    "tickets://public/1",
    "data:",
    "postgres:",
  ]);
});

it("does not use the time of a replica whose clock is far ahead", async () => {
  const own = await Stack.start(untilTestEnds());
  const { append, clock } = openAuditLog(untilTestEnds(), own.databaseUrl);
  clock.now = Date.now() + DAY;
  await append([{ client: "early" }]);
  expect(Date.parse((await own.events({ client: "early" }))[0].recordedAt)).toBeLessThanOrEqual(Date.now() + 60_000);
});

it("issues no token that it cannot record, and leaves the authorization code usable", async () => {
  const app = await company.register();
  const flow = await company.consent(app, await company.signedIn());
  await company.sql("alter table audit_chains add constraint broken check (false) not valid");
  const direct = await stack.requestToken("reader");
  const redemption = await app.post(flow.formOf(flow.callback));
  await company.sql("alter table audit_chains drop constraint broken");
  for (const { status, json } of [direct, redemption])
    expect([status, json.error, json.access_token]).toEqual([503, "temporarily_unavailable", undefined]);
  expect(await stack.call((await flow.finish(flow.callback)).access_token)).toBe("200");
  expect((await stack.admin("/anomalies")).json.anomalies).toEqual([]);
});

it("continues recording after a connection stalls in the middle of a batch", async () => {
  const until = untilTestEnds();
  const { databaseUrl } = await Stack.start(until, { isEmpty: true });
  await untilAuditLogSettles(databaseUrl);
  const linked = new URL(databaseUrl);
  const port = Number(linked.port);
  const link = createServer((downstream) => {
    const upstream = connect(port, "127.0.0.1").on("error", () => undefined);
    until.defer(() => upstream.destroy());
    downstream.on("error", () => undefined).pipe(upstream, { end: false });
    downstream.on("data", (bytes) => bytes.includes("copy audit_events") && downstream.unpipe(upstream).destroy());
    upstream.pipe(downstream);
  });
  until.defer(() => link.close());
  linked.port = `${await listen(link as never, { host: "127.0.0.1", port: 0 }, "a test")}`;
  const send = ({ auditLog }) =>
    auditLog.append([entryOf({ type: "call", tool: "frozen" })], { stream: "s", batch: 1 });

  await expect(send(openAuditLog(until, linked.href))).rejects.toThrow(/Connection terminated|ECONNRESET/);
  const direct = openAuditLog(until, databaseUrl);
  await eventually(() => send(direct), 40_000);
  expect(await query(databaseUrl, "select from audit_events where tool = 'frozen'")).toHaveLength(1);
  await expect
    .poll(() =>
      query(
        databaseUrl,
        "select from pg_stat_activity where datname = current_database() and state = 'active' and query like 'copy%'",
      ),
    )
    .toEqual([]);
});
