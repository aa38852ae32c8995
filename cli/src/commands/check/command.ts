import { checkFiles } from "../../files/check.ts";
import { STANDARD_INPUT } from "../../files/discover.ts";
import { formatProblem, isError, type Problem } from "../../files/problem.ts";
import { EXIT, UsageError } from "../../output/exit.ts";
import { count } from "../../output/terminal.ts";
import { type Comparison, compareWith } from "./changes/compare.ts";
import { describeComparison } from "./changes/markdown.ts";
import { type CaseCounts, runPolicyTests } from "./policy-tests.ts";

export interface CheckOptions {
  file: string[];
  against?: string[];
  strict?: boolean;
  json?: boolean;
}

export interface Report {
  ok: boolean;
  resources: { kind: string; namespace: string; name: string }[];
  problems: Problem[];
  /** Set if the files contain policy tests. */
  cases?: CaseCounts;
  changes?: Comparison;
}

export async function check(options: CheckOptions): Promise<number> {
  const report = await reportOn(options);
  console.log(options.json ? JSON.stringify(report) : describeReport(report));
  return report.ok ? EXIT.ok : EXIT.failed;
}

export async function reportOn({ file, against, strict }: CheckOptions): Promise<Report> {
  if (file.includes(STANDARD_INPUT) && against?.includes(STANDARD_INPUT))
    throw new UsageError("Only one of -f and --against can read standard input.");
  const { manifests, problems: found } = await checkFiles(file);
  const { servers, clients, policies } = manifests;
  const isValid = !found.some(isError);
  const tests = runPolicyTests(manifests, isValid);
  const problems = [...found, ...tests.problems];
  return {
    ok: strict ? problems.length === 0 : !problems.some(isError),
    resources: [...servers, ...clients, ...policies].map(({ kind, metadata: { namespace, name } }) => ({
      kind,
      namespace,
      name,
    })),
    problems,
    cases: manifests.tests.length > 0 ? tests.cases : undefined,
    changes: against && (await compareWith(against, manifests)),
  };
}

export function describeReport({ resources, problems, cases, changes }: Report): string {
  const errors = problems.filter(isError).length;
  const summary = [
    count(resources.length, "valid resource"),
    count(errors, "error"),
    count(problems.length - errors, "warning"),
    ...(cases ? [`${cases.passed} of ${count(cases.passed + cases.failed + cases.skipped, "case")} passed`] : []),
    ...(cases?.skipped ? [`${cases.skipped} not run`] : []),
  ].join(", ");
  const lines = [...problems.map(formatProblem), summary];
  return (changes ? ["```", ...lines, "```", "", describeComparison(changes)] : lines).join("\n");
}
