import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Teardown } from "@scopeward/core";
import { expect, it } from "vitest";
import { send, toolCall } from "../harness/calls.ts";
import { Installation } from "../harness/installation.ts";
import { client, policy, server } from "../harness/manifests.ts";
import { sumOfMetric } from "../harness/metrics.ts";
import { reservePort, untilTestEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { cpuSecondsOf, memoryOf } from "../harness/usage.ts";
import { startDurablePostgres } from "./harness/central.ts";
import { percentile, type Results, ROUNDS, record, report, timed } from "./harness/figures.ts";

const EDITS = 20;
const DRIFT_MS = 5000;

const granting = (ns: string, at: number, scope = "read") =>
  policy(ns, `policy-${at}`, {
    targetRefs: [{ name: `server-${at % 10}` }],
    grants: [{ scopes: [scope], subjects: [at, at + 20].map((n) => ({ kind: "OAuthClient", name: `client-${n}` })) }],
  });

/** Ten servers, all on the company's one host, fifty clients with generated Secrets, and twenty policies. */
function resourcesOf(ns: string, port: number): object[] {
  const several = (length: number, make: (at: number) => object) => Array.from({ length }, (_, at) => make(at));
  return [
    { apiVersion: "v1", kind: "Namespace", metadata: { name: ns } },
    { apiVersion: "v1", kind: "ServiceAccount", metadata: { namespace: ns, name: "default" } },
    ...several(10, (at) => server(ns, `server-${at}`, { url: `https://mcp.example/${ns}/${at}`, upstream: { port } })),
    ...several(50, (at) => client(ns, `client-${at}`)),
    ...several(20, (at) => granting(ns, at)),
  ];
}

function collectionOf({ apiVersion, kind, metadata: { namespace } }): string {
  const plural = `${kind.toLowerCase().replace(/y$/, "ie")}s`;
  return `/${apiVersion === "v1" ? "api" : "apis"}/${apiVersion}${namespace ? `/namespaces/${namespace}` : ""}/${plural}`;
}

/** On a new API server and database. The peers are the API server alone: storing the resources, and telling a bare watch. */
async function round(teardown: Teardown, teams: number) {
  const cluster = await Installation.start(teardown, {}, await startDurablePostgres(teardown));
  const upstream = teardown.add(await RecordingUpstream.start());
  await cluster.operator.stop();
  await cluster.api.kubectl("delete validatingwebhookconfiguration scopeward");

  const waiting = Array.from({ length: teams }, (_, at) => resourcesOf(`shop-${at}`, upstream.port));
  const creator = async () => {
    while (waiting.length > 0) for (const one of waiting.pop()) await cluster.api.post(collectionOf(one), one);
  };
  const createMs = await timed(() => Promise.all(Array.from({ length: 8 }, creator)));
  await cluster.applyWebhook("policy-webhook");

  const metric = (name: string, having?: string) =>
    sumOfMetric(cluster.operator.ports.metricsPort, `scopeward_operator_${name}`, having);
  const readyMs = await timed(async () => {
    await cluster.startOperator({ SCOPEWARD_DRIFT_INTERVAL: `${DRIFT_MS}ms` });
    await expect.poll(() => metric("resources", 'ready="true"'), { timeout: 900_000, interval: 500 }).toBe(teams * 80);
  });
  const operatorCpu = cpuSecondsOf(cluster.operator);

  const [ns, port] = ["shop-0", await reservePort()];
  const listen = { SCOPEWARD_LISTEN: `127.0.0.1:${port}`, SCOPEWARD_METRICS_LISTEN: "127.0.0.1:0" };
  await cluster.runSidecarOf(await cluster.createPod(ns, "pod", "server-0"), listen);
  await cluster.until(ns, "mcptoolserver server-0", "True InForce");
  const { access_token: token } = (await cluster.requestToken(await cluster.secret(ns, "client-0-oauth"))).json;
  const call = async () => (await send(`http://127.0.0.1:${port}/${ns}/0`, { token, body: toolCall("echo") })).outcome;

  /** Resolves to how many there have been, once a whole comparison with Postgres has caused none. */
  async function settledReconciles(): Promise<number> {
    for (let before: number, now = -1; ; await sleep(DRIFT_MS + 1000)) {
      [before, now] = [now, await metric("reconcile_duration_seconds_count")];
      if (now === before) return now;
    }
  }
  const before = await settledReconciles();

  const { metadata } = await cluster.api.get(`-n ${ns} scopepolicy policy-0`);
  const path = `${collectionOf(granting(ns, 0))}?watch=1&fieldSelector=metadata.name=policy-0&resourceVersion=${metadata.resourceVersion}`;
  const { body: watch } = await cluster.api.request(path);
  watch.on("error", () => undefined).resume();
  const [enforced, watched] = [[], []];
  for (let edit = 0; edit < EDITS; edit++) {
    const [scope, outcome] = edit % 2 ? ["read", "200"] : ["write", "401 no_effective_scope"];
    const began = performance.now();
    await Promise.all([
      cluster.api.kubectl("apply -f -", [granting(ns, 0, scope)]),
      once(watch, "data").then(async () => {
        watched.push(performance.now() - began);
        await expect.poll(call, { interval: 2 }).toBe(outcome);
        enforced.push(performance.now() - began);
      }),
    ]);
    await cluster.until(ns, "scopepolicy policy-0", "True InForce");
  }
  const afterPolicies = await settledReconciles();
  const renamed = server(ns, "server-1", {
    url: `https://mcp.example/${ns}/1`,
    displayName: "Renamed",
    upstream: { port: upstream.port },
  });
  await cluster.api.kubectl("apply -f -", [renamed]);
  const afterServer = await settledReconciles();

  const spreadOf = (all: number[]) => ({
    "apply, p50 ms": percentile(all, 0.5),
    "apply, worst ms": Math.max(...all),
  });
  return {
    Scopeward: {
      "s to all Ready": readyMs / 1000,
      "CPU-seconds of the operator until then": operatorCpu,
      "peak MB of the operator": memoryOf(cluster.operator, "VmHWM"),
      ...spreadOf(enforced),
      "reconciles for an edit of a policy": (afterPolicies - before) / EDITS,
      "reconciles for an edit of a server": afterServer - afterPolicies,
    },
    "The API server alone": { "s to store the resources": createMs / 1000, ...spreadOf(watched) },
  };
}

it.each([10, 100])(
  "the operator, with %i namespaces",
  async (teams) => {
    const results: Results = {};
    for (let at = 0; at < ROUNDS; at++) {
      const teardown = untilTestEnds().add(new Teardown());
      for (const [name, figures] of Object.entries(await round(teardown, teams))) record(results, name, figures);
      await teardown.stop();
    }
    report(`With ${teams * 10} servers, ${teams * 50} clients and ${teams * 20} policies`, results);
  },
  90 * 60_000,
);
