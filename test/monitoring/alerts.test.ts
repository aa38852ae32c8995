import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { REFUSALS } from "../../sidecar/src/platform/refusal.ts";
import { METRICS_BY_COMPONENT } from "../../tools/monitoring/registries.ts";
import { ROOT, run } from "../harness/process.ts";
import { HAS_PROMETHEUS, PROMTOOL } from "../harness/programs.ts";
import { scratchFolder, untilTestEnds } from "../harness/scratch.ts";
import { INCIDENTS, type Series } from "./incidents.ts";
import { RULES, type Rule } from "./shipped.ts";

const TARGET_LABELS = ["scopeward_component", "namespace", "pod"];

describe("the runbook", () => {
  const entries = readFileSync(join(ROOT, "docs/runbook.md"), "utf8")
    .split(/^### /m)
    .slice(1)
    .map((text) => ({ heading: text.slice(0, text.indexOf("\n")), text }));

  it("has the entry that each alert links to, and no other", () => {
    expect(entries.map(({ heading }) => [heading, `docs/runbook.md#${heading.toLowerCase()}`])).toEqual(
      RULES.map(({ alert, annotations }) => [alert, annotations.runbook]),
    );
  });

  it("gives each alert's severity, what to check and what to do", () => {
    const outlineOf = (text: string) => text.match(/(?<=^(- )?\*\*)\w+/gm)?.map((word) => word.toLowerCase());
    expect(entries.map(({ heading, text }) => [heading, outlineOf(text)])).toEqual(
      RULES.map(({ alert, labels }) => [alert, [labels.severity, "check", "do"]]),
    );
  });
});

describe("the incidents", () => {
  it("cover every alert, each with a near miss", () => {
    const covered = Object.keys(INCIDENTS).filter((alert) => Object.keys(INCIDENTS[alert].nearMisses).length > 0);
    expect(covered).toEqual(RULES.map(({ alert }) => alert));
  });

  // Otherwise a rule could pass its test on a series that no process exports.
  it("have only the metrics and labels that the processes declare", () => {
    const declared = Object.entries(METRICS_BY_COMPONENT).flatMap(([component, metrics]) =>
      metrics.flatMap(({ name, type, labelNames }) => {
        const labels = [...TARGET_LABELS, ...(component === "sidecar" ? ["server"] : []), ...labelNames];
        const names = type === "histogram" ? [`${name}_count`, `${name}_bucket`] : [name];
        return names.flatMap((one) => [...labels, "le"].map((label) => `${one} ${label}`));
      }),
    );
    const used = Object.values(INCIDENTS)
      .flatMap(({ series, nearMisses }) => [series, ...Object.values(nearMisses)].flatMap(Object.keys))
      .filter((series) => series.startsWith("scopeward_"))
      .flatMap((series) => series.match(/\w+(?==")/g).map((label) => `${series.split("{")[0]} ${label}`));
    expect(used).toContain("scopeward_auth_job_runs_total task");
    expect(used.filter((pair) => !declared.includes(pair))).toEqual([]);
  });
});

it("alerts on every refusal that is about the upstream", () => {
  const expressions = RULES.map(({ expr }) => expr).join();
  const reasons = Object.keys(REFUSALS).filter((reason) => reason.startsWith("upstream_"));
  expect(reasons).toContain("upstream_tls_failed");
  expect(reasons.filter((reason) => !expressions.includes(reason))).toEqual([]);
});

function testsOf({ alert, labels: ruleLabels, annotations }: Rule): object[] {
  const { series, minute, labels, description, nearMisses } = INCIDENTS[alert];
  const firing = { exp_labels: { ...ruleLabels, ...labels }, exp_annotations: { ...annotations, description } };
  const at = (when: number, ...exp_alerts: object[]) => ({ alertname: alert, eval_time: `${when}m`, exp_alerts });
  const test = (name: string, input: Series, alert_rule_test: object[]) => ({
    name: `${alert}: ${name}`,
    interval: "1m",
    input_series: Object.entries(input).map(([series, values]) => ({ series, values })),
    alert_rule_test,
  });
  return [
    test("fires, and no sooner", series, [...(minute > 0 ? [at(minute - 1)] : []), at(minute, firing)]),
    ...Object.entries(nearMisses).map(([name, change]) =>
      test(`is quiet where ${name}`, { ...series, ...change }, [at(minute), at(minute + 5)]),
    ),
  ];
}

describe.skipIf(!HAS_PROMETHEUS)("promtool", () => {
  // Each rule by itself, since promtool evaluates the whole file for every case.
  it.each(RULES)("shows $alert firing in its incident, and quiet in each near miss", async (rule) => {
    const cwd = scratchFolder(untilTestEnds());
    const tests = { rule_files: ["rules.json"], evaluation_interval: "1m", tests: testsOf(rule) };
    writeFileSync(join(cwd, "rules.json"), JSON.stringify({ groups: [{ name: "alone", rules: [rule] }] }));
    writeFileSync(join(cwd, "tests.json"), JSON.stringify(tests));
    const { code, stdout, stderr } = await run(PROMTOOL, ["test", "rules", "tests.json"], { cwd });
    expect(code, stdout + stderr).toBe(0);
  });
});
