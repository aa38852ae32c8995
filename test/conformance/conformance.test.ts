import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { beforeAll, describe, expect, it } from "vitest";
import { scrape } from "../harness/calls.ts";
import { Process } from "../harness/process.ts";
import { reservePort, untilFileEnds } from "../harness/scratch.ts";
import { grant, Stack } from "../harness/stack.ts";
import { startForwarder } from "./forwarder.ts";
import { countByStatus, type Results, runSuite, scenariosOf } from "./suite.ts";

const REVISIONS = [
  {
    revision: "2026-07-28",
    scenarios: { scored: 37, unscored: 13 },
    // The suite skips tasks-status-notifications for every server.
    checks: { scored: { SUCCESS: 120, INFO: 1 }, unscored: { SUCCESS: 76, SKIPPED: 1 } },
    // Bad headers, unknown or removed methods, made-up task ids, a changed requestState and a foreign origin.
    refused: 18,
  },
  {
    revision: "2025-11-25",
    scenarios: { scored: 30, unscored: 3 },
    checks: { scored: { SUCCESS: 70 }, unscored: { SUCCESS: 14, INFO: 7 } },
    // A foreign origin.
    refused: 1,
  },
];

/** Each run has its own, or it would hear the notifications that another run sets off. */
async function startMcpServer(teardown: Teardown): Promise<number> {
  const port = await reservePort();
  const server = new Process(process.execPath, [join(import.meta.dirname, "server/main.ts")], { PORT: String(port) });
  teardown.defer(() => server.stop());
  await server.line("stdout", /listening/);
  return port;
}

async function runDirectly(teardown: Teardown, revision: string): Promise<Results> {
  return runSuite(teardown, `http://127.0.0.1:${await startMcpServer(teardown)}/mcp`, revision);
}

async function runThroughSidecar(teardown: Teardown, revision: string) {
  const stack = await Stack.withSidecar(teardown);
  const port = await reservePort();
  await stack.enforce({
    upstream: { port: await startMcpServer(teardown) },
    scopes: [{ name: "all", tools: ["*"], resources: ["*"], prompts: ["*"] }],
    grants: [grant("reader", "all")],
    allowedOrigins: [`http://127.0.0.1:${port}`],
  });
  const forwarder = teardown.add(await startForwarder(port, stack.url, await stack.token("reader")));
  const results = await runSuite(teardown, forwarder.url, revision);
  return { results, forwarded: forwarder.forwarded(), metrics: await scrape(stack.sidecar.ports.metricsPort) };
}

function countRequests(metrics: string, decision: "allowed" | "refused"): number {
  return metrics
    .split("\n")
    .filter((line) => line.startsWith("scopeward_sidecar_requests_total{") && line.includes(`decision="${decision}"`))
    .reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
}

describe.each(REVISIONS)("the official suite for $revision", ({ revision, scenarios, checks, refused }) => {
  const teardown = untilFileEnds();
  const { scored, unscored } = scenariosOf(revision);
  const totalsOf = (results: Results) => ({
    scored: countByStatus(results, scored),
    unscored: countByStatus(results, unscored),
  });
  let direct: Results;
  let through: Awaited<ReturnType<typeof runThroughSidecar>>;
  beforeAll(async () => {
    [direct, through] = await Promise.all([runDirectly(teardown, revision), runThroughSidecar(teardown, revision)]);
  });

  it("runs every scenario, both ways", () => {
    expect({ scored: scored.length, unscored: unscored.length }).toEqual(scenarios);
    for (const results of [direct, through.results])
      expect(Object.keys(results).sort()).toEqual([...scored, ...unscored].sort());
  });

  it("passes directly", () => {
    expect(totalsOf(direct)).toEqual(checks);
  });

  it("passes through the sidecar", () => {
    expect(totalsOf(through.results)).toEqual(checks);
  });

  it.each([...scored, ...unscored])("finds the same through the sidecar in %s", (scenario) => {
    expect(through.results[scenario]).toEqual(direct[scenario]);
  });

  it("has the sidecar decide each request, and refuse only those that are meant to fail", () => {
    const { metrics, forwarded } = through;
    expect(countRequests(metrics, "refused")).toBe(refused);
    expect(countRequests(metrics, "allowed")).toBe(forwarded - refused);
  });
});
