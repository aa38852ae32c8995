import type { V1Pod } from "@kubernetes/client-node";
import type { Rollout } from "@scopeward/auth-server/catalog";
import { INJECTED_LABEL, type MCPToolServerSpec, upstreamKindOf } from "@scopeward/crds";
import type { KubernetesObject, Stored } from "../kubernetes/types.ts";
import { DIGEST_ANNOTATION } from "../pod-spec/patch.ts";
import { isProxyPod, REVISION_ANNOTATION } from "../pod-spec/recognize.ts";
import { REDIRECT_NAME, redirectRulesOf } from "../pod-spec/redirect.ts";
import { PROXY_PORT_NAME, SIDECAR_NAME } from "../pod-spec/sidecar.ts";
import { listNames } from "../runtime/condition-result.ts";
import { slimMetadata } from "../runtime/observed.ts";
import { type LauncherInfo, launcherInfoOf, STARTING_REASONS } from "./launchers.ts";

/** The part of a labelled pod that is cached. */
export interface PodInfo extends KubernetesObject {
  /** A terminating pod is left out of the status, but its ports are still open. */
  isTerminating: boolean;
  isScheduled: boolean;
  /** Why no node can run it. */
  schedulingFailure?: string;
  /** It belongs to the proxy of a remote server, and its sidecar is its only container. */
  isProxy: boolean;
  ip?: string;
  namedPorts: [name: string, port: number][];
  /** Set if the pod was made for a stdio server. */
  launcher?: LauncherInfo;
  sidecar?: {
    port?: number;
    digest?: string;
    /** The revision of the feed's document that it reads. Not set for a proxy. */
    revision?: number;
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
  const isProxy = isProxyPod({ metadata, spec });
  const info = {
    metadata: slimMetadata(metadata),
    isTerminating: Boolean(metadata.deletionTimestamp),
    isScheduled: Boolean(spec?.nodeName),
    schedulingFailure: status?.conditions?.find(({ reason }) => reason === "Unschedulable")?.message,
    isProxy,
    ip: status?.podIP,
    namedPorts,
    launcher: launcherInfoOf({ spec, status }),
  };
  const container = (isProxy ? containers : initContainers).find(({ name }) => name === SIDECAR_NAME);
  if (!container || metadata.labels?.[INJECTED_LABEL] !== "true") return info;
  const statuses = isProxy ? status?.containerStatuses : status?.initContainerStatuses;
  const state = statuses?.find(({ name }) => name === SIDECAR_NAME);
  const sidecar = {
    port: container.ports?.find(({ name }) => name === PROXY_PORT_NAME)?.containerPort,
    digest: metadata.annotations?.[DIGEST_ANNOTATION],
    revision: isProxy ? undefined : Number(metadata.annotations?.[REVISION_ANNOTATION] ?? 1),
    redirectRules: initContainers.find(({ name }) => name === REDIRECT_NAME)?.args?.[0],
    isRunning: Boolean(state?.state?.running),
    isReady: state?.ready ?? false,
    waitingReason: statuses
      ?.filter(({ name }) => name === SIDECAR_NAME || name === REDIRECT_NAME)
      .map(({ state }) => state?.waiting?.reason)
      .find((reason) => reason && !STARTING_REASONS.includes(reason)),
  };
  return { ...info, sidecar };
}

/**
 * The labelled pods that serve a server of this kind. Any other is left over from before the kind changed, and gets
 * neither traffic nor credentials.
 */
export function servingPods(pods: readonly PodInfo[], { upstream }: MCPToolServerSpec): PodInfo[] {
  const kind = upstreamKindOf(upstream);
  return kind === "external" ? [] : pods.filter(({ isProxy }) => isProxy === (kind === "remote"));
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
