import type { ServerResponse } from "node:http";
import { checkRouteQuery } from "@scopeward/core";
import type { RequestedRoute } from "../../authn/request-info.ts";
import type { ProtectedResource, ProtectedServer } from "../../control-plane/protected-server.ts";
import { hasBody } from "../../mcp/request/body.ts";
import { Refusal } from "../../platform/refusal.ts";
import { checkOrigin, isPreflight } from "../cors.ts";

export interface HttpRouteMatch {
  to: "http-route";
  resource: ProtectedResource;
  route: RequestedRoute;
  query: string;
}

/**
 * Returns undefined if `spec.routes` lists nothing for the path. Only GET and HEAD pass, and never a body, so no
 * JSON-RPC message can reach the server this way, wherever the server takes them.
 */
export function matchHttpRoute(
  response: ServerResponse,
  server: ProtectedServer,
  path: string,
  query: string,
): HttpRouteMatch | { to: "preflight" } | Refusal | undefined {
  const request = response.req;
  const found = server.routes?.match(path) ?? "not_found";
  if (found === "not_found" || !server.onlyResource) return undefined;
  if (found === "ambiguous_path") return new Refusal(found);

  // Any page may embed what is public, but only a listed origin gets CORS headers.
  const { origin } = request.headers;
  const refusal = origin === undefined ? undefined : checkOrigin(response, origin, server);
  if (refusal && (found.scope !== undefined || isPreflight(request))) return refusal;
  if (isPreflight(request)) return { to: "preflight" };

  const isRead = request.method === "GET" || request.method === "HEAD";
  if (!isRead || hasBody(request)) return new Refusal("route_read_only");
  const queryRefusal = checkRouteQuery(query);
  if (queryRefusal) return new Refusal(queryRefusal);
  return { to: "http-route", resource: server.onlyResource, route: { ...found, path }, query };
}
