import type { Budget } from "./conditions/contract.ts";
import { decide, type Target } from "./decide.ts";
import type { Access } from "./policy.ts";
import { type AppliedRule, applyRules, type ToolCall } from "./rules/apply-rules.ts";

/** What a policy in Audit mode would have done to a call. `Limit` means only that it would have counted it. */
export type DryRunResult =
  | { would: "Allow"; policy: string }
  | ({ would: "Deny" | "RequireScopes" | "Limit" | "RequireApproval"; policy: string } & AppliedRule);

/** For a call that is otherwise allowed. */
export function dryRunRules(access: Access, call: ToolCall, now: Date, budget: Budget): DryRunResult[] {
  const { withAuditMode: trial } = access.policy;
  if (!trial) return [];
  const ruling = applyRules(trial.accessOf(access.caller), call, now, budget);
  const rehearsal = (would: Exclude<DryRunResult["would"], "Allow">, { rule, failure }: AppliedRule): DryRunResult => ({
    would,
    policy: rule.policy,
    rule,
    failure,
  });
  if (ruling.outcome !== "allow") return [rehearsal(ruling.outcome === "deny" ? "Deny" : "RequireScopes", ruling)];
  return [
    ...ruling.limits.map((one) => rehearsal("Limit", one)),
    ...ruling.approvals.map((one) => rehearsal("RequireApproval", one)),
  ];
}

/** For a target that is not granted. No token can hold what only such a policy grants, so it asks what one could. */
export function dryRunGrants(
  { policy: { withAuditMode: trial }, caller, policy }: Access,
  target: Target,
): DryRunResult[] {
  if (!trial || decide(trial.accessOf({ ...caller, scopes: [...trial.scopes] }), target).outcome !== "allow") return [];
  const enforced = new Set(policy.grantsTo(caller).map((grant) => grant.policy));
  const grant = trial
    .grantsTo(caller)
    .find(
      (one) =>
        !enforced.has(one.policy) && trial.coverage[target.kind].isCoveredBy(target.name, trial.expand(one.scopes)),
    );
  return grant ? [{ would: "Allow", policy: grant.policy }] : [];
}
