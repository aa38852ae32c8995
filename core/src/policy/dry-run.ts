import { type CostBudget, newCostBudget } from "./conditions/contract.ts";
import { decide, type Target } from "./decide.ts";
import type { Evaluation } from "./evaluate.ts";
import type { Access, Policy } from "./policy.ts";
import { type AppliedRule, applyRules, type ToolCall } from "./rules/apply-rules.ts";

const MAX_TARGETS = 100;

/** What a policy in Audit mode would have done. `Limit` means only that it would have counted the call. */
export type DryRunResult =
  | { would: "Allow"; policy: string }
  | ({ would: "Deny" | "RequireScopes" | "Limit" | "RequireApproval"; policy: string } & AppliedRule);

export interface DryRun {
  target: Target;
  results: DryRunResult[];
}

/**
 * What the policies in Audit mode would change about an evaluation. Their rules are tried on a request that is allowed,
 * and their grants on one that no grant covers.
 */
export function dryRun(
  access: Access,
  evaluation: Evaluation,
  targets: readonly Target[],
  toolCalls: readonly ToolCall[],
  now: Date,
): DryRun[] {
  const { withAuditMode } = access.policy;
  if (!withAuditMode) return [];
  if (evaluation.outcome === "allow") {
    const budget = newCostBudget();
    return toolCalls.map((call) => ({
      target: { kind: "tool", name: call.tool },
      results: tryRules(withAuditMode.accessOf(access.caller), call, now, budget),
    }));
  }
  if (evaluation.reason !== "not_granted" && evaluation.reason !== "no_effective_scope") return [];
  return targets.slice(0, MAX_TARGETS).map((target) => ({ target, results: tryGrants(access, withAuditMode, target) }));
}

function tryRules(access: Access, call: ToolCall, now: Date, budget: CostBudget): DryRunResult[] {
  const decision = applyRules(access, call, now, budget);
  const resultOf = (would: Exclude<DryRunResult["would"], "Allow">, { rule, failure }: AppliedRule): DryRunResult => ({
    would,
    policy: rule.policy,
    rule,
    failure,
  });
  if (decision.outcome !== "allow") return [resultOf(decision.outcome === "deny" ? "Deny" : "RequireScopes", decision)];
  return [
    ...decision.limits.map((one) => resultOf("Limit", one)),
    ...decision.approvals.map((one) => resultOf("RequireApproval", one)),
  ];
}

/** No real token holds a scope that only a policy in Audit mode grants, so this assumes a token with every scope. */
function tryGrants({ caller, policy }: Access, withAuditMode: Policy, target: Target): DryRunResult[] {
  const widest = withAuditMode.accessOf({ ...caller, scopes: [...withAuditMode.scopes] });
  if (decide(widest, target).outcome !== "allow") return [];
  const enforced = new Set(policy.grantsTo(caller).map((grant) => grant.policy));
  const coverage = withAuditMode.coverage[target.kind];
  const grant = withAuditMode
    .grantsTo(caller)
    .find((one) => !enforced.has(one.policy) && coverage.isCoveredBy(target.name, withAuditMode.expand(one.scopes)));
  return grant ? [{ would: "Allow", policy: grant.policy }] : [];
}
