import type { ServerResponse } from "node:http";
import { PEER_HEADERS, SIDECAR_DETECTION } from "@scopeward/core";
import type { ProtectedServer } from "../control-plane/protected-server.ts";
import type { TokenRelay } from "../control-plane/token-relay.ts";
import type { SessionRegistry } from "../sessions/session-registry.ts";
import { answerPreflight } from "./cors.ts";
import type { Route } from "./routes.ts";

/** Answers the routes that need no token: CORS preflights, discovery, and the OAuth endpoints that older clients expect. */
export function answerWithoutToken(
  tokenRelay: TokenRelay,
  response: ServerResponse,
  route: Route,
  server: ProtectedServer,
): void {
  if (route.to === "preflight") answerPreflight(response);
  else if (route.to === "token") void tokenRelay.relay(response);
  else if (route.to === "authorize") redirectToAuthorize(response, server);
  else answerJson(response, route.to === "metadata" ? server.metadataOf(route.resource) : legacyMetadataOf(server));
}

/**
 * Shows the operator that a sidecar listens here. For another replica, it also answers the challenge to prove its
 * identity.
 */
export function answerSidecarDetection(response: ServerResponse, { sealer, pod }: SessionRegistry): void {
  const challenge = response.req.headers[PEER_HEADERS.challenge];
  // The proxied call follows on this connection, so keep it open even during a drain, which closes other connections.
  const proof = challenge && { [PEER_HEADERS.proof]: sealer.proofOf(pod, String(challenge)), connection: "keep-alive" };
  response.writeHead(204, { [SIDECAR_DETECTION.header]: "1", ...proof }).end();
}

export function answerJson(response: ServerResponse, json: string): void {
  response.writeHead(200, { "content-type": "application/json" }).end(json);
}

/** Clients of 2025-03-26 know nothing of `resource`, and look for the auth server on the MCP server's own origin. */
function legacyMetadataOf({ issuer, url }: ProtectedServer): string {
  return JSON.stringify({
    issuer,
    authorization_endpoint: `${url.origin}/authorize`,
    token_endpoint: `${issuer}/token`,
    registration_endpoint: `${issuer}/register`,
    response_types_supported: ["code"],
    grant_types_supported: ["authorization_code", "refresh_token"],
    token_endpoint_auth_methods_supported: ["none", "client_secret_post", "client_secret_basic"],
    code_challenge_methods_supported: ["S256"],
  });
}

function redirectToAuthorize(response: ServerResponse, { issuer, url, onlyResource }: ProtectedServer): void {
  const { searchParams } = new URL(response.req.url ?? "", issuer);
  // If the URL has parameters, the auth server tells the client to name a complete resource.
  if (!searchParams.get("resource")) searchParams.set("resource", onlyResource?.audience ?? url.origin);
  response.writeHead(302, { location: `${issuer}/authorize?${searchParams}`, "cache-control": "no-store" }).end();
}
