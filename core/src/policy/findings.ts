import { type MCPToolServer, type ScopePolicy, targets } from "@scopeward/crds";
import type { ConditionCompiler, ConditionKind } from "../conditions/contract.ts";
import { messageOf } from "../process/logging.ts";

/** A part of a policy that can have no effect. */
export interface Finding {
  reason: "TargetNotFound" | "UnknownScope";
  /** Below `spec`. */
  path: (string | number)[];
  message: string;
}

export function findIneffective(policy: ScopePolicy, servers: readonly MCPToolServer[]): Finding[] {
  const targeted = servers.filter((server) => targets(policy, server.metadata));
  const missing = missingTargets(policy, targeted);
  return [...missing, ...(targeted.length > 0 ? unknownScopes(policy, targeted) : [])];
}

function missingTargets({ metadata, spec }: ScopePolicy, targeted: readonly MCPToolServer[]): Finding[] {
  const where = `in namespace ${metadata.namespace}`;
  if (!spec.targetRefs) {
    const message = `the selector matches no MCPToolServer ${where}`;
    return targeted.length > 0 ? [] : [{ reason: "TargetNotFound", path: ["targetSelector"], message }];
  }
  return spec.targetRefs.flatMap(({ name }, index): Finding[] => {
    if (targeted.some((server) => server.metadata.name === name)) return [];
    const message = `there is no MCPToolServer "${name}" ${where}`;
    return [{ reason: "TargetNotFound", path: ["targetRefs", index, "name"], message }];
  });
}

function unknownScopes({ spec }: ScopePolicy, targeted: readonly MCPToolServer[]): Finding[] {
  const declared = new Set(targeted.flatMap((server) => server.spec.scopes ?? []).map(({ name }) => name));
  const among = (field: "grants" | "rules", effect: string): Finding[] =>
    (spec[field] ?? []).flatMap(({ scopes = [] }, at) =>
      scopes.flatMap((scope, index): Finding[] => {
        if (declared.has(scope)) return [];
        const message = `no target that was found declares the scope "${scope}", so ${effect}`;
        return [{ reason: "UnknownScope", path: [field, at, "scopes", index], message }];
      }),
    );
  return [...among("grants", "granting it gives nothing"), ...among("rules", "a rule that requires it can never pass")];
}

/** Each `when` that does not compile. Its message has the position of the mistake. */
export function findBadConditions({ spec }: ScopePolicy, compile: ConditionCompiler): Omit<Finding, "reason">[] {
  const among = (field: "grants" | "rules", kind: ConditionKind): Omit<Finding, "reason">[] =>
    (spec[field] ?? []).flatMap(({ when }, at) => {
      try {
        if (when !== undefined) compile(when, kind);
        return [];
      } catch (error) {
        return [{ path: [field, at, "when"], message: messageOf(error) }];
      }
    });
  return [...among("grants", "grant"), ...among("rules", "rule")];
}
