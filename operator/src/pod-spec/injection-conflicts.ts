import type { V1Pod } from "@kubernetes/client-node";
import type { MCPToolServer } from "@scopeward/crds";
import { launcherSettingsOf } from "./launcher.ts";
import { findLauncherConflicts } from "./launcher-conflicts.ts";
import { REDIRECT_NAME } from "./redirect.ts";
import { SIDECAR_NAME, TOKEN_VOLUME } from "./sidecar.ts";

/**
 * The reasons why the sidecar cannot be injected. Such a pod is refused, since skipping it would leave it unprotected.
 */
export function findInjectionConflicts(pod: V1Pod, server: MCPToolServer): string[] {
  const { spec } = pod;
  const { sidecar, upstream } = server.spec;
  const conflicts: string[] = [];
  const { containers = [], initContainers = [] } = spec ?? {};
  if (spec?.hostNetwork) conflicts.push("it has hostNetwork, so the server could be reached around the sidecar");
  for (const { name } of containers)
    if (name === SIDECAR_NAME || name === REDIRECT_NAME) conflicts.push(`the container name ${name} is reserved`);

  for (const { name, ports = [], volumeMounts = [] } of [...initContainers, ...containers].filter(
    ({ name }) => name !== SIDECAR_NAME,
  )) {
    const declared = (port: number): (typeof ports)[number] | undefined =>
      ports.find(({ containerPort, protocol = "TCP" }) => containerPort === port && protocol === "TCP");
    for (const field of ["port", "metricsPort"] as const) {
      if (declared(sidecar[field]))
        conflicts.push(
          `the containers ${name} and ${SIDECAR_NAME} both want port ${sidecar[field]} (change spec.sidecar.${field})`,
        );
    }
    if (upstream.port !== undefined && declared(upstream.port)?.hostPort)
      conflicts.push(`the container ${name} publishes the server's own port as a hostPort`);
    if (volumeMounts.some((mount) => mount.name === TOKEN_VOLUME.name)) {
      conflicts.push(`the container ${name} mounts ${TOKEN_VOLUME.name}, which is for the sidecar alone`);
    }
  }
  const launcher = launcherSettingsOf(server.spec);
  return launcher ? [...conflicts, ...findLauncherConflicts(pod, launcher)] : conflicts;
}
