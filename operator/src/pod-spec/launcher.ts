import type { V1Container, V1Volume, V1VolumeMount } from "@kubernetes/client-node";
import { type MCPToolServerSpec, upstreamKindOf } from "@scopeward/crds";
import * as z from "zod";

// The launcher starts a stdio server's processes in the team's own container. An init container copies it to a volume.

export const LAUNCHER_NAME = "scopeward-launcher";
/** Where deploy/Dockerfile puts it. */
const PROGRAM_IN_IMAGE = "/app/scopeward-launcher";

export const PROGRAM_MOUNT: V1VolumeMount = { name: "scopeward-launcher", mountPath: "/.scopeward/bin" };
export const SOCKET_MOUNT: V1VolumeMount = { name: "scopeward-launcher-socket", mountPath: "/.scopeward/run" };
export const LAUNCHER_PROGRAM = `${PROGRAM_MOUNT.mountPath}/scopeward-launcher`;
export const LAUNCHER_SOCKET = `${SOCKET_MOUNT.mountPath}/launcher.sock`;

/** They are in memory, because the cluster autoscaler does not evict a pod that has an emptyDir on disk. */
export const LAUNCHER_VOLUMES: V1Volume[] = [
  { name: PROGRAM_MOUNT.name, emptyDir: { medium: "Memory", sizeLimit: "16Mi" } },
  { name: SOCKET_MOUNT.name, emptyDir: { medium: "Memory", sizeLimit: "1Mi" } },
];

export function isLauncherVolume({ name }: { name: string }): boolean {
  return LAUNCHER_VOLUMES.some((volume) => volume.name === name);
}

/** The fields of a stdio server that are fixed when a pod is created. */
export const launcherSettings = z.object({
  command: z.array(z.string()).optional(),
  container: z.string().optional(),
  credentialVariable: z.string().optional(),
});

export type LauncherSettings = z.output<typeof launcherSettings>;

/** Undefined unless it is a stdio server. */
export function launcherSettingsOf({ upstream, connector }: MCPToolServerSpec): LauncherSettings | undefined {
  if (upstreamKindOf(upstream) !== "stdio") return undefined;
  return { command: upstream.command, container: upstream.container, credentialVariable: connector?.env };
}

export function installerOf(image: string): V1Container {
  return {
    name: LAUNCHER_NAME,
    image,
    command: [PROGRAM_IN_IMAGE, "install", LAUNCHER_PROGRAM],
    // Equal requests and limits keep a pod in the Guaranteed class, and satisfy any LimitRange ratio.
    resources: { requests: { cpu: "50m", memory: "32Mi" }, limits: { cpu: "50m", memory: "32Mi" } },
    volumeMounts: [PROGRAM_MOUNT],
    terminationMessagePolicy: "FallbackToLogsOnError",
    securityContext: {
      runAsNonRoot: true,
      allowPrivilegeEscalation: false,
      readOnlyRootFilesystem: true,
      capabilities: { drop: ["ALL"] },
      seccompProfile: { type: "RuntimeDefault" },
    },
  };
}
