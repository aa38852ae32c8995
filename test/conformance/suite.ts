import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { parse } from "yaml";
import { Process } from "../harness/process.ts";
import { scratchFolder } from "../harness/scratch.ts";

const SUITE = dirname(createRequire(import.meta.url).resolve("@modelcontextprotocol/conformance/package.json"));

export interface Check {
  id: string;
  name: string;
  status: "SUCCESS" | "FAILURE" | "WARNING" | "SKIPPED" | "INFO";
  errorMessage?: string;
}

/** The checks of each scenario, in the order they were made. */
export type Results = Record<string, Check[]>;

/** The scenarios that a revision has for a server. */
export function scenariosOf(revision: string): { scored: string[]; unscored: string[] } {
  const requirements: { server: string[]; not_scored: { scenario: string; leg: string }[] } = parse(
    readFileSync(join(SUITE, "requirements", `${revision}.yaml`), "utf8"),
  );
  const unscored = requirements.not_scored.filter(({ leg }) => leg === "server").map(({ scenario }) => scenario);
  return { scored: requirements.server, unscored };
}

export async function runSuite(teardown: Teardown, url: string, revision: string): Promise<Results> {
  const folder = scratchFolder(teardown);
  const args = ["server", "--url", url, "--requirements", revision, "--output-dir", folder];
  const suite = new Process(process.execPath, [join(SUITE, "dist/index.js"), ...args]);
  teardown.defer(() => suite.stop());
  await suite.line("stdout", /^Total: /);
  await suite.ended;
  const results: Results = {};
  for (const run of readdirSync(folder)) {
    const checks: Check[] = JSON.parse(readFileSync(join(folder, run, "checks.json"), "utf8"));
    const scenario = run.replace(/^server-|-\d{4}-\d\d-\d\dT.*$/g, "");
    results[scenario] = checks.map(({ id, name, status, errorMessage }) => ({ id, name, status, errorMessage }));
  }
  return results;
}

/** How many checks of these scenarios have each status. */
export function countByStatus(results: Results, scenarios: string[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const { status } of scenarios.flatMap((name) => results[name] ?? [])) counts[status] = (counts[status] ?? 0) + 1;
  return counts;
}
