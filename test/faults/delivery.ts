import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Pool } from "undici";
import { expect, it } from "vitest";
import { scopewardAudit } from "../harness/audit-log.ts";
import { toolCall } from "../harness/calls.ts";
import { Installation } from "../harness/installation.ts";
import { allow, client, server } from "../harness/manifests.ts";
import { query, reservePort, scratchFolder, untilTestEnds } from "../harness/scratch.ts";
import { ADMIN_KEY } from "../harness/stack.ts";
import { RecordingUpstream } from "../harness/upstream.ts";

const CALLS = 100_000;
const KILLS_AT = [25_000, 60_000];
const AT_ONCE = 32;

it("100,000 calls through three sidecars give 100,000 events, though the auth server is killed twice", async () => {
  const teardown = untilTestEnds();
  const cluster = await Installation.start(teardown);
  const upstream = teardown.add(await RecordingUpstream.start());
  const ns = await cluster.namespace();
  await cluster.api.apply(client(ns, "bot"));
  const sidecars = await Promise.all(
    ["one", "two", "three"].map(async (name) => {
      const sidecar = { port: await reservePort(), metricsPort: await reservePort() };
      const url = `http://127.0.0.1:${sidecar.port}/mcp`;
      const spec = { url, sidecar: { ...sidecar, logLevel: "error" }, upstream: { port: upstream.port } };
      await cluster.api.apply(server(ns, name, spec), allow(ns, name, "bot", "read"));
      const process = await cluster.runSidecarOf(await cluster.createPod(ns, `${name}-0`, name));
      const pool = new Pool(new URL(url).origin);
      teardown.defer(() => pool.destroy());
      return { url, process, pool, token: "" };
    }),
  );
  await cluster.untilAllReady(ns);
  const secret = await cluster.secret(ns, "bot-oauth");
  for (const sidecar of sidecars)
    sidecar.token = (await cluster.requestToken(secret, { resource: sidecar.url })).json.access_token;

  const log: string[] = [];
  const killAndStart = async () => {
    await cluster.auth.stop("SIGKILL");
    log.push(...cluster.auth.stderr);
    await cluster.startAuth({ SCOPEWARD_ADMIN_KEYS: ADMIN_KEY });
  };
  let restarted = Promise.resolve();
  let [sent, reached] = [0, 0];
  const caller = async () => {
    while (sent < CALLS) {
      const number = sent++;
      if (KILLS_AT.includes(number)) restarted = restarted.then(killAndStart);
      const { pool, token } = sidecars[number % 3];
      const { body } = await pool.request({
        method: "POST",
        path: "/mcp",
        headers: {
          authorization: `Bearer ${token}`,
          "content-type": "application/json",
          "x-request-id": `call-${number}`,
        },
        body: JSON.stringify(toolCall(number % 4 === 0 ? "echo" : "get-sum")),
      });
      await body.dump();
      reached += upstream.seen.splice(0).length;
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, caller));
  await restarted;
  const stored = async () =>
    (await query(cluster.databaseUrl, "select count(*)::int from audit_events where type = 'call'"))[0].count;
  await expect.poll(stored, { interval: 250, timeout: 60_000 }).toBeGreaterThanOrEqual(CALLS);
  await Promise.all(sidecars.map(({ process }) => process.stop()));

  expect(reached).toBe(CALLS / 4);
  expect(
    await query(
      cluster.databaseUrl,
      `select count(*)::int as events, count(distinct request_id)::int as calls, count(distinct pod)::int as pods,
        count(*) filter (where decision = 'allow' and tool = 'echo')::int as allowed,
        count(*) filter (where reason = 'not_granted')::int as refused from audit_events where type = 'call'`,
    ),
  ).toEqual([{ events: CALLS, calls: CALLS, pods: 3, allowed: CALLS / 4, refused: CALLS * 0.75 }]);
  expect(sidecars.flatMap(({ process }) => process.stderr).filter((line) => line.includes("not delivered"))).toEqual(
    [],
  );

  await cluster.auth.line("stderr", /"msg":"audit checkpoints"/);
  const logFile = join(scratchFolder(teardown), "auth.log");
  writeFileSync(logFile, [...log, ...cluster.auth.stderr].join("\n"));
  const { code, stdout } = await scopewardAudit(cluster.issuer, "verify", "--checkpoints", logFile, "--json");
  const { events, logged, findings } = JSON.parse(stdout);
  expect([code, findings, events > CALLS, logged > 0]).toEqual([0, [], true, true]);
});
