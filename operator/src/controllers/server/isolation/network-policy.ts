import type { V1NetworkPolicyPort } from "@kubernetes/client-node";
import { type LabelSelector, type MCPToolServer, SERVER_LABEL, selects } from "@scopeward/crds";
import type { NetworkPolicy } from "../../../kubernetes/types.ts";
import type { Desired } from "../../../runtime/dependents.ts";
import { isRedirected, type PodInfo } from "../../pods.ts";

/**
 * Allows all traffic to the sidecar's ports, and none to any other port. It also selects pods that have no sidecar.
 * With `isolation: Redirect` it is kept while any pod lacks the redirect, so that changing the mode opens nothing.
 * An external server has it only while labelled pods are left from when it was of another kind.
 */
export function networkPolicyOf({ metadata, spec }: MCPToolServer, pods: readonly PodInfo[]): Desired | undefined {
  if (spec.upstream.external && pods.length === 0) return undefined;
  if (spec.isolation === "Redirect" && pods.every((pod) => isRedirected(pod, spec))) return undefined;
  const ports = [spec.sidecar.port, spec.sidecar.metricsPort].map((port) => ({ protocol: "TCP", port }));
  return {
    spec: {
      podSelector: { matchLabels: { [SERVER_LABEL]: metadata.name } },
      policyTypes: ["Ingress"],
      ingress: [{ ports }],
    },
  };
}

/**
 * Whether the policy lets any peer reach the pod's port. NetworkPolicies are additive, so no other can close it again.
 */
export function opensPort({ spec }: NetworkPolicy, pod: PodInfo, port: number): boolean {
  if (
    !spec?.policyTypes?.includes("Ingress") ||
    !selects((spec.podSelector ?? {}) as LabelSelector, pod.metadata.labels)
  )
    return false;
  const covers = ({ protocol = "TCP", port: first, endPort }: V1NetworkPolicyPort): boolean => {
    if (protocol !== "TCP") return false;
    if (typeof first === "string") return pod.namedPorts.some(([name, number]) => name === first && number === port);
    return first === undefined || (first <= port && port <= (endPort ?? first));
  };
  return (spec.ingress ?? []).some(({ ports = [] }) => ports.length === 0 || ports.some(covers));
}
