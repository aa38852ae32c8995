import { randomBytes } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Condition } from "@scopeward/crds";
import type { KubernetesApi } from "../kubernetes/api.ts";
import { isStatus } from "../kubernetes/transport.ts";
import { EVENT, type ResourceType } from "../kubernetes/types.ts";
import type { ConditionResult } from "./condition-result.ts";
import { kstatusConditionsOf, staleKstatusPatch } from "./kstatus.ts";
import type { Observed, RawResource, Status } from "./observed.ts";

/** What one reconciliation found. */
export interface ReconcileResult {
  /** By condition type. */
  conditions: { Ready: ConditionResult } & Record<string, ConditionResult>;
  fields?: Record<string, string | undefined>;
  requeueAfterMs?: number;
  /** A failure that the conditions describe, and that calls for a retry with backoff. */
  error?: unknown;
}

const MAX_MESSAGE = 1000;

function now(): string {
  return new Date().toISOString().replace(/\.\d+Z$/, "Z");
}

/** Writes the status if it has changed, and then records an Event for each new reason that deserves one. */
export async function updateStatus(
  api: KubernetesApi,
  type: ResourceType,
  resource: Observed<unknown>,
  result: ReconcileResult,
): Promise<void> {
  const { namespace, name, uid, resourceVersion, generation } = resource.metadata;
  const conditions = conditionsOf(resource, { ...result.conditions, ...kstatusConditionsOf(result.conditions.Ready) });
  const fields = Object.fromEntries(Object.entries(result.fields ?? {}).filter(([, value]) => value !== undefined));
  const status = { observedGeneration: generation, conditions, ...fields };
  if (isDeepStrictEqual(ignoringOrder(status), ignoringOrder(resource.status))) return;

  try {
    const manifest = { metadata: { namespace, name, uid, resourceVersion }, status };
    const stored = await api.apply<RawResource>(type, manifest, "/status");
    // Before the patch: if that fails, the retry finds these reasons stored, and would record no Event for them.
    for (const event of eventsOf(resource, result.conditions)) await recordEvent(api, type, resource, event);
    const patch = staleKstatusPatch(stored.status?.conditions ?? [], conditions);
    if (patch.length > 0) await api.patch(type, { namespace, name }, patch, "/status");
  } catch (error) {
    // The resource was changed or deleted after it was read. The watch will queue it again.
    if (isStatus(error, 404, 409)) return;
    throw error;
  }
}

function previousCondition({ status }: Observed<unknown>, type: string): Condition | undefined {
  return status?.conditions?.find((condition) => condition.type === type);
}

function conditionsOf(resource: Observed<unknown>, results: Record<string, ConditionResult>): Condition[] {
  return Object.entries(results).map(([type, { state, reason, message }]): Condition => {
    const status = state === "ready" ? "True" : state === "unknown" ? "Unknown" : "False";
    const previous = previousCondition(resource, type);
    return {
      type,
      status,
      reason,
      message: message.slice(0, MAX_MESSAGE),
      observedGeneration: resource.metadata.generation,
      lastTransitionTime: previous?.status === status ? previous.lastTransitionTime : now(),
    };
  });
}

function ignoringOrder({ conditions = [], ...fields }: Status = {}): object {
  return { ...fields, conditions: Object.fromEntries(conditions.map((condition) => [condition.type, condition])) };
}

function isWarningEvent({ state, isWarning }: ConditionResult): boolean {
  return state === "stalled" || state === "retrying" || isWarning === true;
}

/** One result for each reason that is new, and that is either a warning or the resource becoming ready. */
function eventsOf(resource: Observed<unknown>, results: Record<string, ConditionResult>): Iterable<ConditionResult> {
  const changed = Object.entries(results).filter(
    ([type, result]) =>
      result.reason !== previousCondition(resource, type)?.reason &&
      (isWarningEvent(result) || (result.state === "ready" && type === "Ready")),
  );
  return new Map(changed.map(([, result]) => [result.reason, result])).values();
}

/** Best effort: a failure, as in a namespace that is being deleted, is ignored. */
export async function recordEvent(
  api: KubernetesApi,
  type: ResourceType,
  { metadata }: Observed<unknown>,
  result: ConditionResult,
): Promise<void> {
  const { namespace, name, uid } = metadata;
  const event = {
    metadata: { namespace, name: `${name.slice(0, 200).replace(/[-.]+$/, "")}.${randomBytes(8).toString("hex")}` },
    involvedObject: { apiVersion: type.apiVersion, kind: type.kind, namespace, name, uid },
    type: isWarningEvent(result) ? "Warning" : "Normal",
    reason: result.reason,
    message: result.message.slice(0, MAX_MESSAGE),
    source: { component: "scopeward-operator" },
    firstTimestamp: now(),
    lastTimestamp: now(),
    count: 1,
  };
  await api.create(EVENT, event).catch(() => undefined);
}
