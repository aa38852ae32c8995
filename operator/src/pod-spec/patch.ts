import { hash } from "node:crypto";
import type { V1Container, V1Pod } from "@kubernetes/client-node";
import { INJECTED_LABEL, type MCPToolServer, PORT_LABEL } from "@scopeward/crds";
import type { JsonPatch } from "../kubernetes/api.ts";
import { drainHooks, drainSecondsOf } from "./drain.ts";
import { installerOf, isLauncherVolume, LAUNCHER_NAME, LAUNCHER_VOLUMES, launcherSettingsOf } from "./launcher.ts";
import { relayProbes } from "./probes.ts";
import { REDIRECT_NAME, redirectOf } from "./redirect.ts";
import { SIDECAR_NAME, type SidecarTemplate, sidecarOf, TOKEN_VOLUME } from "./sidecar.ts";
import { isWrapped, wrapCommand } from "./wrap-command.ts";

export const DIGEST_ANNOTATION = "scopeward.dev/sidecar-digest";
const NON_ROOT_UID = 65532;

/** A digest of the containers that would be injected now. A pod with a different digest is outdated. */
export function injectionDigest(server: MCPToolServer, template: SidecarTemplate): string {
  const containers = [sidecarOf(server, template), redirectOf(server.spec, template.image)];
  const launcher = launcherSettingsOf(server.spec);
  const parts = launcher ? [...containers, installerOf(template.image), launcher] : containers;
  return hash("sha256", JSON.stringify(parts), "hex").slice(0, 16);
}

/**
 * An idempotent JSON patch for the raw pod, so that fields unknown to this release are kept. `drainKey` is a secret
 * shared by this pod's preStop hooks and its sidecar.
 */
export function injectionPatch(
  pod: V1Pod,
  server: MCPToolServer,
  template: SidecarTemplate,
  drainKey: string,
): JsonPatch {
  const digest = injectionDigest(server, template);
  const { initContainers = [], volumes = [] } = pod.spec ?? {};
  const position = initContainers.findIndex(({ name }) => name === SIDECAR_NAME);
  const launcher = launcherSettingsOf(server.spec);
  const ownVolumes = volumes.filter((volume) => volume.name !== TOKEN_VOLUME.name && !isLauncherVolume(volume));
  const commonPatch: JsonPatch = [
    { op: "add", path: "/spec/volumes", value: [...ownVolumes, TOKEN_VOLUME, ...(launcher ? LAUNCHER_VOLUMES : [])] },
    {
      op: "add",
      path: "/metadata/labels",
      value: { ...pod.metadata?.labels, [INJECTED_LABEL]: "true", [PORT_LABEL]: String(server.spec.sidecar.port) },
    },
    { op: "add", path: "/metadata/annotations", value: { ...pod.metadata?.annotations, [DIGEST_ANNOTATION]: digest } },
  ];
  // On reinvocation, keep the edits of other webhooks, such as a mesh's changes to the probes. Only restore
  // restartPolicy, which an old webhook drops.
  if (position >= 0 && pod.metadata?.annotations?.[DIGEST_ANNOTATION] === digest && (!launcher || isWrapped(pod))) {
    return [...commonPatch, { op: "add", path: `/spec/initContainers/${position}/restartPolicy`, value: "Always" }];
  }

  const { metricsPort } = server.spec.sidecar;
  const { patch: probePatch, probes } = relayProbes(pod, metricsPort);
  const sidecar = adaptToPod(sidecarOf(server, template), pod, {
    // Escape $, since Kubernetes expands $(NAME) in a value.
    SCOPEWARD_PROBES: JSON.stringify(probes).replaceAll("$", "\\u0024"),
    SCOPEWARD_DRAIN_KEY: drainKey,
    SCOPEWARD_SHUTDOWN_GRACE: `${Math.min(drainSecondsOf(pod), 86_400)}s`,
  });
  // The redirect runs first, so that it is in place before any container can listen.
  const redirect = redirectOf(server.spec, template.image) ?? [];
  const wrapping = wrapCommand(pod, launcher);
  const installer = launcher ? adaptToPod(installerOf(template.image), pod, wrapping.variables) : [];
  const others = initContainers.filter(({ name }) => ![SIDECAR_NAME, REDIRECT_NAME, LAUNCHER_NAME].includes(name));
  return [
    ...commonPatch,
    { op: "add", path: "/spec/initContainers", value: [redirect, others, installer, sidecar].flat() },
    ...wrapping.patch,
    ...probePatch,
    ...drainHooks(pod, metricsPort, drainKey),
  ];
}

function adaptToPod(injected: V1Container, { spec }: V1Pod, variables: Record<string, string>): V1Container {
  // If the pod runs as root our container would inherit that, and runAsNonRoot would keep it from starting.
  const user = spec?.securityContext?.runAsUser === 0 && { runAsUser: NON_ROOT_UID };
  return {
    ...injected,
    env: [...(injected.env ?? []), ...Object.entries(variables).map(([name, value]) => ({ name, value }))],
    securityContext: { ...injected.securityContext, ...user },
  };
}
