import type { Service } from "@scopeward/core";
import type { Permit } from "../authz/authorizer.ts";
import type { ProtectedResource } from "../control-plane/protected-server.ts";
import { Connection } from "../platform/http-client/connection.ts";
import type { InternalResponse } from "../platform/http-client/node-request.ts";
import { Pool } from "../platform/http-client/pool.ts";
import { readableReply } from "../platform/http-client/readable-reply.ts";
import type { ResponseHandler, Transfer } from "../platform/http-client/transfer.ts";
import { LOOPBACK } from "../platform/loopback.ts";

/** Node and uvicorn close an idle connection after 5 s, and a request that meets the close is lost. */
const IDLE_MS = 2000;
const CONNECT_MS = 5000;

export interface UpstreamRequest {
  permit: Permit;
  method: string;
  query: string;
  /** Under HTTP+SSE, the path and query that the server has named for a session's messages. */
  endpoint: string | undefined;
  headers: string[];
  /** Set once it has been redirected to this path and query. */
  redirectedTo?: string;
}

/** One that the sidecar makes for itself. */
export interface InternalRequest {
  method: "GET" | "POST" | "DELETE";
  endpoint?: string;
  headers: Record<string, string>;
  body?: string;
  signal: AbortSignal;
}

function dial(port: number): Promise<Connection> {
  return new Connection({ ...LOOPBACK, port }).connected(CONNECT_MS);
}

/** The MCP server in this pod. Nothing is ever retried: a call that may have been delivered must not run twice. */
export class LocalHttpUpstream implements Service {
  /** By port. Once connected there is no time limit: a tool may think for as long as the caller will wait. */
  readonly #pool = new Pool({ dial, idleMs: IDLE_MS });
  /** The sidecar's own requests share no connection, and their replies are read by the same parser as a call's. */
  readonly #ownPool = new Pool({ dial, idleMs: 0 });

  /** How the server spells `upstream.path`, where that differs by a final slash. */
  #spelling: { given: string; ending: string } | undefined;

  send(
    { permit, method, query, endpoint, headers, redirectedTo }: UpstreamRequest,
    handler: ResponseHandler,
  ): Transfer {
    const { server, resource } = permit.auth;
    const path = redirectedTo ?? endpoint ?? this.#pathOf(resource) + query;
    return this.#pool.send(server.document.upstream.port, { method, path, headers, body: permit.call.body }, handler);
  }

  async fetch(
    resource: ProtectedResource,
    { method, endpoint, headers, body, signal }: InternalRequest,
  ): Promise<InternalResponse> {
    const { host, port } = resource.server.document.upstream;
    const request = {
      method,
      headers: Object.entries({ ...headers, host }).flat(),
      body: body ? Buffer.from(body) : null,
    };
    const send = (path: string): Promise<InternalResponse> =>
      readableReply((handler) => this.#ownPool.send(port, { ...request, path }, handler), signal);
    const reply = await send(endpoint ?? this.#pathOf(resource));
    const asked = { method, endpoint, query: "" };
    const wanted = this.#follow(resource, asked, reply.statusCode, reply.headers.location);
    if (!wanted) return reply;
    reply.body.destroy();
    return send(wanted);
  }

  /** The request to send in place of one that was redirected, once, between `/mcp` and `/mcp/`. It has not been acted on. */
  respell(request: UpstreamRequest, status: number, location: unknown): UpstreamRequest | undefined {
    if (request.redirectedTo) return undefined;
    const redirectedTo = this.#follow(request.permit.auth.resource, request, status, location);
    return redirectedTo === undefined ? undefined : { ...request, redirectedTo };
  }

  /** Policy is for one path, and a caller's header such as X-Forwarded-Prefix can steer a redirect to another. */
  #follow(
    resource: ProtectedResource,
    { method, endpoint, query }: Pick<UpstreamRequest, "method" | "endpoint" | "query">,
    status: number,
    location: unknown,
  ): string | undefined {
    // After 302 or 303, a POST may have been acted on.
    const isRepeatable = status === 301 || status === 307 || status === 308;
    if (!isRepeatable && !(method === "GET" && (status === 302 || status === 303))) return undefined;
    const path = endpoint?.replace(/\?.*/, "") ?? resource.upstreamPath;
    const wanted = URL.parse(String(location), `http://server${path}`)?.pathname;
    if (wanted?.replace(/\/$/, "") !== path.replace(/\/$/, "")) return undefined;
    if (endpoint) return wanted + endpoint.slice(path.length);
    this.#spelling = { given: resource.server.document.upstream.path, ending: wanted.endsWith("/") ? "/" : "" };
    return wanted + query;
  }

  #pathOf({ server, upstreamPath }: ProtectedResource): string {
    if (this.#spelling?.given !== server.document.upstream.path) return upstreamPath;
    return upstreamPath.replace(/\/$/, "") + this.#spelling.ending;
  }

  async stop(): Promise<void> {
    await Promise.all([this.#pool.stop(), this.#ownPool.stop()]);
  }
}
