import pg from "pg";
import { expect, it } from "vitest";
import { follow, getJson } from "../harness/calls.ts";
import { FaultyLink } from "../harness/faulty-link.ts";
import { createDatabase, eventually, query, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

const probe = (stack: Stack, path: string) => getJson(`http://127.0.0.1:${stack.sidecar.ports.metricsPort}${path}`);

it("is alive but not ready, and refuses, until it has heard from the auth server", async () => {
  const stack = await Stack.start(untilTestEnds());
  const token = await stack.token("reader");
  await stack.auth.stop();
  await stack.startSidecar({}, false);
  expect((await probe(stack, "/livez")).status).toBe(200);
  expect(await probe(stack, "/readyz")).toEqual({
    status: 503,
    json: { status: "degraded", failing: ["feed_not_loaded"] },
  });
  expect(await stack.call(token)).toBe("503 feed_not_loaded");
  expect(stack.upstream.seen).toEqual([]);
  await stack.startAuth();
  await expect.poll(() => stack.call(token)).toBe("200");
  expect((await probe(stack, "/readyz")).status).toBe(200);
});

it("refuses while its server is not registered, or has a policy that it cannot read in full", async () => {
  const stack = await Stack.withSidecar(untilTestEnds());
  const token = await stack.token("reader");
  await stack.catalog.removeServer("support/tickets");
  await expect.poll(() => stack.call(token)).toBe("503 server_not_registered");
  await stack.enforce();
  expect(await stack.call(token)).toBe("200");
  await query(
    stack.databaseUrl,
    `update servers set document = jsonb_set(document::jsonb, '{policy,restriction}', '1')`,
  );
  await expect.poll(() => stack.call(token)).toBe("503 policy_unsupported");
  stack.upstream.reset();
  await stack.call(token);
  expect(stack.upstream.seen).toEqual([]);
});

it("learns of a revocation on another replica by notification alone", async () => {
  const stack = await Stack.start(untilTestEnds(), { auth: { SCOPEWARD_FEED_POLL_INTERVAL: "1h" } });
  await stack.startSidecar();
  const token = await stack.token("reader");
  await stack.post("/revoke", "reader", { token }, `http://127.0.0.1:${(await stack.startReplica()).port}`);
  await expect.poll(() => stack.call(token)).toBe("401 token_revoked");
});

it("learns of changes by polling alone, also of one that commits after a later one", async () => {
  const stack = await Stack.withSidecar(untilTestEnds());
  await query(stack.databaseUrl, "drop function scopeward_wake_feed cascade");
  const [slow, quick] = [await stack.mint({ jti: "slow" }), await stack.token("reader")];
  const transaction = new pg.Client(stack.databaseUrl);
  await transaction.connect();
  await transaction.query("begin; insert into revocations (id, expires_at) values ('slow', now() + '1h')");
  await stack.post("/revoke", "reader", { token: quick });
  await expect.poll(() => stack.call(quick)).toBe("401 token_revoked");
  expect(await stack.call(slow)).toBe("200");
  await transaction.query("commit");
  await transaction.end();
  await expect.poll(() => stack.call(slow)).toBe("401 token_revoked");
});

it("drops a frozen feed connection, and catches up on a new one", async () => {
  const teardown = untilTestEnds();
  const stack = await Stack.start(teardown);
  const link = teardown.add(await FaultyLink.to(stack.feedPort));
  await stack.startSidecar({ SCOPEWARD_FEED_URL: `http://127.0.0.1:${link.port}` });
  const token = await stack.token("reader");
  await expect.poll(() => query(stack.databaseUrl, "select 1 from sidecar_reports")).toHaveLength(1);
  link.freeze();
  link.restore();
  await stack.post("/revoke", "reader", { token });
  expect(await stack.call(token)).toBe("200");
  await stack.sidecar.line("stderr", /no heartbeat for/);
  await eventually(async () => expect(await stack.call(token)).toBe("401 token_revoked"), 30_000);
});

it("listens for changes again after its connection for notifications has frozen", async () => {
  const teardown = untilTestEnds();
  const databaseUrl = await createDatabase();
  const link = teardown.add(await FaultyLink.to(Number(new URL(databaseUrl).port)));
  await Stack.start(teardown, { databaseUrl: link.rewrite(databaseUrl) });
  const listeners = () =>
    query(
      databaseUrl,
      "select from pg_stat_activity where datname = current_database() and query ~ '^(listen |select .listening)'",
    );
  await expect.poll(listeners).toHaveLength(1);
  link.freeze();
  link.restore();
  await expect.poll(listeners).toHaveLength(2);
});

it.each(["cut", "freeze"] as const)(
  "goes stale, and ends its streams, when the auth server loses Postgres (%s)",
  async (fault) => {
    const teardown = untilTestEnds();
    const databaseUrl = await createDatabase();
    const link = teardown.add(await FaultyLink.to(Number(new URL(databaseUrl).port)));
    const stack = await Stack.start(teardown, { databaseUrl: link.rewrite(databaseUrl) });
    await stack.startSidecar({ SCOPEWARD_MAX_STALENESS: "2s" });
    const token = await stack.token("reader");
    void stack.upstream
      .next()
      .then((far) => far.writeHead(200, { "content-type": "text/event-stream" }).flushHeaders());
    const stream = await follow(stack.url, { token });

    link[fault]();
    const [refusal, health] = await Promise.all([stack.requestToken("reader"), getJson(`${stack.issuer}/health`)]);
    expect([refusal.status, refusal.json.error]).toEqual([503, "temporarily_unavailable"]);
    expect(health).toEqual({ status: 503, json: { status: "degraded", failing: ["db"] } });
    await expect.poll(() => stack.call(token)).toBe("503 feed_stale");
    await expect.poll(() => stream.state).toBe("ended");

    link.restore();
    await eventually(async () => expect(await stack.call(token)).toBe("200"), 30_000);
    await eventually(() => stack.token("reader"), 30_000);
  },
);

it("keeps a revocation that the database has lost", async () => {
  const stack = await Stack.withSidecar(untilTestEnds());
  const token = await stack.token("reader");
  await stack.post("/revoke", "reader", { token });
  await expect.poll(() => stack.call(token)).toBe("401 token_revoked");
  await stack.auth.stop();
  await query(stack.databaseUrl, "truncate revocations");
  await stack.startAuth();
  await stack.enforce({ displayName: "after the restore" });
  expect(await stack.call(token)).toBe("401 token_revoked");
});
