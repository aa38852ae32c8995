import type { CostBudget } from "../conditions/contract.ts";
import type { Access } from "../policy.ts";
import type { Rule } from "./rule-index.ts";

export interface ToolCall {
  tool: string;
  args: unknown;
}

/** A rule that applies to a call. If `failure` is set, it applies because its condition could not be evaluated. */
export interface AppliedRule {
  rule: Rule;
  failure?: string;
}

export type RuleReason = "denied_by_rule" | "rule_needs_scope" | "rule_too_costly" | "policy_broken" | "no_approver";

export type RuleDecision =
  /** The call may proceed once it has passed these rate limits, and then these approvals. */
  | { outcome: "allow"; limits: readonly AppliedRule[]; approvals: readonly AppliedRule[] }
  | ({ outcome: "insufficient_scope"; needed: string[] } & AppliedRule)
  | ({ outcome: "deny"; reason: RuleReason } & AppliedRule);

const ALLOWED: RuleDecision = { outcome: "allow", limits: [], approvals: [] };

/** Applies the rules to a call that passed the scope check. A denial outranks a step-up: a new token would not help. */
export function applyRules(access: Access, call: ToolCall, now: Date, budget: CostBudget): RuleDecision {
  const rules = access.policy.rules.forTool(call.tool);
  if (rules.length === 0) return ALLOWED;
  const conditionInput = { ...access.conditionInput, ...call, now };
  const limits: AppliedRule[] = [];
  const approvals: AppliedRule[] = [];
  let stepUp: (RuleDecision & { outcome: "insufficient_scope" }) | undefined;
  for (const rule of rules) {
    if (rule.compileError) return { outcome: "deny", reason: "policy_broken", rule, failure: rule.compileError };
    const result = rule.condition?.(conditionInput, budget) ?? true;
    if (result === false) continue;
    const applied = { rule, failure: result === true ? undefined : result.failure };
    if (applied.failure && budget.left < 0) return { outcome: "deny", reason: "rule_too_costly", ...applied };
    if (rule.action === "Deny") return { outcome: "deny", reason: "denied_by_rule", ...applied };
    if (rule.action === "RequireApproval" && !rule.approvers && !access.caller.person)
      return { outcome: "deny", reason: "no_approver", ...applied };
    if (rule.action !== "RequireScopes") (rule.action === "Limit" ? limits : approvals).push(applied);

    const needed = rule.scopes?.filter((scope) => !access.effective.has(scope)) ?? [];
    if (!needed.every((scope) => access.grantable.has(scope)))
      return { outcome: "deny", reason: "rule_needs_scope", ...applied };
    if (needed.length > 0)
      stepUp = {
        outcome: "insufficient_scope",
        ...applied,
        ...stepUp,
        needed: [...new Set([...(stepUp?.needed ?? []), ...needed])],
      };
  }
  return stepUp ?? { outcome: "allow", limits, approvals };
}
