import type { V1Pod } from "@kubernetes/client-node";
import type { Rollout } from "@scopeward/auth-server/catalog";
import { INJECTED_LABEL, type MCPToolServerSpec } from "@scopeward/crds";
import type { KubernetesObject, Stored } from "../kubernetes/types.ts";
import { DIGEST_ANNOTATION } from "../pod-spec/patch.ts";
import { REDIRECT_NAME, redirectRulesOf } from "../pod-spec/redirect.ts";
import { PROXY_PORT_NAME, SIDECAR_NAME } from "../pod-spec/sidecar.ts";
import { type ConditionResult, listNames, ready, stalled, waiting } from "../runtime/condition-result.ts";
import { slimMetadata } from "../runtime/observed.ts";

/** The part of a labelled pod that is cached. */
export interface PodInfo extends KubernetesObject {
  /** A terminating pod is left out of the status, but its ports are still open. */
  isTerminating: boolean;
  isScheduled: boolean;
  ip?: string;
  namedPorts: [name: string, port: number][];
  sidecar?: {
    port?: number;
    digest?: string;
    redirectRules?: string;
    isRunning: boolean;
    isReady: boolean;
    /** Why the kubelet cannot run it. */
    waitingReason?: string;
  };
}

/** Returns undefined for a pod that has succeeded or failed. */
export function podInfoOf({ metadata, spec, status }: Stored<V1Pod>): PodInfo | undefined {
  if (status?.phase === "Succeeded" || status?.phase === "Failed") return undefined;
  const { containers = [], initContainers = [] } = spec ?? {};
  const namedPorts = [...containers, ...initContainers]
    .flatMap(({ ports = [] }) => ports)
    .flatMap(({ name, containerPort }): PodInfo["namedPorts"] => (name ? [[name, containerPort]] : []));
  const facts = {
    metadata: slimMetadata(metadata),
    isTerminating: Boolean(metadata.deletionTimestamp),
    isScheduled: Boolean(spec?.nodeName),
    ip: status?.podIP,
    namedPorts,
  };
  const container = initContainers.find(({ name }) => name === SIDECAR_NAME);
  if (!container || metadata.labels?.[INJECTED_LABEL] !== "true") return facts;
  const state = status?.initContainerStatuses?.find(({ name }) => name === SIDECAR_NAME);
  const sidecar = {
    port: container.ports?.find(({ name }) => name === PROXY_PORT_NAME)?.containerPort,
    digest: metadata.annotations?.[DIGEST_ANNOTATION],
    redirectRules: initContainers.find(({ name }) => name === REDIRECT_NAME)?.args?.[0],
    isRunning: Boolean(state?.state?.running),
    isReady: state?.ready ?? false,
    waitingReason: status?.initContainerStatuses
      ?.filter(({ name }) => name === SIDECAR_NAME || name === REDIRECT_NAME)
      .map(({ state }) => state?.waiting?.reason)
      .find((reason) => reason && reason !== "PodInitializing" && reason !== "ContainerCreating"),
  };
  return { ...facts, sidecar };
}

export function namesOf(pods: readonly PodInfo[]): string {
  return listNames(pods.map(({ metadata }) => metadata.name));
}

export function isRedirected({ sidecar }: PodInfo, spec: MCPToolServerSpec): boolean {
  return sidecar?.redirectRules !== undefined && sidecar.redirectRules === redirectRulesOf(spec);
}

/** The command that recreates the pod. */
function restartCommandOf({ metadata: { namespace, name, labels, ownerReferences } }: PodInfo): string {
  const owner = ownerReferences?.find(({ controller }) => controller);
  const hash = labels?.["pod-template-hash"];
  const restart = (workload: string): string => `kubectl -n ${namespace} rollout restart ${workload}`;
  if (owner?.kind === "ReplicaSet" && hash) return restart(`deployment/${owner.name.replace(`-${hash}`, "")}`);
  if (owner?.kind === "StatefulSet" || owner?.kind === "DaemonSet")
    return restart(`${owner.kind.toLowerCase()}/${owner.name}`);
  return `kubectl -n ${namespace} delete pod ${name}${owner ? "" : " (and create it again)"}`;
}

function describeWithCommands(problem: string, pods: readonly PodInfo[]): string {
  return `These pods ${problem}: ${namesOf(pods)}. Run: ${[...new Set(pods.map(restartCommandOf))].sort().slice(0, 3).join("; ")}`;
}

/**
 * `digest` is the injection digest that a new pod would get. An outdated sidecar that satisfies the spec only causes a
 * warning.
 */
export function injectedCondition(pods: readonly PodInfo[], spec: MCPToolServerSpec, digest: string): ConditionResult {
  const uninjected = pods.filter(({ sidecar }) => !sidecar);
  if (uninjected.length > 0)
    return stalled(
      "SidecarMissing",
      describeWithCommands("have no sidecar, and get no traffic from the Service", uninjected),
    );
  const mismatched = pods.filter(
    (pod) => pod.sidecar?.port !== spec.sidecar.port || (spec.isolation === "Redirect" && !isRedirected(pod, spec)),
  );
  if (mismatched.length > 0)
    return stalled(
      "SidecarMismatch",
      describeWithCommands("were made before the server's ports or isolation changed", mismatched),
    );
  const old = pods.filter(({ sidecar }) => sidecar?.digest !== digest);
  if (old.length > 0)
    return { ...ready("SidecarOutdated", describeWithCommands("run an old sidecar", old)), isWarning: true };
  return pods.length > 0
    ? ready("Injected", "Every labelled pod has the sidecar.")
    : ready("NoPods", "No pod has the server's label.");
}

export function hasNewestPolicy({ metadata }: PodInfo, { reports, version }: Rollout): boolean {
  return reports[metadata.uid]?.policyVersion === version;
}

/**
 * A starting sidecar is waited for only if none is running, since it loads the newest policy before it accepts a call.
 */
export function policyLoadedCondition(pods: readonly PodInfo[], rollout: Rollout): ConditionResult {
  const failing = pods.filter(({ sidecar }) => sidecar?.waitingReason);
  if (failing.length > 0) {
    return stalled(
      "SidecarNotRunning",
      `The sidecar cannot run in these pods (${failing[0]?.sidecar?.waitingReason}): ${namesOf(failing)}. Describe one of them.`,
    );
  }
  const isAnyRunning = pods.some(({ sidecar }) => sidecar?.isRunning);
  const behind = pods.filter((pod) =>
    isAnyRunning ? pod.sidecar?.isRunning && !hasNewestPolicy(pod, rollout) : pod.sidecar && pod.isScheduled,
  );
  if (behind.length === 0) return ready("PolicyLoaded", "Every running sidecar has the newest policy.");
  const hint = `If this lasts, read the log of their container ${SIDECAR_NAME}`;
  return waiting(
    "PolicyPending",
    `The sidecars of these pods have not confirmed the newest policy: ${namesOf(behind)}. ${hint}.`,
  );
}
