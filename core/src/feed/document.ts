import { createHash } from "node:crypto";
import { type MCPToolServer, type ScopePolicy, urlOf } from "@scopeward/crds";
import { compilePolicy } from "../policy/compile.ts";
import type { ServerDocument } from "./contract.ts";

/** An optional field is there only where it is used: a sidecar refuses a document with one that it does not know. */
export function documentOf(server: MCPToolServer, policies: readonly ScopePolicy[]): ServerDocument {
  const { displayName, upstream, sidecar, tokens, delegation, allowedOrigins = [] } = server.spec;
  const content = {
    url: urlOf(server),
    ...(displayName && { displayName }),
    upstream: {
      port: upstream.port,
      path: upstream.path,
      host: upstream.host ?? `127.0.0.1:${upstream.port}`,
      ...(upstream.transport === "SSE" && { transport: upstream.transport }),
    },
    ...(allowedOrigins.length > 0 && { allowedOrigins }),
    ...(tokens.requireDPoP && { requireDPoP: tokens.requireDPoP }),
    ...(delegation && { delegates: true as const }),
    maxRequestBytes: sidecar.maxRequestBytes,
    logLevel: sidecar.logLevel,
    policy: compilePolicy(server, policies),
  };
  return { version: createHash("sha256").update(JSON.stringify(content)).digest("hex").slice(0, 16), ...content };
}
