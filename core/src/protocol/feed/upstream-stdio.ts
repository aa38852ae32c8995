import { durationMs, type MCPToolServerSpec, STDIO_DEFAULTS } from "@scopeward/crds";
import * as z from "zod";

/**
 * A stdio program. The command is not here: it is fixed when the pod is created, so that neither the auth server nor the
 * sidecar can choose what runs in a team's container.
 */
export const stdioUpstream = z.strictObject({
  kind: z.literal("stdio"),
  processPer: z.enum(["Session", "Subject", "Pod"]),
  maxProcesses: z.number(),
  idleTimeoutMs: z.number(),
  hidesRoots: z.literal(true).optional(),
  /** The environment variable for the connector's credential. */
  credentialVariable: z.string().optional(),
});

export type StdioUpstream = z.output<typeof stdioUpstream>;

export function stdioUpstreamOf({ upstream, connector }: MCPToolServerSpec): StdioUpstream {
  return {
    kind: "stdio",
    processPer: upstream.processPer ?? STDIO_DEFAULTS.processPer,
    maxProcesses: upstream.maxProcesses ?? STDIO_DEFAULTS.maxProcesses,
    idleTimeoutMs: durationMs(upstream.idleTimeout ?? STDIO_DEFAULTS.idleTimeout),
    ...(upstream.hideRoots && { hidesRoots: true }),
    ...(connector?.env && { credentialVariable: connector.env }),
  };
}
