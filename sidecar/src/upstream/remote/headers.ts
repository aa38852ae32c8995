import type { IncomingHttpHeaders } from "node:http";
import type { ProtectedServer } from "../../control-plane/protected-server.ts";
import { withConfiguredHeaders } from "../configured-headers.ts";
import type { RemoteTarget } from "./target.ts";

// A remote server belongs to another party, so only what MCP needs passes, in either direction.

const FOR_THE_SERVER = new Set([
  "accept",
  "content-type",
  "last-event-id",
  "mcp-method",
  "mcp-name",
  "mcp-protocol-version",
  "mcp-session-id",
  "x-request-id",
]);

const FOR_THE_CLIENT = [
  "allow",
  "content-encoding",
  "content-length",
  "content-type",
  "mcp-protocol-version",
  "mcp-session-id",
  "retry-after",
];

/**
 * Both lists have names and values, alternating. In `given`, the connector's header and every `x-scopeward-` header are
 * the sidecar's own: `requestHeadersOf` has removed the caller's.
 */
export function remoteRequestHeadersOf(
  server: ProtectedServer,
  { url, settings }: RemoteTarget,
  given: readonly string[],
): readonly string[] {
  const credentialHeader = server.document.connector?.header;
  const sent = ["host", url.host, "user-agent", "Scopeward"];
  for (let at = 0; at < given.length; at += 2) {
    const name = given[at] as string;
    const isAllowed =
      FOR_THE_SERVER.has(name) ||
      name === credentialHeader ||
      name.startsWith("mcp-param-") ||
      (settings.forwardsIdentity && name.startsWith("x-scopeward-"));
    if (isAllowed) sent.push(name, given[at + 1] as string);
  }
  return withConfiguredHeaders(server, sent);
}

/** The server's own Cache-Control is replaced, since it cannot know that each response is for one caller. */
export function remoteResponseHeadersOf(given: IncomingHttpHeaders): IncomingHttpHeaders {
  const kept: IncomingHttpHeaders = { "cache-control": "no-store, no-transform" };
  for (const name of FOR_THE_CLIENT) if (given[name] !== undefined) kept[name] = given[name];
  return kept;
}
