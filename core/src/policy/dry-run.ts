import type { Budget } from "./conditions/contract.ts";
import { decide, type Target } from "./decide.ts";
import type { Access } from "./policy.ts";
import { type Applied, applyRules, type ToolCall } from "./rules/apply-rules.ts";

/** What a policy in Audit mode would have done to a call. `Limit` means only that it would have counted it. */
export type Rehearsal =
  | { would: "Allow"; policy: string }
  | ({ would: "Deny" | "RequireScopes" | "Limit" | "RequireApproval"; policy: string } & Applied);

/** For a call that is otherwise allowed. */
export function rehearseRules(access: Access, call: ToolCall, now: Date, budget: Budget): Rehearsal[] {
  const { trial } = access.policy;
  if (!trial) return [];
  const ruling = applyRules(trial.accessOf(access.caller), call, now, budget);
  const rehearsal = (would: Exclude<Rehearsal["would"], "Allow">, { rule, failure }: Applied): Rehearsal => ({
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
export function rehearseGrants({ policy: { trial }, caller, policy }: Access, target: Target): Rehearsal[] {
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
