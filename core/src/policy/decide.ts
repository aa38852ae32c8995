import type { Access, TargetKind } from "./policy.ts";
import { isAmbiguousUri } from "./resource-uri.ts";

/** A tool, a prompt, a resource by its URI, or a method that MCP does not have. */
export interface Target {
  kind: TargetKind;
  name: string;
}

export type Decision =
  | { outcome: "allow" }
  /** The caller has no effective scope at all. */
  | { outcome: "no_access" }
  /** A token that also held `needed` would be allowed, and policy would grant one. */
  | { outcome: "insufficient_scope"; needed: string }
  /** No token would be allowed. `covering` is for the server's owner: to the caller, the target is hidden. */
  | { outcome: "deny"; reason: "not_granted" | "ambiguous_uri"; covering: string[] };

const ALLOW: Decision = { outcome: "allow" };

/** Decides one message. It has no target if it reaches no data, as `ping` does not. The token is the caller's job. */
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

/** Lists show what the caller holds or could be granted. */
export function isVisible({ policy, effective, grantable }: Access, target: Target): boolean {
  return effective.size > 0 && !isAmbiguous(target) && policy.coverage[target.kind].isCoveredBy(target.name, grantable);
}

function isAmbiguous({ kind, name }: Target): boolean {
  return kind === "resource" && isAmbiguousUri(name);
}
