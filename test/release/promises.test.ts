import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { KINDS } from "@scopeward/crds";
import { beforeAll, describe, expect, it } from "vitest";
import { parseAllDocuments } from "yaml";
import { MIGRATIONS, migrate } from "../../auth-server/src/platform/database/migrate.ts";
import { scopewardAudit } from "../harness/audit-log.ts";
import { follow, postForm, rpc, SSE, send, toolCall } from "../harness/calls.ts";
import { createDatabase, query, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";
import { Visitor } from "../harness/visitor.ts";
import { digestOf, RECORDS } from "./records.ts";
import { surface } from "./surface.ts";

const eventsOf = (feed: string) =>
  [...feed.matchAll(/^event: (.*)\ndata: (.*)$/gm)].map(([, name, data]) => ({ name, data: JSON.parse(data) }));

async function rowsOf(url: string): Promise<Record<string, object[]>> {
  const tables = {};
  const names = "select tablename from pg_tables where schemaname = 'public' and tablename not like 'kysely%'";
  for (const { tablename } of await query(url, names))
    tables[tablename] = (await query(url, `select to_jsonb(t) as row from only ${tablename} t`)).map(({ row }) => row);
  return tables;
}

/** Moves every timestamp forward, so that nothing has expired since the record was made. The audit log is signed, so it stays. */
async function shiftTimestampsToNow(url: string, recordedAt: string): Promise<void> {
  const columns = await query(
    url,
    `select table_name, column_name from information_schema.columns where table_schema = 'public'
      and data_type = 'timestamp with time zone' and table_name not like 'audit%' and column_name <> 'claimed_at'`,
  );
  const by = `interval '${Date.now() - Date.parse(recordedAt)} milliseconds'`;
  const updates = columns.map((one) => `update ${one.table_name} set ${one.column_name} = ${one.column_name} + ${by}`);
  await query(url, ["set session_replication_role = replica", ...updates].join(";"));
}

let present: Set<string>;
beforeAll(async () => {
  present = new Set(await surface());
});

describe.each(readdirSync(RECORDS))("what %s released", (version) => {
  const read = (name: string) => readFileSync(join(RECORDS, version, name), "utf8");
  const facts = JSON.parse(read("facts.json"));

  it("still has every route, flag, field, setting, chart value, metric, refusal and event type", () => {
    const promised = read("surface.txt").trimEnd().split("\n");
    expect(promised.filter((line) => !present.has(line))).toEqual([]);
  });

  it("has its migrations unedited", () => {
    const digests = Object.entries(MIGRATIONS).map(([name, text]) => [name, digestOf(text)]);
    expect(Object.fromEntries(digests)).toMatchObject(facts.migrations);
  });

  it("has stored resources that are read with no field lost", () => {
    const resources = parseAllDocuments(read("resources.yaml")).map((one) => one.toJS());
    expect(new Set(resources.map(({ kind }) => kind))).toEqual(new Set(KINDS.map(({ kind }) => kind)));
    for (const { kind, spec } of resources)
      expect(KINDS.find((one) => one.kind === kind).spec.parse(spec)).toMatchObject(spec);
  });

  it("has a database that opens with no row lost, and sidecars that get the same feed", async () => {
    const databaseUrl = await createDatabase();
    await query(databaseUrl, read("database.sql"));
    const before = await rowsOf(databaseUrl);
    await migrate(databaseUrl);
    const after = await rowsOf(databaseUrl);
    for (const [table, rows] of Object.entries(before))
      expect(after[table], table).toEqual(expect.arrayContaining(rows.map((row) => expect.objectContaining(row))));

    await shiftTimestampsToNow(databaseUrl, facts.recordedAt);
    const auth = { SCOPEWARD_AUDIT_RETENTION: "87600h", SCOPEWARD_LOCAL_USERS: "lee:lee's password:support" };
    const stack = await Stack.start(untilTestEnds(), { databaseUrl, auth, isEmpty: true });
    expect((await stack.events()).slice(0, facts.events.length)).toMatchObject(facts.events);
    expect(await scopewardAudit(stack.issuer, "verify")).toMatchObject({ code: 0 });

    // An older sidecar refuses a document with a field that it does not know.
    await stack.putServer(facts.server);
    const recorded = eventsOf(read("feed.txt"));
    const latest = (name: string) => recorded.findLast((event) => event.name === name).data;
    const { issuer, sealKey } = latest("snapshot");
    const asRecorded = await stack.startReplica({ ...auth, SCOPEWARD_ISSUER: issuer });
    const feed = await follow(`http://127.0.0.1:${asRecorded.feedPort}/v1/feed/support/tickets`, {
      method: "GET",
      token: "support",
    });
    await expect.poll(() => feed.text).toMatch(/\n\n$/);
    feed.hangUp();
    const [snapshot] = eventsOf(feed.text);
    expect(snapshot.data.server).toEqual(latest("server").server);
    expect(snapshot).toMatchObject({
      name: "snapshot",
      data: {
        issuer,
        heartbeatMs: expect.any(Number),
        sealKey,
        keys: expect.arrayContaining(latest("keys").keys),
        revocations: expect.arrayContaining([{ id: "revoked", until: expect.any(Number) }]),
      },
    });

    await stack.putServer({ ...facts.server, upstream: { port: stack.upstream.port } });
    await stack.startSidecar({ SCOPEWARD_APPROVAL_WAIT: "0s" });
    const refresh = async ({ client: client_id, refreshToken: refresh_token }) =>
      (await postForm(`${stack.issuer}/token`, { grant_type: "refresh_token", client_id, refresh_token })).json;
    expect((await refresh(facts.revoked)).error).toBe("invalid_grant");
    expect(await stack.call(await stack.token("reader", { resource: facts.server.url }))).toBe("200");

    const lee = new Visitor(stack.issuer);
    await lee.open(stack.issuer + facts.kept.approval);
    await lee.press("Sign in", { username: "lee", password: "lee's password" });
    await lee.press("Approve");
    expect(await stack.call((await refresh(facts.kept)).access_token, "close_ticket")).toBe("200");
    const { headers } = stack.upstream.seen.at(-1);
    expect(headers.authorization).toBe("Bearer the-key-of-lee");
    expect(Object.keys(headers)).toEqual(expect.arrayContaining(facts.kept.headers));
  });

  it("has a feed that the current sidecar can follow", async () => {
    const teardown = untilTestEnds();
    const stack = await Stack.start(teardown);
    const transcript = read("feed.txt").replaceAll(
      `"port":${facts.server.upstream.port}`,
      `"port":${stack.upstream.port}`,
    );
    const replay = createServer((request, response) =>
      request.method === "GET" ? response.writeHead(200, SSE).write(transcript) : response.writeHead(204).end(),
    ).listen(0, "127.0.0.1");
    teardown.defer(() => void replay.close().closeAllConnections());
    await once(replay, "listening");
    await stack.startSidecar({ SCOPEWARD_FEED_URL: `http://127.0.0.1:${replay.address().port}` });

    await expect.poll(() => stack.call(facts.tokens.revoked, "purge")).toBe("401 token_revoked");
    const search = rpc("tools/call", { name: "search_all", arguments: { text: "a password" } });
    expect((await send(stack.url, { token: facts.tokens.good, body: search })).outcome).toBe("200 denied_by_rule");
    expect(stack.upstream.seen).toEqual([]);
    expect((await send(stack.url, { token: facts.tokens.good, body: toolCall("get_ticket") })).outcome).toBe("200");
  });
});
