import type { V1Container, V1Pod } from "@kubernetes/client-node";
import { isLauncherVolume, LAUNCHER_NAME, type LauncherSettings } from "./launcher.ts";
import { SIDECAR_NAME } from "./sidecar.ts";
import { serverContainerOf, unwrappedContainersOf } from "./wrap-command.ts";

/** The reasons why the pod cannot run a stdio server. */
export function findLauncherConflicts(pod: V1Pod, settings: LauncherSettings): string[] {
  const containers = unwrappedContainersOf(pod);
  const initContainers = (pod.spec?.initContainers ?? []).filter(
    ({ name }) => name !== SIDECAR_NAME && name !== LAUNCHER_NAME,
  );
  return [
    ...(["shareProcessNamespace", "hostPID"] as const)
      .filter((field) => pod.spec?.[field])
      .map((field) => `it has ${field}, so the server's process could read the sidecar's token`),
    ...containers
      .filter(({ name }) => name === LAUNCHER_NAME)
      .map(({ name }) => `the container name ${name} is reserved`),
    ...[...initContainers, ...containers].flatMap(findLauncherMounts),
    ...findCommandConflicts(pod, settings),
  ];
}

function findLauncherMounts({ name, volumeMounts = [] }: V1Container): string[] {
  return volumeMounts
    .filter(isLauncherVolume)
    .map((mount) => `the container ${name} mounts ${mount.name}, which only Scopeward may mount`);
}

function findCommandConflicts(pod: V1Pod, settings: LauncherSettings): string[] {
  const container = serverContainerOf(pod, settings);
  if (!container) {
    const names = (pod.spec?.containers ?? []).map(({ name }) => name).join(", ");
    return [`spec.upstream.container is ${settings.container}, but the pod's containers are: ${names}`];
  }
  if (settings.command || container.command?.length) return [];
  return [
    `the container ${container.name} has no command, and its image's ENTRYPOINT cannot be read at admission. ` +
      `Show it with: docker image inspect --format '{{json .Config.Entrypoint}} {{json .Config.Cmd}}' ${container.image} ` +
      "and put the program and its arguments in the MCPToolServer's spec.upstream.command, or in the container's command",
  ];
}
