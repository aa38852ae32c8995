import type { Rollout } from "@scopeward/auth-server/catalog";
import type { MCPToolServerSpec } from "@scopeward/crds";
import { changedLauncherFields } from "../../pod-spec/injected-launcher.ts";
import { SIDECAR_NAME } from "../../pod-spec/sidecar.ts";
import { type ConditionResult, ready, retrying, stalled, waiting, warning } from "../../runtime/condition-result.ts";
import { hasNewestPolicy, isRedirected, namesOf, type PodInfo } from "../pods.ts";
import { describeWithCommands, restartAdviceFor } from "./restart-advice.ts";

/** The fields in use that make a sidecar of revision 1 reject the server's document, and so refuse every call. */
function fieldsOfRevision2({ upstream, routes }: MCPToolServerSpec): string[] {
  const isUsed = {
    "upstream.transport: Stdio": upstream.transport === "Stdio",
    "upstream.headers": upstream.headers?.length,
    "upstream.query": upstream.query,
    routes: routes?.length,
  };
  return Object.entries(isUsed).flatMap(([field, used]) => (used ? field : []));
}

/** `Injected` for a remote or an external server, if labelled pods are left from when it was of another kind. */
export function leftoverPodsCondition(pods: readonly PodInfo[]): ConditionResult | undefined {
  const leftover = pods.filter(({ isProxy, isTerminating }) => !isProxy && !isTerminating);
  if (leftover.length === 0) return undefined;
  return warning(
    "PodsNotUsed",
    `These pods have the server's label but get no traffic, since the server does not run in them any more: ${namesOf(leftover)}. Delete their workload, or remove the label from its template.`,
  );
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
  const newFields = fieldsOfRevision2(spec);
  const tooOld = newFields.length > 0 ? pods.filter(({ sidecar }) => sidecar?.revision === 1) : [];
  if (tooOld.length > 0)
    return retrying(
      "SidecarTooOld",
      describeWithCommands(
        `refuse every call, because their sidecar is too old for ${newFields.join(" and ")}`,
        tooOld,
      ),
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
  const changed = pods.filter(({ launcher }) => changedLauncherFields(launcher, spec).length > 0);
  if (changed.length > 0) {
    const fields = new Set(changed.flatMap(({ launcher }) => changedLauncherFields(launcher, spec)));
    return retrying(
      "SidecarMismatch",
      describeWithCommands(`were made before ${[...fields].sort().join(" and ")} changed`, changed),
    );
  }
  const old = pods.filter(({ sidecar }) => sidecar?.digest !== digest);
  if (old.length > 0) return warning("SidecarOutdated", describeWithCommands("run an old sidecar", old));
  return pods.length > 0
    ? ready("Injected", "Every labelled pod has the sidecar.")
    : ready("NoPods", "No pod has the server's label.");
}

/**
 * A starting sidecar is waited for only if none is running, since it loads the newest policy before it accepts a call.
 */
export function policyLoadedCondition(
  pods: readonly PodInfo[],
  spec: MCPToolServerSpec,
  rollout: Rollout,
): ConditionResult {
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
  // The chart's sidecar.image can give an old sidecar even to a new pod.
  const newFields = fieldsOfRevision2(spec).join(" and ");
  const ifTooOld =
    newFields &&
    `. If it says policy_unsupported, they need a newer sidecar for ${newFields}. ${restartAdviceFor(behind)}`;
  return waiting(
    "PolicyPending",
    `The sidecars of these pods have not confirmed the newest policy: ${namesOf(behind)}. ${hint}${ifTooOld || "."}`,
  );
}

/** For a stdio server. A launcher that is starting is waited for only if all of them are. */
export function launcherRunningCondition(pods: readonly PodInfo[]): ConditionResult {
  const failing = pods.filter(({ launcher }) => launcher?.failure);
  if (failing.length > 0)
    return retrying(
      "LauncherNotRunning",
      `No stdio process can start in these pods: ${namesOf(failing)}. ${failing[0]?.launcher?.failure}.`,
    );
  return pods.length > 0 && pods.every(({ launcher }) => launcher?.isStarting)
    ? waiting("LauncherStarting", `The server's container is starting in these pods: ${namesOf(pods)}.`)
    : ready("LauncherRunning", "No pod's launcher has failed.");
}
