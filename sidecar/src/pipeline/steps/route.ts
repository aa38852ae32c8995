import { randomUUID } from "node:crypto";
import type { ServerResponse } from "node:http";
import { SIDECAR_DETECTION, validRequestId } from "@scopeward/core";
import type { IncomingRequest } from "../../mcp/request/incoming-request.ts";
import { unlessRefused } from "../../platform/refusal.ts";
import { answerSidecarDetection, answerWithoutToken } from "../discovery.ts";
import type { Received, Routed, RoutedToHttp } from "../results.ts";
import { routeOf } from "../routes.ts";
import type { Services } from "../services.ts";
import { RequestSpan } from "../span.ts";

export function receive(
  { tracing }: Pick<Services, "tracing">,
  request: IncomingRequest,
  response: ServerResponse,
): Received {
  const { headers } = request;
  const requestId = validRequestId(headers["x-request-id"]) ?? randomUUID();
  // Set on the request, so that it reaches the server and any other replica.
  headers["x-request-id"] ??= requestId;
  const span = tracing && new RequestSpan(tracing, headers);
  return { request, response, requestId, receivedAt: performance.now(), span };
}

/** Returns undefined if the request is not for the server, and has been answered. */
export function route(
  { state, sessions, tokenRelay }: Pick<Services, "state" | "sessions" | "tokenRelay">,
  received: Received,
): Routed | RoutedToHttp | undefined {
  const { request, response } = received;
  if (request.url === SIDECAR_DETECTION.path) return void answerSidecarDetection(response, sessions);
  const server = unlessRefused(state.current());
  const found = unlessRefused(routeOf(response, server));
  if (found.to === "http-route")
    return { ...received, resource: found.resource, query: found.query, route: found.route };
  if (found.to !== "mcp") return void answerWithoutToken(tokenRelay, response, found, server);
  return { ...received, resource: found.resource, query: found.query };
}
