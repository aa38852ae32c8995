import type { ServerResponse } from "node:http";
import { LEGACY_OAUTH, METADATA_PREFIX } from "@scopeward/core";
import type { ProtectedServer } from "../feed/protected-server.ts";
import { Refusal } from "../refusal.ts";
import { admitOrigin, isPreflight, shareWith } from "./origins.ts";

export type Route =
  { to: "mcp"; query: string } | { to: "metadata" | "legacy-metadata" | "authorize" | "token" | "preflight" };

const MCP: Route = { to: "mcp", query: "" };

/**
 * Paths are compared as they are written, and the server is sent one of our own, so no spelling reaches anything else.
 * It also says on the response which pages may read it.
 */
export function routeOf(response: ServerResponse, server: ProtectedServer): Route | Refusal {
  const request = response.req;
  const { method, url = "", headers } = request;
  const queryStart = url.indexOf("?");
  const written = queryStart < 0 ? url : url.slice(0, queryStart);
  const path = written.endsWith("/") ? written.slice(0, -1) : written;

  if (path !== server.path) return routeBeside(response, path, server);
  const refusal = headers.origin === undefined ? undefined : admitOrigin(response, headers.origin, server);
  if (refusal) return refusal;
  if (method !== "POST") {
    if (isPreflight(request)) return { to: "preflight" };
    if (method !== "GET" && method !== "DELETE") return new Refusal("method_not_allowed");
    // One in chunks may be empty. It is never read, and never forwarded.
    if (Number(headers["content-length"]) > 0) return new Refusal("unexpected_body");
  }
  if (queryStart < 0) return MCP;
  const query = url.slice(queryStart);
  return new URLSearchParams(query).has("access_token") ? new Refusal("token_in_query") : { to: "mcp", query };
}

/** Discovery and tokens are open to any page, as they are at the auth server. */
function routeBeside(response: ServerResponse, path: string, server: ProtectedServer): Route | Refusal {
  const { method } = response.req;
  if (path === LEGACY_OAUTH.token || path.startsWith("/.well-known/")) {
    shareWith(response, "*");
    if (isPreflight(response.req)) return { to: "preflight" };
  }
  // A sidecar has one server, so a request for the root form that is routed here can mean no other.
  const isMetadata = path === METADATA_PREFIX + server.path || path === METADATA_PREFIX;
  if (isMetadata && (method === "GET" || method === "HEAD")) return { to: "metadata" };
  if (path === LEGACY_OAUTH.metadata && method === "GET") return { to: "legacy-metadata" };
  if (path === LEGACY_OAUTH.authorize && method === "GET") return { to: "authorize" };
  if (path === LEGACY_OAUTH.token && method === "POST") return { to: "token" };
  return new Refusal("not_found", { message: `The MCP endpoint is ${server.path || "/"}.` });
}
