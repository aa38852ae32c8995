import { setImmediate } from "node:timers/promises";
import { type ConditionFinding, checkConditions } from "@scopeward/core";
import { compileCondition } from "@scopeward/core/cel";
import type { ScopePolicy } from "@scopeward/crds";
import { fieldOf } from "@scopeward/crds";

/** Results are cached, because a policy is reconciled every second while it propagates to the sidecars. */
const checked = new WeakMap<ScopePolicy, ConditionFinding[]>();

/**
 * Compiles each CEL condition. It yields to the event loop after each, so that admission and Lease renewal are not
 * blocked.
 */
export async function findConditionErrors(policy: ScopePolicy): Promise<ConditionFinding[]> {
  const known = checked.get(policy);
  if (known) return known;
  const errors: ConditionFinding[] = [];
  for (const found of checkConditions(policy, compileCondition)) {
    errors.push(...found);
    await setImmediate();
  }
  checked.set(policy, errors);
  return errors;
}

export function describeConditionErrors(errors: readonly ConditionFinding[]): string {
  return errors.map(({ path, message }) => `${fieldOf(["spec", ...path])}: ${message}`).join("; ");
}
