import type { V1Container, V1Probe, V1Volume } from "@kubernetes/client-node";
import { FEED_AUDIENCE } from "@scopeward/core";
import { type MCPToolServer, refOf, upstreamKindOf } from "@scopeward/crds";
import { LAUNCHER_SOCKET, SOCKET_MOUNT } from "./launcher.ts";

export const SIDECAR_NAME = "scopeward-sidecar";
export const PROXY_PORT_NAME = "scopeward";
const METRICS_PORT_NAME = "scopeward-admin";
const TOKEN_FOLDER = "/var/run/secrets/scopeward.dev/feed";
/** The sidecar's own default. Spelling it out in a pod would change the injection digest. */
const DEFAULT_APPROVAL_WAIT_MS = 30_000;

/** The memory limit grows with `maxRequestBytes`: several copies of a body are in memory while it is checked. */
function defaultResources(maxRequestBytes: number): object {
  const extraMiB = 8 * Math.max(0, Math.ceil(maxRequestBytes / 2 ** 20) - 4);
  return { requests: { cpu: "10m", memory: "96Mi" }, limits: { memory: `${320 + extraMiB}Mi` } };
}

/** What every sidecar of an installation has in common. */
export interface SidecarTemplate {
  image: string;
  feedUrl: string;
  feedCa: string;
  maxStalenessMs: number;
  approvalWaitMs: number;
  /** `OTEL_*` variables. */
  tracing?: Record<string, string>;
}

export const TOKEN_VOLUME: V1Volume = {
  name: "scopeward-feed-token",
  projected: {
    sources: [{ serviceAccountToken: { audience: FEED_AUDIENCE, path: "token", expirationSeconds: 3600 } }],
  },
};

/** The rest of the server's configuration comes over the feed, so that changing it restarts no pod. */
export function sidecarOf(
  { metadata, spec: { sidecar, upstream } }: MCPToolServer,
  template: SidecarTemplate,
): V1Container {
  const isStdio = upstreamKindOf(upstream) === "stdio";
  const probe = (path: string, periodSeconds: number, failureThreshold: number): V1Probe => ({
    httpGet: { path, port: sidecar.metricsPort },
    periodSeconds,
    failureThreshold,
    timeoutSeconds: 3,
  });
  const env = {
    SCOPEWARD_SERVER: refOf(metadata),
    SCOPEWARD_LISTEN: `:${sidecar.port}`,
    SCOPEWARD_METRICS_LISTEN: `:${sidecar.metricsPort}`,
    SCOPEWARD_FEED_URL: template.feedUrl,
    SCOPEWARD_FEED_CA: template.feedCa,
    SCOPEWARD_FEED_TOKEN_FILE: `${TOKEN_FOLDER}/token`,
    SCOPEWARD_MAX_STALENESS: `${template.maxStalenessMs / 1000}s`,
    ...(template.approvalWaitMs !== DEFAULT_APPROVAL_WAIT_MS && {
      SCOPEWARD_APPROVAL_WAIT: `${template.approvalWaitMs / 1000}s`,
    }),
    ...(isStdio && { SCOPEWARD_LAUNCHER_SOCKET: LAUNCHER_SOCKET }),
    ...template.tracing,
  };
  return {
    name: SIDECAR_NAME,
    image: template.image,
    args: ["sidecar"],
    // A native sidecar: it starts before the server, stops after it, and does not keep a Job alive.
    restartPolicy: "Always",
    env: [
      ...Object.entries(env).map(([name, value]) => ({ name, value })),
      { name: "SCOPEWARD_POD_ADDRESS", valueFrom: { fieldRef: { apiVersion: "v1", fieldPath: "status.podIP" } } },
    ],
    ports: [
      { name: PROXY_PORT_NAME, containerPort: sidecar.port },
      { name: METRICS_PORT_NAME, containerPort: sidecar.metricsPort },
    ],
    resources: (sidecar.resources ?? defaultResources(sidecar.maxRequestBytes)) as V1Container["resources"],
    volumeMounts: [
      { name: TOKEN_VOLUME.name, mountPath: TOKEN_FOLDER, readOnly: true },
      ...(isStdio ? [{ ...SOCKET_MOUNT, readOnly: true }] : []),
    ],
    terminationMessagePolicy: "FallbackToLogsOnError",
    // Starting needs no network, which a mesh may not have set up yet. Only readiness waits for the feed.
    startupProbe: probe("/livez", 1, 120),
    livenessProbe: probe("/livez", 10, 6),
    readinessProbe: probe("/readyz", 2, 3),
    // Enough for the restricted Pod Security level. No UID is set, since OpenShift assigns its own.
    securityContext: {
      runAsNonRoot: true,
      allowPrivilegeEscalation: false,
      readOnlyRootFilesystem: true,
      capabilities: { drop: ["ALL"] },
      seccompProfile: { type: "RuntimeDefault" },
    },
  };
}

export function envOf(container: V1Container | undefined, variable: string): string | undefined {
  return container?.env?.find(({ name }) => name === variable)?.value;
}
