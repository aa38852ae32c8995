import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { beforeAll, describe, expect, it } from "vitest";
import { scrape } from "../harness/calls.ts";
import { Process } from "../harness/process.ts";
import { reservePort, untilFileEnds } from "../harness/scratch.ts";
import { grant, Stack } from "../harness/stack.ts";
import { startStdio } from "../harness/stdio.ts";
import { LOCAL_VENDORS, serveOverTls } from "../harness/tls-front.ts";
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

interface Path {
  path: string;
  /** Starts what is behind the sidecar, and resolves to the server's `upstream`. */
  start(teardown: Teardown, stack: Stack): Promise<object>;
  /** The command, for a stdio server. */
  command?: string[];
  /** An unscored check of something that only an HTTP server can do. */
  notApplicable?: { scenario: string; check: string };
}

/** Each way from a sidecar to the server. */
const PATHS: Path[] = [
  { path: "local", start: async (teardown) => ({ port: await startMcpServer(teardown) }) },
  { path: "remote", start: async (teardown, stack) => serveOverTls(teardown, stack, await startMcpServer(teardown)) },
  {
    path: "stdio",
    start: async () => ({ transport: "Stdio", maxProcesses: 64 }),
    command: [process.execPath, join(import.meta.dirname, "server/stdio.ts")],
    // Its tool closes the HTTP stream in mid-call. test/stdio/routing.test.ts breaks and resumes a stream instead.
    notApplicable: { scenario: "server-sse-polling", check: "server-sse-disconnect-resume" },
  },
];

async function runThroughSidecar(teardown: Teardown, revision: string, { start, command }: Path) {
  const stack = await Stack.start(teardown, { auth: LOCAL_VENDORS });
  await stack.startSidecar(command && (await startStdio(teardown, command)).variables);
  const port = await reservePort();
  await stack.enforce({
    upstream: await start(teardown, stack),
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
  const all = [...scored, ...unscored];
  let direct: Results;
  let runs: Awaited<ReturnType<typeof runThroughSidecar>>[];
  beforeAll(async () => {
    [direct, ...runs] = await Promise.all([
      runDirectly(teardown, revision),
      ...PATHS.map((path) => runThroughSidecar(teardown, revision, path)),
    ]);
  });

  it("runs every scenario directly, and passes", () => {
    expect({ scored: scored.length, unscored: unscored.length }).toEqual(scenarios);
    expect(Object.keys(direct).sort()).toEqual(all.toSorted());
    expect(totalsOf(direct)).toEqual(checks);
  });

  describe.each(PATHS.map((path, at) => ({ ...path, at })))("through the $path path", ({ at, notApplicable }) => {
    const partlyApplicable = unscored.filter((scenario) => scenario === notApplicable?.scenario);
    const applicable = all.filter((scenario) => !partlyApplicable.includes(scenario));

    it("runs every scenario, and passes", () => {
      expect(Object.keys(runs[at].results).sort()).toEqual(all.toSorted());
      expect(totalsOf(runs[at].results).scored).toEqual(checks.scored);
    });

    it.each(applicable)("finds the same in %s", (scenario) => {
      expect(runs[at].results[scenario]).toEqual(direct[scenario]);
    });

    for (const scenario of partlyApplicable)
      it(`finds the same in ${scenario}, but for ${notApplicable?.check}`, () => {
        // The suite records each request and event as a check with the status INFO.
        const verdictsIn = (results: Results) => results[scenario].filter(({ status }) => status !== "INFO");
        expect(verdictsIn(runs[at].results)).toEqual(
          verdictsIn(direct).filter(({ id }) => id !== notApplicable?.check),
        );
      });

    it("has the sidecar decide each request, and refuse only those that are meant to fail", () => {
      const { metrics, forwarded } = runs[at];
      expect(countRequests(metrics, "refused")).toBe(refused);
      expect(countRequests(metrics, "allowed")).toBe(forwarded - refused);
    });
  });
});
