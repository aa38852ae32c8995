import type { Rollout } from "@scopeward/auth-server/catalog";
import { type MCPToolServerSpec, refOf, upstreamKindOf } from "@scopeward/crds";
import { injectionDigest } from "../../pod-spec/patch.ts";
import { type ConditionResult, lastResultOf, unknown, waiting } from "../../runtime/condition-result.ts";
import type { Valid } from "../../runtime/observed.ts";
import type { Context } from "../context.ts";
import type { PodInfo } from "../pods.ts";
import { isolatedCondition } from "./isolation/isolated-condition.ts";
import type { Prober } from "./isolation/prober.ts";
import {
  injectedCondition,
  launcherRunningCondition,
  leftoverPodsCondition,
  policyLoadedCondition,
} from "./pod-conditions.ts";

/** The conditions that describe pods. A remote server has no injected pods to isolate, and an external one no pods. */
export function podConditions(
  context: Pick<Context, "clusterCache" | "template"> & { prober: Prober },
  server: Valid<MCPToolServerSpec>,
  pods: PodInfo[],
  rollout: Rollout | undefined,
  networkPolicyFailure: ConditionResult | undefined,
): Partial<Record<"Injected" | "PolicyLoaded" | "LauncherRunning" | "Isolated", ConditionResult>> {
  const kind = upstreamKindOf(server.spec.upstream);
  // For every kind, since it also stops the probes of a server that no longer has a port.
  const probed = isolatedCondition(context, server, pods, rollout);
  const PolicyLoaded = rollout
    ? policyLoadedCondition(pods, server.spec, rollout)
    : waiting("NotRegistered", "The server is not registered.");
  if (kind === "remote" || kind === "external") {
    const labelled = context.clusterCache.podsByServer.get(refOf(server.metadata));
    return { Injected: leftoverPodsCondition(labelled), ...(kind === "remote" && { PolicyLoaded }) };
  }
  // What was true of a stdio server says nothing about a port.
  const last = lastResultOf(server, "Isolated");
  const lastProbed = last?.reason === "NoPort" ? undefined : last;
  return {
    Injected: injectedCondition(pods, server.spec, injectionDigest(server, context.template)),
    PolicyLoaded,
    ...(kind === "stdio" && { LauncherRunning: launcherRunningCondition(pods) }),
    Isolated: networkPolicyFailure ?? probed ?? lastProbed ?? unknown("NotDialled", "No pod has been probed yet."),
  };
}
