import { refOf } from "@scopeward/crds";
import type { Manifests } from "../../files/load.ts";
import type { PolicyTestSpec, TestCase } from "../../files/policy-test.ts";
import type { Problem } from "../../files/problem.ts";
import type { Declared } from "../../files/resources.ts";
import { type Explanation, explainCall } from "../explain/explanation.ts";
import { type ServerContext, serverContextOf, targetOf, whyRoutesDoNotDecide } from "../explain/server-context.ts";
import { describeCause } from "../explain/wording.ts";

export interface CaseCounts {
  passed: number;
  failed: number;
  skipped: number;
}

/** Skips every case if the resources have errors, because the results would only repeat those errors. */
export function runPolicyTests(manifests: Manifests, isValid: boolean): { cases: CaseCounts; problems: Problem[] } {
  const cases = { passed: 0, failed: 0, skipped: 0 };
  const problems = [...manifests.testProblems];
  for (const test of manifests.tests) {
    const ref = refOf({ namespace: test.metadata.namespace, name: test.spec.server });
    const server = manifests.servers.find(({ metadata }) => refOf(metadata) === ref);
    if (isValid && !server)
      problems.push(test.problem("error", ["spec", "server"], `there is no MCPToolServer ${ref} in these files`));
    if (!isValid || !server) {
      cases.skipped += test.spec.cases.length;
      continue;
    }
    const failures = failuresOf(test, serverContextOf(server, manifests));
    cases.failed += failures.length;
    cases.passed += test.spec.cases.length - failures.length;
    problems.push(...failures);
  }
  return { cases, problems };
}

function failuresOf(test: Declared<PolicyTestSpec>, context: ServerContext): Problem[] {
  return test.spec.cases.flatMap((one, at) => {
    const target = targetOf(one);
    const problem = target && whyRoutesDoNotDecide(context, target);
    if (problem) return test.problem("error", ["spec", "cases", at, "path"], problem);
    const now = new Date(one.now ?? test.spec.now ?? Date.now());
    const explanation = target && explainCall(context, { caller: one.caller, target, args: one.args, now });
    const mismatch = explanation && mismatchOf(one, explanation);
    if (!mismatch) return [];
    return test.problem("error", ["spec", "cases", at], one.name ? `${one.name}: ${mismatch}` : mismatch);
  });
}

function mismatchOf({ expect, rule }: TestCase, explanation: Explanation): string | undefined {
  const deciding = explanation.rules
    .filter(({ action }) => explanation.decision !== "RequireApproval" || action === "RequireApproval")
    .map(({ name }) => name);
  if (explanation.decision === expect && (rule === undefined || deciding.includes(rule))) return undefined;
  const by = deciding.length > 0 ? ` by ${deciding.join(" and ")}` : rule ? " by no rule" : "";
  return `expected ${expect}${rule ? ` by ${rule}` : ""}, but got ${explanation.decision}${by}: ${describeCause(explanation)}`;
}
