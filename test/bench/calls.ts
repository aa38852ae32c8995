import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { untilAuditLogSettles } from "../harness/audit-log.ts";
import { rpc, scrape, send } from "../harness/calls.ts";
import { query, scratchFolder, untilTestEnds } from "../harness/scratch.ts";
import { GRANTS, grant, SCOPES } from "../harness/stack.ts";
import { cpuSecondsOf, memoryOf } from "../harness/usage.ts";
import { BASELINES } from "./harness/baseline.ts";
import { NODE_FLAGS, startCentral } from "./harness/central.ts";
import { clearFirstCore, giveFirstCoreTo, makeGiveWay } from "./harness/cores.ts";
import { inTurns, type Results, ROUNDS, record, report, SHORT_TURNS } from "./harness/figures.ts";
import { checkingHaproxy, type Listener, plainNginx, plainNode, trivialUpstream } from "./harness/proxies.ts";
import { type Load, wrk } from "./harness/wrk.ts";

const [TOKENS, WARMING_SECONDS, SECONDS, STEADY_RATE] = [100, 12, 5, 1000];
const PROCESSES_PER_BUILD = 3;
const CALL = rpc("tools/call", { name: "get_ticket", arguments: { id: "T-1042" } });

const several = <T>(length: number, make: (at: number) => T) => Array.from({ length }, (_, at) => make(at));

/** None of them concerns the call. */
const policyOf = (tools: number, grants: number) => ({
  scopes: [
    ...SCOPES,
    ...several(tools / 8, (at) => ({ name: `area${at}:use`, tools: several(8, (n) => `tool_${at}_${n}`) })),
  ],
  tools: several(tools, (at) => ({ name: `tool_${at >> 3}_${at % 8}`, risk: "Medium" })),
  grants: [...several(grants - GRANTS.length, (at) => grant(`client-${at}`, `area${at % (tools / 8)}:use`)), ...GRANTS],
  rules: several(grants, (at) => ({
    name: `rule-${at}`,
    tools: [`tool_${at}_*`],
    when: `args.amount > ${at}`,
    action: "Deny",
  })),
});

async function arrange(checkouts = BASELINES) {
  const teardown = untilTestEnds();
  clearFirstCore(teardown);
  const { stack, auth, feed } = await startCentral(teardown);
  const direct = await trivialUpstream(teardown);
  const port = Number(new URL(direct.url).port);

  async function loadFor(resource: string): Promise<Load> {
    const tokens = await Promise.all(several(TOKENS, () => stack.token("reader", { resource })));
    const credentials = tokens.map((token) => `Bearer ${token}`);
    return { type: "application/json", body: JSON.stringify(CALL), credentials, expected: "reached" };
  }
  async function sidecar(name: string, spec = {}, program?: string) {
    const url = name === "tickets" ? stack.url : `https://${name}.example/mcp`;
    await stack.putServer({ name, url, upstream: { port }, ...spec });
    const process = await stack.startPod({ ...feed, SCOPEWARD_SERVER: `support/${name}` }, true, program);
    return { process, url: process.url, load: await loadFor(url) };
  }
  const small = await sidecar("tickets");
  const baselines: Record<string, typeof small> = {};
  for (const [at, [name, program]] of checkouts.entries())
    baselines[name] = await sidecar(`baseline-${at}`, {}, program);
  const haproxy = await checkingHaproxy(teardown, port, stack);
  const forged = small.load.credentials[0].slice("Bearer ".length, -8).concat("A".repeat(8));
  expect((await send(haproxy.url, { token: forged, body: CALL })).status).toBe(401);
  const peers = {
    ...baselines,
    "HAProxy, checking the JWT": haproxy,
    "nginx, no checks": await plainNginx(teardown, port),
    "Node, no checks": await plainNode(teardown, port),
  };

  /** An event that is logged costs otherwise, and one that is stored later would slow the next contender. */
  async function untilAudited(...sidecars: (typeof small)[]): Promise<void> {
    for (const { process } of [...sidecars, ...Object.values(baselines)]) {
      await expect.poll(() => scrape(process.ports.metricsPort)).toContain("audit_buffer_ratio 0\n");
      expect(await scrape(process.ports.metricsPort)).toContain('audit_events_total{outcome="logged"} 0\n');
    }
    await untilAuditLogSettles(stack.databaseUrl);
  }
  return { teardown, stack, auth, feed, port, direct, small, sidecar, peers, untilAudited };
}

async function measureAll(
  proxies: Record<string, Listener & { load?: Load }>,
  load: Load,
  measure: (proxy: Listener, load: Load) => Promise<Record<string, number>>,
  rounds?: number,
) {
  for (const proxy of Object.values(proxies)) {
    giveFirstCoreTo(proxy.process);
    await wrk(proxy.url, proxy.load ?? load, WARMING_SECONDS);
  }
  const contenders = Object.entries(proxies).map(([name, one]) => [name, () => measure(one, one.load ?? load)]);
  return inTurns(Object.fromEntries(contenders), rounds);
}

