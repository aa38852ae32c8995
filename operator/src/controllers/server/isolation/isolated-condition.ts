import type { Rollout } from "@scopeward/auth-server/catalog";
import type { UpstreamBinding } from "@scopeward/core";
import { type MCPToolServerSpec, refOf, upstreamKindOf } from "@scopeward/crds";
import { type ConditionResult, listNames, ready, stalled, unknown } from "../../../runtime/condition-result.ts";
import type { Valid } from "../../../runtime/observed.ts";
import type { ClusterCache } from "../../cluster-cache.ts";
import { isRedirected, namesOf, type PodInfo } from "../../pods.ts";
import { opensPort } from "./network-policy.ts";
import type { ProbeResult, Prober } from "./prober.ts";

type Server = Valid<MCPToolServerSpec>;

function stdioCondition(pods: readonly PodInfo[]): ConditionResult {
  const others = pods.filter(({ launcher }) => !launcher);
  return others.length > 0
    ? unknown(
        "SidecarMismatch",
        `These pods were not made for a stdio server, and may have a port open: ${namesOf(others)}.`,
      )
    : ready("NoPort", "A stdio server has no port. The NetworkPolicy admits only the sidecar's.");
}

/**
 * Whether callers can bypass the sidecar and reach the server directly. Undefined while there is no probe result yet,
 * and for a server that is not in the pod.
 */
export function isolatedCondition(
  { clusterCache, prober }: { clusterCache: ClusterCache; prober: Prober },
  { metadata, spec }: Server,
  allPods: PodInfo[],
  rollout: Rollout | undefined,
): ConditionResult | undefined {
  const { port } = spec.upstream;
  if (port === undefined) {
    prober.track(refOf(metadata), []);
    return upstreamKindOf(spec.upstream) === "stdio" ? stdioCondition(allPods) : undefined;
  }
  const pods = allPods.filter(({ ip }) => ip);
  const policies = clusterCache.networkPoliciesByNamespace.get(metadata.namespace);
  // If Postgres is unavailable or the server is not registered, the port can still be opened, so use the last known
  // binding.
  const bindingOf = ({ metadata: { uid } }: PodInfo): UpstreamBinding | undefined =>
    rollout?.reports[uid]?.binding ?? prober.bindingOf(refOf(metadata), uid);
  const networkPoliciesVersion = policies
    .map((policy) => `${policy.metadata.uid}:${policy.metadata.generation}`)
    .sort()
    .join();
  const results = prober.track(
    refOf(metadata),
    pods.map((pod) => ({
      podUid: pod.metadata.uid,
      ip: pod.ip ?? "",
      upstreamPort: port,
      sidecarPort: pod.sidecar?.port,
      binding: bindingOf(pod),
      networkPoliciesVersion,
    })),
  );
  const found = (...wanted: (ProbeResult | undefined)[]): PodInfo[] =>
    pods.filter((pod) => wanted.includes(results.get(pod.metadata.uid)));
  const remedy = `have the server listen on 127.0.0.1${spec.isolation === "Redirect" ? "" : ", or set isolation: Redirect"}`;

  // Check the NetworkPolicies too. A probe tests only the path from the operator, and a policy may open the port to
  // others.
  const exposed = pods.filter(
    (pod) =>
      !isRedirected(pod, spec) && bindingOf(pod) !== "loopback" && (bindingOf(pod) === "network" || !pod.sidecar),
  );
  const openingPolicies = policies
    .filter((policy) => exposed.some((pod) => opensPort(policy, pod, port)))
    .map((policy) => policy.metadata.name);
  if (openingPolicies.length > 0) {
    return stalled(
      "OpenedByPolicy",
      `The NetworkPolicy ${listNames(openingPolicies)} opens the server's own port ${port}. Leave that port out of it, or ${remedy}.`,
    );
  }
  const reached = found("reached");
  if (reached.length > 0) {
    const cause =
      spec.isolation === "Redirect"
        ? "Recreate those that lack the redirect, or"
        : "Nothing enforces the NetworkPolicy:";
    return stalled(
      "ServerReachable",
      `The server answers on port ${port} with no token, in the pods ${namesOf(reached)}. ${cause} ${remedy}.`,
    );
  }
  const unproven = found("unreachable").filter((pod) => bindingOf(pod) !== "loopback");
  if (unproven.length > 0)
    return unknown(
      "PodsUnreachable",
      `The operator cannot reach the pods ${namesOf(unproven)} at all, so it cannot tell whether the server's port is blocked.`,
    );

  const closed = found("blocked", "redirected", "unreachable");
  if (closed.length === 0 && found(undefined).length > 0) return undefined;
  if (pods.length === 0) return unknown("NoPods", "No pod is running, so there is nothing to probe.");
  if (pods.every(({ sidecar }) => !sidecar))
    return unknown("SidecarMissing", "No pod has a sidecar, so none can say where its server listens.");
  if (closed.length === 0)
    return unknown(
      "NotListening",
      `No sidecar has seen its server listen on port ${port}. If this lasts, check upstream.port.`,
    );
  if (closed.every((pod) => bindingOf(pod) === "loopback"))
    return ready("LoopbackOnly", "The server listens only on loopback.");
  if (found("redirected").length > 0)
    return ready("Redirected", `The sidecar answers on the server's own port ${port}.`);
  return ready("Blocked", `Connections to the server's own port ${port} are blocked.`);
}
