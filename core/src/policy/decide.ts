import type { Access, TargetKind } from "./policy.ts";
import { isAmbiguousUri } from "./resource-uri.ts";

/** What a request accesses: a tool, a prompt, a resource by its URI, or a method that MCP does not define. */
export interface Target {
  kind: TargetKind;
  name: string;
}

export type Decision =
  | { outcome: "allow" }
  /** The caller has no effective scope at all. */
  | { outcome: "no_access" }
  /** Step-up: a token that also held `needed` would be allowed, and policy would grant one. */
  | { outcome: "insufficient_scope"; needed: string }
  /** No token would be allowed. `covering` is only for the server's owner: the target is hidden from the caller. */
  | { outcome: "deny"; reason: "not_granted" | "ambiguous_uri"; covering: string[] };

const ALLOW: Decision = { outcome: "allow" };

/**
 * Checks the scopes for one message. A message that accesses no data, such as `ping`, has no target. The token must
 * already be verified.
 */
export function decide({ policy, effective, grantable }: Access, target?: Target): Decision {
  if (effective.size === 0) return { outcome: "no_access" };
  if (!target) return ALLOW;
  if (isAmbiguous(target)) return { outcome: "deny", reason: "ambiguous_uri", covering: [] };
  const coverage = policy.coverage[target.kind];
  if (coverage.isCoveredBy(target.name, effective)) return ALLOW;
  const covering = coverage.scopesCovering(target.name);
  const breadth = (scope: string): number => policy.expand([scope]).size;
  const [needed] = covering.filter((scope) => grantable.has(scope)).sort((a, b) => breadth(a) - breadth(b));
  return needed ? { outcome: "insufficient_scope", needed } : { outcome: "deny", reason: "not_granted", covering };
}

/** Whether list results show the target. They do if the caller holds a scope for it, or could be granted one. */
export function isVisible({ policy, effective, grantable }: Access, target: Target): boolean {
  return effective.size > 0 && !isAmbiguous(target) && policy.coverage[target.kind].isCoveredBy(target.name, grantable);
}

function isAmbiguous({ kind, name }: Target): boolean {
  return kind === "resource" && isAmbiguousUri(name);
}