function measureRates(
  proxies: Record<string, Listener & { load?: Load }>,
  load: Load,
  untilAudited: () => Promise<void>,
  rounds = SHORT_TURNS.rounds,
) {
  const measure = async ({ url, process }: Listener, ownLoad: Load) => {
    await untilAudited();
    const before = cpuSecondsOf(process);
    const { requests, seconds } = await wrk(url, ownLoad, SHORT_TURNS.seconds);
    await untilAudited();
    return {
      "calls a CPU-second": requests / (cpuSecondsOf(process) - before),
      "calls a second": requests / seconds,
      "peak MB so far": memoryOf(process, "VmHWM"),
    };
  };
  return measureAll(proxies, load, measure, rounds);
}

it("calls for each second of CPU", async () => {
  const { small, sidecar, peers, untilAudited } = await arrange();
  const [large, tenth] = [await sidecar("large", policyOf(2000, 256)), await sidecar("tenth", policyOf(200, 26))];
  const proxies = { Sidecar: small, "Sidecar, large policy": large, "Sidecar, a tenth of that": tenth, ...peers };
  const results = await measureRates(proxies, small.load, () => untilAudited(small, large, tenth));
  report("Under full load", results);
  const rateOf = (name: string) => ({ [name]: { "calls a CPU-second": results[name]["calls a CPU-second"] } });
  for (const name of ["Sidecar, large policy", "Sidecar, a tenth of that"])
    report(name, { ...rateOf(name), ...rateOf("Sidecar") });
});

// Two processes of one build can differ by a tenth, so each build runs as several, and their turns are pooled.
it.runIf(BASELINES.length > 0)("rate beside other checkouts", async () => {
  const { small, sidecar, untilAudited } = await arrange([]);
  const builds = [["Sidecar", undefined], ...BASELINES] as const;
  const processes: Record<string, typeof small> = {};
  for (let copy = 0; copy < PROCESSES_PER_BUILD; copy++)
    for (const [at, [name, program]] of builds.entries())
      processes[`${name}#${copy}`] = await sidecar(`build-${at}-${copy}`, {}, program);
  const results = await measureRates(
    processes,
    small.load,
    () => untilAudited(...Object.values(processes)),
    2 * ROUNDS,
  );
  const pooled: Results = {};
  for (const [name, figures] of Object.entries(results)) {
    const build = name.split("#")[0];
    for (const rate of figures["calls a CPU-second"]) record(pooled, build, { "calls a CPU-second": rate });
    record(pooled, build, { "peak MB": Math.max(...figures["peak MB so far"]) });
  }
  report(`Under full load, with ${PROCESSES_PER_BUILD} processes of each build`, pooled);
});

it("our HTTP client and undici", async () => {
  const { teardown, sidecar, untilAudited } = await arrange();
  const [folder, script] = [scratchFolder(teardown), join(import.meta.dirname, "harness/sidecar-from-source.ts")];
  const forwardingWith = (client: string) => {
    const command = `#!/bin/sh\nHTTP_CLIENT=${client} exec "${process.execPath}" ${NODE_FLAGS.join(" ")} "${script}"\n`;
    writeFileSync(join(folder, client), command, { mode: 0o755 });
    return sidecar(client, {}, join(folder, client));
  };
  const [own, undici] = [await forwardingWith("own"), await forwardingWith("undici")];
  const results = await measureRates({ "Our client": own, undici }, own.load, () => untilAudited(own, undici));
  report("Forwarding, with both sidecars run from source", results);
});

it("latency added", async () => {
  const { stack, auth, small, direct, peers, untilAudited } = await arrange();
  const [{ lock }] = await query(stack.databaseUrl, "select pg_read_file('postmaster.pid') as lock");
  const postgres = Number.parseInt(lock, 10);
  // What it starts from now on inherits that.
  makeGiveWay(auth.child.pid, postgres);
  await query(
    stack.databaseUrl,
    "select pg_terminate_backend(pid) from pg_stat_activity where backend_type = 'client backend' and pid <> pg_backend_pid()",
  );
  const results = await measureAll({ Sidecar: small, ...peers }, small.load, async ({ url }, load) => {
    await untilAudited(small);
    const base = await wrk(direct.url, load, 2, STEADY_RATE);
    const { requests, seconds, p50Ms, p99Ms } = await wrk(url, load, SECONDS, STEADY_RATE);
    expect(Math.abs(requests / seconds / STEADY_RATE - 1)).toBeLessThan(0.1);
    return { "p50 ms added": p50Ms - base.p50Ms, "p99 ms added": p99Ms - base.p99Ms };
  });
  report(`At ${STEADY_RATE} calls a second`, results);
});

it("start to ready, and memory when idle", async () => {
  const { teardown, stack, feed, port } = await arrange();
  const measure = (start: () => Promise<Pick<Listener, "process">>) => async () => {
    const began = performance.now();
    const { process } = await start();
    const ms = performance.now() - began;
    await sleep(3000);
    const figures = {
      "ms to ready": ms,
      "idle MB": memoryOf(process),
      "idle MB, unshared": memoryOf(process, "RssAnon"),
    };
    await process.stop("SIGKILL");
    return figures;
  };
  const results = await inTurns({
    Sidecar: measure(async () => ({ process: await stack.startPod(feed) })),
    ...Object.fromEntries(
      BASELINES.map(([name, program]) => [
        name,
        measure(async () => ({ process: await stack.startPod(feed, true, program) })),
      ]),
    ),
    "nginx, no checks": measure(() => plainNginx(teardown, port)),
    "Node, no checks": measure(() => plainNode(teardown, port)),
  });
  report("Just started, on one core", results);
});
