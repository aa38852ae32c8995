import type { ResponseHandler, UpstreamCall } from "../platform/http-client/transfer.ts";
import { RedirectingCall } from "./redirecting-call.ts";

export interface EndpointRequest {
  method: string;
  /** The path of the MCP endpoint. */
  path: string;
  /** With its question mark, or empty. */
  query: string;
  /** For HTTP+SSE, the path and query that the server named for the session's messages. */
  endpoint: string | undefined;
  /** What was learnt about the slash is forgotten when this changes. */
  configuredEndpoint: string;
  /** If set, a redirect that names another host is not followed. */
  hostname?: string;
  send(pathAndQuery: string, handler: ResponseHandler): UpstreamCall;
}

/**
 * Follows a redirect between `/mcp` and `/mcp/`, and no other. Policy is for one path, and a caller's header such as
 * X-Forwarded-Prefix can steer a redirect to another. Only the location's path is used, so the request and its
 * credentials never go to another origin.
 */
export class TrailingSlash {
  #learnt: { configuredEndpoint: string; ending: string } | undefined;

  send(request: EndpointRequest, handler: ResponseHandler): UpstreamCall {
    return new RedirectingCall(
      { send: request.send, redirectOf: (status, location) => this.#redirectOf(request, status, location) },
      request.endpoint ?? this.#pathOf(request) + request.query,
      handler,
    );
  }

  #redirectOf(request: EndpointRequest, status: number, location: unknown): string | undefined {
    const { method, endpoint, query, configuredEndpoint, hostname } = request;
    // After 302 or 303, a POST may have been acted on.
    const isRepeatable = status === 301 || status === 307 || status === 308;
    if (!isRepeatable && !(method === "GET" && (status === 302 || status === 303))) return undefined;
    const path = endpoint?.replace(/\?.*/, "") ?? request.path;
    const url = URL.parse(String(location), `http://${hostname ?? "server"}${path}`);
    if (!url || (hostname && url.hostname !== hostname)) return undefined;
    const wanted = url.pathname;
    if (wanted.replace(/\/$/, "") !== path.replace(/\/$/, "")) return undefined;
    if (endpoint) return wanted + endpoint.slice(path.length);
    this.#learnt = { configuredEndpoint, ending: wanted.endsWith("/") ? "/" : "" };
    return wanted + query;
  }

  #pathOf({ path, configuredEndpoint }: EndpointRequest): string {
    return this.#learnt?.configuredEndpoint === configuredEndpoint
      ? path.replace(/\/$/, "") + this.#learnt.ending
      : path;
  }
}
