import { type MCPToolServerSpec, upstreamKindOf } from "@scopeward/crds";
import * as z from "zod";
import { localUpstream, localUpstreamOf, remoteUpstream, remoteUpstreamOf } from "./upstream-http.ts";
import { stdioUpstream, stdioUpstreamOf } from "./upstream-stdio.ts";

/** No sidecar serves such a server. Only the auth server reads its document. */
const externalUpstream = z.strictObject({ kind: z.literal("external") });

/** How a sidecar reaches the MCP server. A 0.1.0 sidecar knows only the first form, and rejects the others. */
export const upstreamDocument = z.union([localUpstream, stdioUpstream, remoteUpstream, externalUpstream]);

export type UpstreamDocument = z.output<typeof upstreamDocument>;

export function upstreamDocumentOf(spec: MCPToolServerSpec): UpstreamDocument {
  switch (upstreamKindOf(spec.upstream)) {
    case "http":
      return localUpstreamOf(spec.upstream);
    case "stdio":
      return stdioUpstreamOf(spec);
    case "remote":
      return remoteUpstreamOf(spec.upstream);
    case "external":
      return { kind: "external" };
  }
}
