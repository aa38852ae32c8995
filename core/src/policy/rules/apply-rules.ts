import type { CostBudget } from "../conditions/contract.ts";
import type { Access } from "../policy.ts";
import type { Rule } from "./rule-index.ts";

export interface ToolCall {
  tool: string;
  args: unknown;
}

/** A rule that applies to a call. With a `failure`, that is because its condition could not be worked out. */
export interface AppliedRule {
  rule: Rule;
  failure?: string;
}

export type RuleReason = "denied_by_rule" | "rule_needs_scope" | "rule_too_costly" | "policy_broken" | "no_approver";

export type RuleDecision =
  /** It goes on once it has been counted against those limits, and then approved. */
  | { outcome: "allow"; limits: readonly AppliedRule[]; approvals: readonly AppliedRule[] }
  | ({ outcome: "insufficient_scope"; needed: string[] } & AppliedRule)
  | ({ outcome: "deny"; reason: RuleReason } & AppliedRule);

const FREE: RuleDecision = { outcome: "allow", limits: [], approvals: [] };

/** For a call that a scope covers. A denial outranks a missing scope, since a new token would not cure it. */
export function applyRules(access: Access, call: ToolCall, now: Date, budget: CostBudget): RuleDecision {
  const rules = access.policy.rules.forTool(call.tool);
  if (rules.length === 0) return FREE;
  const facts = { ...access.facts, ...call, now };
  const [limits, approvals]: [AppliedRule[], AppliedRule[]] = [[], []];
  let lacking: (RuleDecision & { outcome: "insufficient_scope" }) | undefined;
  for (const rule of rules) {
    if (rule.fault) return { outcome: "deny", reason: "policy_broken", rule, failure: rule.fault };
    const verdict = rule.condition?.(facts, budget) ?? true;
    if (verdict === false) continue;
    const applied = { rule, failure: verdict === true ? undefined : verdict.failure };
    if (applied.failure && budget.left < 0) return { outcome: "deny", reason: "rule_too_costly", ...applied };
    if (rule.action === "Deny") return { outcome: "deny", reason: "denied_by_rule", ...applied };
    if (rule.action === "RequireApproval" && !rule.approvers && !access.caller.person)
      return { outcome: "deny", reason: "no_approver", ...applied };
    if (rule.action !== "RequireScopes") (rule.action === "Limit" ? limits : approvals).push(applied);

    const needed = rule.scopes?.filter((scope) => !access.effective.has(scope)) ?? [];
    if (!needed.every((scope) => access.grantable.has(scope)))
      return { outcome: "deny", reason: "rule_needs_scope", ...applied };
    if (needed.length > 0)
      lacking = {
        outcome: "insufficient_scope",
        ...applied,
        ...lacking,
        needed: [...new Set([...(lacking?.needed ?? []), ...needed])],
      };
  }
  return lacking ?? { outcome: "allow", limits, approvals };
}
