import type { Rollout } from "@scopeward/auth-server/catalog";
import type { MCPToolServerSpec } from "@scopeward/crds";
import { SIDECAR_NAME } from "../../pod-spec/sidecar.ts";
import { type ConditionResult, ready, retrying, stalled, waiting } from "../../runtime/condition-result.ts";
import { hasNewestPolicy, isRedirected, namesOf, type PodInfo } from "../pods.ts";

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
  // Not stalled: the deployment that changed the server may be replacing these pods too.
  if (mismatched.length > 0)
    return retrying(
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

/**
 * A starting sidecar is waited for only if none is running, since it loads the newest policy before it accepts a call.
 */
export function policyLoadedCondition(pods: readonly PodInfo[], rollout: Rollout): ConditionResult {
  const failing = pods.filter(({ sidecar }) => sidecar?.waitingReason);
  if (failing.length > 0) {
    return retrying(
      "SidecarNotRunning",
      `The sidecar cannot run in these pods (${failing[0]?.sidecar?.waitingReason}): ${namesOf(failing)}. Run kubectl describe on one of them.`,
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
