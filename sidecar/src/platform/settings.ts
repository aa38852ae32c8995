import { isIP } from "node:net";
import { relayedProbes, setting, tracingSettings } from "@scopeward/core";
import * as z from "zod";

export const sidecarSettings = z.object({
  SCOPEWARD_SERVER: z
    .string()
    .regex(/^[-a-z0-9]+\/[-a-z0-9]+$/, "must be namespace/name")
    .describe("The MCPToolServer, as `namespace/name`."),
  SCOPEWARD_FEED_URL: setting.secureOrigin.describe("The auth server's listener for sidecars."),
  SCOPEWARD_FEED_CA: z
    .string()
    .includes("-----BEGIN CERTIFICATE-----", "must be certificates in PEM")
    .optional()
    .describe("The CA of that listener, in PEM. Without it the system's CAs are trusted."),
  SCOPEWARD_FEED_TOKEN_FILE: z
    .string()
    .default("/var/run/secrets/scopeward.dev/feed/token")
    .describe("The projected token with which the sidecar proves who it is."),
  SCOPEWARD_LISTEN: setting.address.prefault(":15750").describe("The listener for MCP requests."),
  SCOPEWARD_POD_ADDRESS: z
    .string()
    .refine((text) => isIP(text) > 0, "must be an IP address")
    .optional()
    .describe("The address at which the server's other replicas reach this one. Defaults to the listener's."),
  SCOPEWARD_LAUNCHER_SOCKET: z
    .string()
    .optional()
    .describe("For a stdio server: the Unix socket of the launcher, which starts its processes."),
  SCOPEWARD_SEND_TIMEOUT: setting.duration
    .prefault("30s")
    .describe(
      "How long a caller may take to send the headers, or pause in a body. The whole request may take four times that.",
    ),
  SCOPEWARD_KEEP_ALIVE: setting.duration
    .prefault("15s")
    .describe("How long a stream may be silent before a comment is added."),
  SCOPEWARD_APPROVAL_WAIT: setting.durationOrZero
    .prefault("30s")
    .describe("How long a call is held for its approval, before its caller is given the link."),
  SCOPEWARD_METRICS_LISTEN: setting.address.prefault(":15751").describe("The listener for metrics and probes."),
  SCOPEWARD_MAX_STALENESS: setting.duration
    .prefault("5m")
    .describe("How long calls are still served with no heartbeat from the auth server."),
  SCOPEWARD_PROBES: setting.json
    .pipe(relayedProbes)
    .optional()
    .describe("The probes of the pod's other containers, which the sidecar relays."),
  SCOPEWARD_DRAIN_KEY: z
    .string()
    .optional()
    .describe("The key that the pod's preStop hook must send. Without it there is no `/drain`."),
  SCOPEWARD_DRAIN_DELAY: setting.duration
    .prefault("5s")
    .describe("How long a pod that is being deleted takes new calls."),
  SCOPEWARD_SHUTDOWN_GRACE: setting.duration
    .prefault("25s")
    .describe("How long calls in progress may take, after SIGTERM or a drain begins."),
  SCOPEWARD_MEMORY_LIMIT_MIB: setting.count
    .optional()
    .describe("The memory limit that the memory budget is derived from. Defaults to the container's."),
  SCOPEWARD_AUDIT_BUFFER_BYTES: setting.count
    .prefault("16777216")
    .describe(
      "How many bytes of audit events are buffered while the auth server is unavailable. Further events go to the log.",
    ),
  ...tracingSettings.shape,
});

export type SidecarSettings = z.output<typeof sidecarSettings>;
