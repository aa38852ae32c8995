import { type ScopePolicySpec, scopePolicyKind } from "@scopeward/crds";
import { type Invalid, isValid, type Observed, type Valid } from "../runtime/observed.ts";

const REFUSE_ALL = {
  name: "unreadable-policy",
  action: "Deny",
  message: "A policy of this server cannot be read. Its owner can see why in the policy's status.",
} as const;

/**
 * A deny-all policy to enforce in place of an invalid one, since ignoring it would lift its restrictions. Undefined if
 * the invalid policy restricts nothing.
 */
export function failClosedPolicy({ metadata, rawSpec }: Invalid): Valid<ScopePolicySpec> | undefined {
  const { mode, rules = [], targetRefs, targetSelector }: Record<string, unknown> = { ...Object(rawSpec) };
  if (mode === "Audit" || (Array.isArray(rules) && rules.length === 0)) return undefined;
  const targeting = scopePolicyKind.spec.safeParse({ targetRefs, targetSelector }).data ?? { targetSelector: {} };
  return { metadata, spec: { ...targeting, mode: "Enforce", rules: [REFUSE_ALL] } };
}

export function enforcedAs(policy: Observed<ScopePolicySpec>): Valid<ScopePolicySpec> | undefined {
  return isValid(policy) ? policy : failClosedPolicy(policy);
}
