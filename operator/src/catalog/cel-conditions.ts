import { setImmediate } from "node:timers/promises";
import { type ConditionFinding, checkConditions } from "@scopeward/core";
import { compileCondition } from "@scopeward/core/cel";
import type { ScopePolicy } from "@scopeward/crds";
import { fieldOf } from "@scopeward/crds";

/** A policy that is on its way to the sidecars is reconciled every second. */
const checked = new WeakMap<ScopePolicy, ConditionFinding[]>();

/** It gives way after each condition, so that pods are admitted and the Lease is renewed meanwhile. */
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
