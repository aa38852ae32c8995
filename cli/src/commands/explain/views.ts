import type { AppliedRule, CompiledGrant, Rule, Target } from "@scopeward/core";
import type { ServerContext } from "./server-context.ts";

export interface GrantView extends Omit<CompiledGrant, "scopes"> {
  /** Those of the grant's scopes that cover the target, themselves or by what they imply. */
  scopes: string[];
}

export interface RuleView
  extends Pick<Rule, "policy" | "name" | "action" | "when" | "scopes" | "approvers" | "message"> {
  limit?: { calls: number; perSeconds: number; by: string };
  /** Why its condition could not be evaluated. The rule then applies, as if the condition were true. */
  conditionFailed?: string;
}

export function grantsCovering(
  { policy }: ServerContext,
  grants: readonly CompiledGrant[],
  target: Target,
): GrantView[] {
  const covers = (scope: string): boolean =>
    policy.coverage[target.kind].isCoveredBy(target.name, policy.expand([scope]));
  return grants
    .map(({ policy, scopes, subjects, via, when }) => ({ policy, scopes: scopes.filter(covers), subjects, via, when }))
    .filter(({ scopes }) => scopes.length > 0);
}

export function viewOfRule({ rule, failure }: AppliedRule): RuleView {
  const { policy, name, action, when, scopes, approvers, message, limit } = rule;
  return {
    ...{ policy, name, action, when, scopes, approvers, message },
    limit: limit && { calls: limit.calls, perSeconds: limit.perMs / 1000, by: limit.by },
    conditionFailed: failure,
  };
}

export function pinOf({ policy }: ServerContext, { kind, name }: Target): string | undefined {
  return kind === "tool" ? policy.tools.get(name)?.digest : undefined;
}
