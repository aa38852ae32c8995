import { newCostBudget } from "./conditions/contract.ts";
import { decide, type Target } from "./decide.ts";
import type { Access } from "./policy.ts";
import { type AppliedRule, applyRules, type RuleReason, type ToolCall } from "./rules/apply-rules.ts";

/** What must still be satisfied before an allowed call is forwarded: first the rate limits, then the approvals. */
export interface Obligations {
  readonly limits: readonly AppliedRule[];
  readonly approvals: readonly AppliedRule[];
}

export type Allowed = { readonly outcome: "allow" } & Obligations;

/** A token that also held the `needed` scopes would pass, and policy would grant one. */
export interface StepUp {
  readonly outcome: "step_up";
  readonly reason: "insufficient_scope";
  readonly needed: string[];
  /** Set if it is a rule that requires the scopes. */
  readonly applied?: AppliedRule;
}

/** No token would pass. */
export type Denied = { readonly outcome: "deny" } & (
  | { readonly reason: "no_effective_scope" }
  /** `covering` names the scopes that cover the target. It is for the server's owner, and not for the caller. */
  | { readonly reason: "not_granted" | "ambiguous_uri"; readonly target: Target; readonly covering: string[] }
  | { readonly reason: RuleReason; readonly applied: AppliedRule }
);

export type Evaluation = Allowed | StepUp | Denied;

const ALLOWED: Allowed = { outcome: "allow", limits: [], approvals: [] };

/**
 * Decides a request, with no I/O: scopes for every target first, then the rules for every tool call. The sidecar and
 * `scopeward explain` both call this. A batch passes only if all of it does. In each of the two stages a denial outranks
 * a step-up, because a new token would not help.
 */
export function evaluate(
  access: Access,
  targets: readonly Target[],
  toolCalls: readonly ToolCall[],
  now: Date,
): Evaluation {
  return evaluateScopes(access, targets) ?? evaluateRules(access, toolCalls, now);
}

function evaluateScopes(access: Access, targets: readonly Target[]): StepUp | Denied | undefined {
  let needed: Set<string> | undefined;
  for (const target of targets) {
    const decision = decide(access, target);
    if (decision.outcome === "allow") continue;
    if (decision.outcome === "no_access") return { outcome: "deny", reason: "no_effective_scope" };
    if (decision.outcome === "deny") return { ...decision, target };
    needed = (needed ?? new Set()).add(decision.needed);
  }
  return needed && { outcome: "step_up", reason: "insufficient_scope", needed: [...needed] };
}

function evaluateRules(access: Access, toolCalls: readonly ToolCall[], now: Date): Evaluation {
  if (toolCalls.length === 0) return ALLOWED;
  const budget = newCostBudget();
  const limits: AppliedRule[] = [];
  const approvals: AppliedRule[] = [];
  let stepUp: StepUp | undefined;
  for (const call of toolCalls) {
    const decision = applyRules(access, call, now, budget);
    if (decision.outcome === "allow") {
      limits.push(...decision.limits);
      approvals.push(...decision.approvals);
      continue;
    }
    const applied = { rule: decision.rule, failure: decision.failure };
    if (decision.outcome === "deny") return { outcome: "deny", reason: decision.reason, applied };
    stepUp ??= { outcome: "step_up", reason: "insufficient_scope", needed: decision.needed, applied };
  }
  return stepUp ?? { outcome: "allow", limits, approvals };
}
