import type { UpstreamSpec } from "@scopeward/crds";
import * as z from "zod";

/** An HTTP server in the pod. It has no `kind`, because a 0.1.0 sidecar would reject that field. */
export const localUpstream = z.strictObject({
  kind: z.undefined().optional(),
  port: z.number(),
  path: z.string(),
  host: z.string(),
  transport: z.literal("SSE").optional(),
});

export const remoteUpstream = z.strictObject({
  kind: z.literal("remote"),
  url: z.string(),
  transport: z.literal("SSE").optional(),
});

export type LocalUpstream = z.output<typeof localUpstream>;
export type RemoteUpstream = z.output<typeof remoteUpstream>;

export function localUpstreamOf({ port = 0, path, host, transport }: UpstreamSpec): LocalUpstream {
  return { port, path, host: host ?? `127.0.0.1:${port}`, ...(transport === "SSE" && { transport }) };
}

export function remoteUpstreamOf({ url = "", transport }: UpstreamSpec): RemoteUpstream {
  return { kind: "remote", url, ...(transport === "SSE" && { transport }) };
}
