import type { IncomingMessage, ServerResponse } from "node:http";
import type { ProtectedServer } from "../control-plane/protected-server.ts";
import { quote, Refusal } from "../platform/refusal.ts";

const EXPOSED = "WWW-Authenticate, Mcp-Session-Id, MCP-Protocol-Version, Retry-After";

/**
 * Refuses an origin that is not listed, which prevents CSRF and DNS rebinding. For a listed one, it sets the CORS
 * headers now, so that the page can read a refusal too.
 */
export function checkOrigin(response: ServerResponse, origin: string, server: ProtectedServer): Refusal | undefined {
  response.setHeader("vary", "Origin");
  if (!server.allowedOrigins.has(origin)) {
    const message = `The origin ${quote(origin)} is not in the server's allowedOrigins.`;
    return new Refusal("origin_not_allowed", { message });
  }
  setCorsHeaders(response, origin);
  return undefined;
}

export function setCorsHeaders(response: ServerResponse, origin: string): void {
  response.setHeader("access-control-allow-origin", origin).setHeader("access-control-expose-headers", EXPOSED);
}

export function isPreflight({ method, headers }: IncomingMessage): boolean {
  return method === "OPTIONS" && headers["access-control-request-method"] !== undefined;
}

/**
 * Allows any request header, because each revision adds some and `Mcp-Param-*` is open-ended. Cookies are not allowed.
 */
export function answerPreflight(response: ServerResponse): void {
  const headers = {
    "access-control-allow-methods": "GET, POST, DELETE",
    "access-control-allow-headers": response.req.headers["access-control-request-headers"] ?? "",
    "access-control-max-age": "600",
  };
  response.writeHead(204, headers).end();
}
