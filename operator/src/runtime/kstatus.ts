import type { Condition } from "@scopeward/crds";
import type { JsonPatch } from "../kubernetes/api.ts";
import { type ConditionResult, ready } from "./condition-result.ts";

// The conditions of kstatus, the library with which Helm 4 and Flux wait for a resource:
// https://github.com/kubernetes-sigs/cli-utils/tree/master/pkg/kstatus#conditions
// Both are "abnormal-true": each is either True or absent, and a resource has at most one of them.
const KSTATUS_TYPES = ["Reconciling", "Stalled"];

/** `Stalled` or `Reconciling`, with the reason and message of `Ready`. Neither if the resource is ready. */
export function kstatusConditionsOf({ state, reason, message }: ConditionResult): Record<string, ConditionResult> {
  if (state === "ready") return {};
  return { [state === "stalled" ? "Stalled" : "Reconciling"]: ready(reason, message) };
}

/**
 * Removes a kstatus condition that is stored but not wanted. Server-side apply leaves it if another field manager wrote
 * it, as a restore from a backup does, and it would then fail or block every later deployment.
 */
export function staleKstatusPatch(stored: readonly Condition[], wanted: readonly Condition[]): JsonPatch {
  const isStale = ({ type }: Condition): boolean =>
    KSTATUS_TYPES.includes(type) && !wanted.some((condition) => condition.type === type);
  // Last first, so that a removal does not shift the next index.
  return [...stored.entries()]
    .filter(([, condition]) => isStale(condition))
    .reverse()
    .flatMap(
      ([index, { type }]): JsonPatch => [
        { op: "test", path: `/status/conditions/${index}/type`, value: type },
        { op: "remove", path: `/status/conditions/${index}` },
      ],
    );
}
