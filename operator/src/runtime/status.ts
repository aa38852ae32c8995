import { randomBytes } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Condition } from "@scopeward/crds";
import type { KubernetesApi } from "../kubernetes/api.ts";
import { isStatus } from "../kubernetes/transport.ts";
import { EVENT, type ResourceType } from "../kubernetes/types.ts";
import type { ConditionResult } from "./condition-result.ts";
import type { Observed } from "./observed.ts";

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

/** Writes a status if it differs, and an Event for each piece of news in it. */
export async function updateStatus(
  api: KubernetesApi,
  type: ResourceType,
  resource: Observed<unknown>,
  report: ReconcileResult,
): Promise<void> {
  const { namespace, name, uid, resourceVersion, generation } = resource.metadata;
  const previous = (conditionType: string): Condition | undefined =>
    resource.status?.conditions?.find((known) => known.type === conditionType);
  const conditions = Object.entries(report.conditions).map(([conditionType, { state, reason, message }]): Condition => {
    const status = state === "ready" ? "True" : state === "unknown" ? "Unknown" : "False";
    const before = previous(conditionType);
    const lastTransitionTime = before?.status === status ? before.lastTransitionTime : now();
    return {
      type: conditionType,
      status,
      reason,
      message: message.slice(0, MAX_MESSAGE),
      observedGeneration: generation,
      lastTransitionTime,
    };
  });
  const fields = Object.fromEntries(Object.entries(report.fields ?? {}).filter(([, value]) => value !== undefined));
  const status = { observedGeneration: generation, conditions, ...fields };
  const byType = (all: Condition[] = []): object =>
    Object.fromEntries(all.map((condition) => [condition.type, condition]));
  if (
    isDeepStrictEqual(
      { ...status, conditions: byType(conditions) },
      { ...resource.status, conditions: byType(resource.status?.conditions) },
    )
  )
    return;

  try {
    const manifest = { metadata: { namespace, name, uid, resourceVersion }, status };
    await api.apply(type, manifest, "/status");
  } catch (error) {
    // The resource has changed or gone since it was read, and the watch is about to say so.
    if (isStatus(error, 404, 409)) return;
    throw error;
  }

  const news = Object.entries(report.conditions).filter(([conditionType, { state, reason, isWarning }]) => {
    return (
      reason !== previous(conditionType)?.reason &&
      (state === "stalled" || isWarning || (state === "ready" && conditionType === "Ready"))
    );
  });
  for (const result of new Map(news.map(([, result]) => [result.reason, result])).values())
    await recordEvent(api, type, resource, result);
}

/** An Event is a courtesy: that one cannot be written, as in a namespace that is being deleted, fails nothing. */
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
    type: result.state === "stalled" || result.isWarning ? "Warning" : "Normal",
    reason: result.reason,
    message: result.message.slice(0, MAX_MESSAGE),
    source: { component: "scopeward-operator" },
    firstTimestamp: now(),
    lastTimestamp: now(),
    count: 1,
  };
  await api.create(EVENT, event).catch(() => undefined);
}
