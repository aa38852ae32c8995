import { type MCPToolServer, type ScopePolicy, targets } from "@scopeward/crds";
import { messageOf } from "../base/errors.ts";
import type { ConditionCompiler, ConditionKind } from "./conditions/contract.ts";

/** A part of a policy that has no effect. */
export interface PolicyFinding {
  reason: "TargetNotFound" | "UnknownScope";
  /** Below `spec`. */
  path: (string | number)[];
  message: string;
}

export function findIneffectiveParts(policy: ScopePolicy, servers: readonly MCPToolServer[]): PolicyFinding[] {
  const targeted = servers.filter((server) => targets(policy, server.metadata));
  const missing = missingTargets(policy, targeted);
  return [...missing, ...(targeted.length > 0 ? unknownScopes(policy, targeted) : [])];
}

function missingTargets({ metadata, spec }: ScopePolicy, targeted: readonly MCPToolServer[]): PolicyFinding[] {
  const where = `in namespace ${metadata.namespace}`;
  if (!spec.targetRefs) {
    const message = `the selector matches no MCPToolServer ${where}`;
    return targeted.length > 0 ? [] : [{ reason: "TargetNotFound", path: ["targetSelector"], message }];
  }
  return spec.targetRefs.flatMap(({ name }, index): PolicyFinding[] => {
    if (targeted.some((server) => server.metadata.name === name)) return [];
    const message = `there is no MCPToolServer "${name}" ${where}`;
    return [{ reason: "TargetNotFound", path: ["targetRefs", index, "name"], message }];
  });
}

function unknownScopes({ spec }: ScopePolicy, targeted: readonly MCPToolServer[]): PolicyFinding[] {
  const declared = new Set(targeted.flatMap((server) => server.spec.scopes ?? []).map(({ name }) => name));
  const findIn = (field: "grants" | "rules", effect: string): PolicyFinding[] =>
    (spec[field] ?? []).flatMap(({ scopes = [] }, at) =>
      scopes.flatMap((scope, index): PolicyFinding[] => {
        if (declared.has(scope)) return [];
        const message = `no target that was found declares the scope "${scope}", so ${effect}`;
        return [{ reason: "UnknownScope", path: [field, at, "scopes", index], message }];
      }),
    );
  return [
    ...findIn("grants", "granting it gives nothing"),
    ...findIn("rules", "a rule that requires it can never pass"),
  ];
}

export interface ConditionFinding extends Omit<PolicyFinding, "reason"> {
  reason: "BadCondition" | "ConditionsTooLong";
}

/**
 * The limit on the total length of a policy's conditions. Compiling this much takes about a second, and the schema
 * allows 32 times more.
 */
const MAX_CHARACTERS = 65_536;

/** Finds each `when` that does not compile, with the position of the error. Stops at the one that exceeds the limit. */
export function findBadConditions(policy: ScopePolicy, compile: ConditionCompiler): ConditionFinding[] {
  return [...checkConditions(policy, compile)].flat();
}

/** Like `findBadConditions`, but yields after each condition, so that the caller can do other work in between. */
export function* checkConditions({ spec }: ScopePolicy, compile: ConditionCompiler): Generator<ConditionFinding[]> {
  const findIn = (field: "grants" | "rules", kind: ConditionKind) =>
    (spec[field] ?? []).flatMap(({ when }, at) =>
      when === undefined ? [] : { when, kind, path: [field, at, "when"] },
    );
  let characters = 0;
  for (const { when, kind, path } of [...findIn("grants", "grant"), ...findIn("rules", "rule")]) {
    characters += when.length;
    if (characters > MAX_CHARACTERS) {
      const message = `with this one, the policy's conditions exceed the limit of ${MAX_CHARACTERS} characters in all`;
      return yield [{ reason: "ConditionsTooLong", path, message }];
    }
    try {
      compile(when, kind);
      yield [];
    } catch (error) {
      yield [{ reason: "BadCondition", path, message: messageOf(error) }];
    }
  }
}
