import type { AppliedRule } from "@scopeward/core";
import { type Reason, Refusal, type RefusalDetails } from "../platform/refusal.ts";

/** For these reasons, the rule's own message replaces the standard one. */
const USES_RULE_MESSAGE: Reason[] = ["denied_by_rule", "rule_needs_scope", "insufficient_scope", "rate_limited"];

export function refusalBy(reason: Reason, { rule, failure }: AppliedRule, details: RefusalDetails = {}): Refusal {
  const standard = new Refusal(reason, details).message;
  const own = USES_RULE_MESSAGE.includes(reason) ? rule.message : undefined;
  const message = own ?? (reason === "approval_required" ? standard : `${standard} The rule is ${rule.name}.`);
  const data = { rule: rule.name, policy: rule.policy, conditionFailed: failure, ...details.data };
  return new Refusal(reason, { ...details, message, data });
}
