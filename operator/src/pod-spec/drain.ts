import type { V1Pod } from "@kubernetes/client-node";
import { DRAIN } from "@scopeward/core";
import type { JsonPatch } from "../kubernetes/api.ts";

const DEFAULT_GRACE_SECONDS = 30;
/** The part of the pod's grace period that is reserved for the server to stop, after its calls have drained. */
const STOPPING_SECONDS = 5;

export function drainSecondsOf({ spec }: V1Pod): number {
  const grace = spec?.terminationGracePeriodSeconds ?? DEFAULT_GRACE_SECONDS;
  return Math.max(grace - STOPPING_SECONDS, grace / 2, 1);
}

/**
 * Adds preStop hooks that delay SIGTERM until the sidecar has no call in flight. A container's own preStop hook is
 * kept.
 */
export function drainHooks({ spec }: V1Pod, port: number, key: string): JsonPatch {
  const preStop = { httpGet: { path: DRAIN.path, port, httpHeaders: [{ name: DRAIN.header, value: key }] } };
  return (spec?.containers ?? []).flatMap(({ lifecycle }, index): JsonPatch => {
    const isInherited = lifecycle?.preStop?.httpGet?.httpHeaders?.some(({ name }) => name === DRAIN.header);
    if (lifecycle?.preStop && !isInherited) return [];
    return [{ op: "add", path: `/spec/containers/${index}/lifecycle`, value: { ...lifecycle, preStop } }];
  });
}
