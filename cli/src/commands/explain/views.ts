import type { AppliedRule, CompiledGrant, Rule } from "@scopeward/core";
import { STDIO_DEFAULTS, type UpstreamKind } from "@scopeward/crds";
import { type Requested, type ServerContext, scopesGivingAccess } from "./server-context.ts";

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
  context: ServerContext,
  grants: readonly CompiledGrant[],
  target: Requested,
): GrantView[] {
  const givingAccess = scopesGivingAccess(context, target);
  const covers = (scope: string): boolean => !context.policy.expand([scope]).isDisjointFrom(givingAccess);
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

export interface UpstreamView {
  kind: UpstreamKind;
  /** For a server in the pod, a remote one, and a stdio one, in that order. */
  port?: number;
  url?: string;
  processPer?: string;
}

/** A remote URL's query is left out, since it may hold a key. */
export function viewOfUpstream({ upstream: kind, server }: ServerContext): UpstreamView {
  const { port, url, processPer = STDIO_DEFAULTS.processPer } = server.spec.upstream;
  return { kind, port, url: url?.replace(/\?.*/, ""), ...(kind === "stdio" && { processPer }) };
}

export function pinOf({ policy, upstream }: ServerContext, { kind, name }: Requested): string | undefined {
  return kind === "tool" && upstream !== "external" ? policy.tools.get(name)?.digest : undefined;
}
