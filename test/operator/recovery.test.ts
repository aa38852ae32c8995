import { beforeAll, describe, expect, it } from "vitest";
import { postForm, send, toolCall } from "../harness/calls.ts";
import { Installation } from "../harness/installation.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { client, policy, secret, server } from "../harness/manifests.ts";
import { eventually, query, reservePort, untilFileEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";

const MAX_STALENESS_MS = 6000;

describe.skipIf(!HAS_KUBERNETES)("after a failure", () => {
  const teardown = untilFileEnds();
  let cluster: Installation;
  let upstream: RecordingUpstream;
  let ns: string;
  let url: string;
  let credentials: Record<string, string>[];

  const call = async (token: string) => (await send(url, { token, body: toolCall("echo") })).outcome;
  async function tokenOf(given: Record<string, string>): Promise<string> {
    const { json } = await cluster.requestToken(given, { resource: url });
    expect(json.error_description).toBeUndefined();
    return json.access_token;
  }
  const untilAllWork = () =>
    eventually(async () =>
      expect(await Promise.all(credentials.map((given) => tokenOf(given).then(call)))).toEqual(
        credentials.map(() => "200"),
      ),
    );

  beforeAll(async () => {
    cluster = await Installation.start(teardown, { SCOPEWARD_MAX_STALENESS: `${MAX_STALENESS_MS}ms` });
    upstream = teardown.add(await RecordingUpstream.start());
    ns = await cluster.namespace();
    const sidecar = { port: await reservePort(), metricsPort: await reservePort() };
    url = `http://127.0.0.1:${sidecar.port}/mcp`;
    const subjects = ["generated", "referenced", "doomed"].map((name) => ({ kind: "OAuthClient", name }));
    await cluster.api.apply(
      server(ns, "tools", { url, upstream: { port: upstream.port }, sidecar }),
      client(ns, "generated"),
      client(ns, "doomed"),
      client(ns, "referenced", { authentication: { secretRef: { name: "own" } } }),
      secret(ns, "own", { client_secret: "chosen by a person" }),
      policy(ns, "tools", { targetRefs: [{ name: "tools" }], grants: [{ scopes: ["read"], subjects }] }),
    );
    await cluster.untilAllReady(ns);
    await cluster.runSidecarOf(await cluster.createPod(ns, "tools-0", "tools"));
    credentials = [
      await cluster.secret(ns, "generated-oauth"),
      { client_id: `referenced.${ns}`, client_secret: "chosen by a person" },
    ];
    await untilAllWork();
  });

  it("of the auth server, calls continue until maxStaleness, then get 503, and no revocation made meanwhile is missed", async () => {
    const [kept, revoked] = [await tokenOf(credentials[0]), await tokenOf(credentials[0])];
    const unseen = await tokenOf(credentials[1]);
    const ofDeletedClient = await tokenOf(await cluster.secret(ns, "doomed-oauth"));
    expect(await Promise.all([kept, revoked, ofDeletedClient].map(call))).toEqual(["200", "200", "200"]);

    await cluster.auth.stop("SIGKILL");
    const stoppedAt = performance.now();
    expect([await call(kept), await call(unseen)]).toEqual(["200", "200"]);
    const outcomes = new Set<string>();
    await eventually(async () => expect(outcomes.add(await call(kept))).toContain("503 feed_stale"));
    expect([...outcomes]).toEqual(["200", "503 feed_stale"]);
    // The last heartbeat came a little before the end. A slow machine makes this longer, never shorter.
    expect(performance.now() - stoppedAt).toBeGreaterThan(MAX_STALENESS_MS / 2);
    upstream.reset();
    expect(await call(kept)).toBe("503 feed_stale");
    expect(upstream.seen).toEqual([]);

    // One revocation by the operator, and one through a replica that this sidecar cannot reach.
    await cluster.api.kubectl(`-n ${ns} delete oauthclient doomed`);
    await expect.poll(() => query(cluster.databaseUrl, "select 1 from clients where ref like '%/doomed'")).toEqual([]);
    await cluster.startAuth({ SCOPEWARD_FEED_LISTEN: "127.0.0.1:0" });
    const { client_id, client_secret } = credentials[0];
    expect((await postForm(`${cluster.issuer}/revoke`, { client_id, client_secret, token: revoked })).status).toBe(200);
    expect(await cluster.auth.stop()).toBe(0);

    const seenOfRevoked = new Set<string>();
    const watching = eventually(async () => {
      const both = [await call(revoked), await call(ofDeletedClient)];
      for (const outcome of both) seenOfRevoked.add(outcome);
      expect(both).toEqual(["401 token_revoked", "401 token_revoked"]);
    });
    await cluster.startAuth();
    await watching;
    expect([...seenOfRevoked]).toEqual(["503 feed_stale", "401 token_revoked"]);
    expect(upstream.seen).toEqual([]);
    expect([await call(kept), await call(unseen)]).toEqual(["200", "200"]);
  });

  it.each([
    ["its schema is dropped", () => query(cluster.databaseUrl, "drop schema public cascade; create schema public")],
    [
      "every table is truncated",
      async () => {
        const tables = await query(cluster.databaseUrl, "select tablename from pg_tables where schemaname = 'public'");
        await query(cluster.databaseUrl, `truncate ${tables.map(({ tablename }) => tablename)}`);
        // A restart must cope too, though the record of migrations is gone and the tables are not.
        await cluster.auth.stop();
        await cluster.startAuth();
      },
    ],
    [
      "it is dropped and made again",
      async () => {
        const [, server, name] = /^(.*\/)(\w+)$/.exec(cluster.databaseUrl);
        await query(`${server}postgres`, `drop database ${name} with (force)`);
        await query(`${server}postgres`, `create database ${name}`);
      },
    ],
  ])(
    "of the database, in which %s, everything works again with the same credentials and no edit",
    async (_name, empty) => {
      const storedResources = async () =>
        (await cluster.api.get(`-n ${ns} scopeward,secrets`)).items.map(({ metadata, data }) => [
          metadata.name,
          metadata.generation,
          data,
        ]);
      const [before, oldToken] = [await storedResources(), await tokenOf(credentials[0])];
      // Postgres may pick this statement as the loser of a deadlock with a reader.
      await eventually(empty);
      await untilAllWork();
      await eventually(async () =>
        expect(await query(cluster.databaseUrl, "select 1 from sidecar_reports")).toHaveLength(1),
      );
      await cluster.untilAllReady(ns);
      expect(await storedResources()).toEqual(before);
      // Its revocation, had there been one, went with the database, and so did its key.
      expect(await call(oldToken)).toBe("401 unknown_key");
    },
  );

  it("in which rows are edited or added by hand, they are restored", async () => {
    const rows = () =>
      query(
        cluster.databaseUrl,
        "select ref, document::text as content from servers union all select ref, secrets::text from clients order by 1",
      );
    const before = await rows();
    await query(
      cluster.databaseUrl,
      `update servers set document = replace(document::text, 'echo', '*')::json;
       update clients set secrets = secrets || '{"hash": "sha256:planted"}' where ref like '%/generated';
       insert into clients values ('nowhere/ghost', 'u', now(), 'ghost', 1, '{client_credentials}', null, '[]')`,
    );
    await expect.poll(rows).toEqual(before);
    await expect
      .poll(async () => (await send(url, { token: await tokenOf(credentials[0]), body: toolCall("get-env") })).outcome)
      .toBe("200 not_granted");
  });

  it("of the operator, calls continue, and what was deleted meanwhile is removed when it is back, but not after a failed list", async () => {
    await cluster.api.apply(client(ns, "passing"));
    await cluster.until(ns, "oauthclient passing", "True InForce");
    const passing = await cluster.secret(ns, "passing-oauth");
    expect(await cluster.operator.stop()).toBe(0);
    await cluster.api.kubectl(`-n ${ns} delete oauthclient passing`);
    await untilAllWork();

    const binding = await cluster.api.get("clusterrolebinding scopeward-operator-resources");
    await cluster.api.kubectl("delete clusterrolebinding scopeward-operator-resources");
    await cluster.startOperator();
    await cluster.operator.line("stderr", /403.*Watching oauthclients is failing/);
    await expect.poll(async () => (await cluster.health()).failing).toContain("watch");
    await untilAllWork();
    expect((await cluster.requestToken(passing, { resource: url })).json.error).toBe("invalid_scope");

    await cluster.api.apply({ ...binding, metadata: { name: binding.metadata.name } });
    await expect
      .poll(async () => (await cluster.requestToken(passing, { resource: url })).json.error)
      .toBe("invalid_client");
    await expect.poll(() => cluster.health()).toEqual({ status: "ok" });
    await untilAllWork();
  });

  it("of the API server, the operator recovers", async () => {
    await cluster.api.restart();
    await cluster.api.apply(client(ns, "later"));
    await cluster.until(ns, "oauthclient later", "True InForce");
    await untilAllWork();
  });
});
