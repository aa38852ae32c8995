import type { AppliedRule } from "@scopeward/core";
import { type Reason, Refusal, type RefusalDetails } from "../platform/refusal.ts";

/** For these, the rule's own message says it better. */
const IN_ITS_WORDS: Reason[] = ["denied_by_rule", "rule_needs_scope", "insufficient_scope", "rate_limited"];

export function refusalBy(reason: Reason, { rule, failure }: AppliedRule, details: RefusalDetails = {}): Refusal {
  const standard = new Refusal(reason, details).message;
  const own = IN_ITS_WORDS.includes(reason) ? rule.message : undefined;
  const message = own ?? (reason === "approval_required" ? standard : `${standard} The rule is ${rule.name}.`);
  const data = { rule: rule.name, policy: rule.policy, conditionFailed: failure, ...details.data };
  return new Refusal(reason, { ...details, message, data });
}
