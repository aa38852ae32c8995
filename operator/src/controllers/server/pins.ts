import type { Rollout } from "@scopeward/auth-server/catalog";
import type { MCPToolServerSpec } from "@scopeward/crds";
import { type ConditionResult, lastResultOf, ready, stalled, unknown } from "../../runtime/condition-result.ts";
import type { Valid } from "../../runtime/observed.ts";
import { hasNewestPolicy, namesOf, type PodInfo } from "../pods.ts";

type Pins = ReadonlyMap<string, string>;

const NOT_LISTED = unknown("NotListed", "No sidecar has listed the server's tools yet.");

/** Undefined for a server that pins nothing, or has no sidecar to check its pins. */
export function toolsPinnedCondition(
  server: Valid<MCPToolServerSpec>,
  pods: readonly PodInfo[],
  rollout: Rollout | undefined,
): ConditionResult | undefined {
  const pins: Pins = new Map(server.spec.tools?.flatMap(({ name, digest }) => (digest ? [[name, digest]] : [])));
  if (pins.size === 0 || server.spec.upstream.external) return undefined;
  if (!rollout) return lastResultOf(server, "ToolsPinned") ?? NOT_LISTED;
  const changes = describeChanges(pins, pods, rollout);
  if (changes.length > 0) {
    const summary = `${changes.length === 1 ? "A pinned tool is" : "Pinned tools are"} hidden and refused`;
    return stalled("ToolChanged", `${summary}. Review each change before you pin it: ${changes.join("; ")}.`);
  }
  const isListed = pods.some((pod) => hasNewestPolicy(pod, rollout) && rollout.reports[pod.metadata.uid]?.changedTools);
  return isListed ? ready("ToolsPinned", "Every pinned tool is as it was pinned.") : NOT_LISTED;
}

/** Reports for an earlier policy version count too. Otherwise each edit of a grant would repeat the same warning. */
function describeChanges(pins: Pins, pods: readonly PodInfo[], { reports }: Rollout): string[] {
  const changes = pods.flatMap((pod) =>
    (reports[pod.metadata.uid]?.changedTools ?? [])
      .filter(({ name, digest }) => pins.has(name) && pins.get(name) !== digest)
      .map(({ name, digest }) => ({ pod, change: `${name} is ${digest ? `now ${digest}` : "missing"}` })),
  );
  return [...Map.groupBy(changes, ({ change }) => change)]
    .map(([change, seen]) => `${change} in ${namesOf(seen.map(({ pod }) => pod))}`)
    .sort();
}
