import type { ServerResponse } from "node:http";
import { LEGACY_OAUTH, RESOURCE_METADATA_PREFIX } from "@scopeward/core";
import type { ProtectedResource, ProtectedServer } from "../control-plane/protected-server.ts";
import { pathAndQueryOf } from "../mcp/request/target.ts";
import { Refusal } from "../platform/refusal.ts";
import { checkOrigin, isPreflight, setCorsHeaders } from "./cors.ts";
import { type HttpRouteMatch, matchHttpRoute } from "./http-routes/match.ts";

export type Route =
  | HttpRouteMatch
  | { to: "mcp"; resource: ProtectedResource; query: string }
  | { to: "metadata"; resource: ProtectedResource }
  | { to: "legacy-metadata" | "authorize" | "token" | "preflight" };

/** Some clients send `{}` or `null` with every request. No message fits in so few bytes. */
const MAX_IGNORED_BODY_BYTES = 8;

/**
 * Paths are compared without normalizing, and an MCP request is always sent to the configured path, so only
 * `spec.routes` can reach another. It also sets the response's CORS headers.
 */
export function routeOf(response: ServerResponse, server: ProtectedServer): Route | Refusal {
  const request = response.req;
  const { method, headers } = request;
  const url = pathAndQueryOf(request);
  const queryStart = url.indexOf("?");
  const written = queryStart < 0 ? url : url.slice(0, queryStart);
  const path = written.endsWith("/") ? written.slice(0, -1) : written;

  const resource = server.resourceAt(path);
  if (!resource)
    return (
      matchHttpRoute(response, server, written, url.slice(written.length)) ?? routeOutsideMcp(response, path, server)
    );
  const refusal = headers.origin === undefined ? undefined : checkOrigin(response, headers.origin, server);
  if (refusal) return refusal;
  if (method !== "POST") {
    if (isPreflight(request)) return { to: "preflight" };
    if (method !== "GET" && method !== "DELETE" && method !== "HEAD") return new Refusal("method_not_allowed");
    // A body within this limit, or a chunked one, is ignored: it is never read and never forwarded.
    if (Number(headers["content-length"]) > MAX_IGNORED_BODY_BYTES) return new Refusal("unexpected_body");
  }
  if (queryStart < 0) return { to: "mcp", resource, query: "" };
  const query = url.slice(queryStart);
  return new URLSearchParams(query).has("access_token")
    ? new Refusal("token_in_query")
    : { to: "mcp", resource, query };
}

/** Discovery and the token endpoint allow any origin, as they do at the auth server. */
function routeOutsideMcp(response: ServerResponse, path: string, server: ProtectedServer): Route | Refusal {
  const { method } = response.req;
  if (path === LEGACY_OAUTH.token || path.startsWith("/.well-known/")) {
    setCorsHeaders(response, "*");
    if (isPreflight(response.req)) return { to: "preflight" };
  }
  // A sidecar protects one server, so metadata at the root path can only mean that server.
  const described = path.startsWith(RESOURCE_METADATA_PREFIX) ? path.slice(RESOURCE_METADATA_PREFIX.length) : undefined;
  const resource = described ? server.resourceAt(described) : described === "" && server.onlyResource;
  const isRead = method === "GET" || method === "HEAD";
  if (resource && isRead) return { to: "metadata", resource };
  if (path === LEGACY_OAUTH.metadata && isRead) return { to: "legacy-metadata" };
  if (path === LEGACY_OAUTH.authorize && method === "GET") return { to: "authorize" };
  if (path === LEGACY_OAUTH.token && method === "POST") return { to: "token" };
  const endpoint = server.onlyResource
    ? server.onlyResource.path || "/"
    : `${server.document.url}, where a value has up to 128 letters, digits and - _ . ~ and does not start with a dot`;
  return new Refusal("not_found", { message: `The MCP endpoint is ${endpoint}.` });
}
