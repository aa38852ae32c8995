import type { V1Pod } from "@kubernetes/client-node";
import type { Rollout } from "@scopeward/auth-server/catalog";
import { INJECTED_LABEL, type MCPToolServerSpec } from "@scopeward/crds";
import type { KubernetesObject, Stored } from "../kubernetes/types.ts";
import { DIGEST_ANNOTATION } from "../pod-spec/patch.ts";
import { REDIRECT_NAME, redirectRulesOf } from "../pod-spec/redirect.ts";
import { PROXY_PORT_NAME, SIDECAR_NAME } from "../pod-spec/sidecar.ts";
import { listNames } from "../runtime/condition-result.ts";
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
  const info = {
    metadata: slimMetadata(metadata),
    isTerminating: Boolean(metadata.deletionTimestamp),
    isScheduled: Boolean(spec?.nodeName),
    ip: status?.podIP,
    namedPorts,
  };
  const container = initContainers.find(({ name }) => name === SIDECAR_NAME);
  if (!container || metadata.labels?.[INJECTED_LABEL] !== "true") return info;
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
  return { ...info, sidecar };
}

export function namesOf(pods: readonly PodInfo[]): string {
  return listNames(pods.map(({ metadata }) => metadata.name));
}

export function isRedirected({ sidecar }: PodInfo, spec: MCPToolServerSpec): boolean {
  return sidecar?.redirectRules !== undefined && sidecar.redirectRules === redirectRulesOf(spec);
}

export function hasNewestPolicy({ metadata }: PodInfo, { reports, version }: Rollout): boolean {
  return reports[metadata.uid]?.policyVersion === version;
}
