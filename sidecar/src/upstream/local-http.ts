import type { LocalUpstream } from "@scopeward/core";
import type { ProtectedResource, ProtectedServer } from "../control-plane/protected-server.ts";
import { Connection } from "../platform/http-client/connection.ts";
import type { InternalRequest, InternalResponse } from "../platform/http-client/internal-request.ts";
import { Pool } from "../platform/http-client/pool.ts";
import { readableResponse } from "../platform/http-client/readable-response.ts";
import type { OutgoingRequest } from "../platform/http-client/request.ts";
import type { ResponseHandler, UpstreamCall } from "../platform/http-client/transfer.ts";
import { LOOPBACK } from "../platform/loopback.ts";
import { RedirectingCall } from "./redirecting-call.ts";
import type { Upstream, UpstreamRequest } from "./upstream.ts";

/** Node and uvicorn close an idle connection after 5 s, and a request that is sent just then is lost. */
const IDLE_MS = 2000;
const CONNECT_MS = 5000;

type RequestLine = Pick<UpstreamRequest, "method" | "endpoint" | "query">;

function settingsOf({ document: { upstream } }: ProtectedServer): LocalUpstream {
  if (upstream.kind !== undefined) throw new Error("the server is not an HTTP server in this pod");
  return upstream;
}

function dial(port: number): Promise<Connection> {
  return new Connection({ ...LOOPBACK, port }).connected(CONNECT_MS);
}

/** The MCP server in this pod, over HTTP on the loopback interface. */
export class LocalHttpUpstream implements Upstream {
  /** By port. Once connected there is no timeout: a tool may run for as long as its caller waits. */
  readonly #pool = new Pool({ dial, idleMs: IDLE_MS });
  /** The sidecar's own requests share no connection with callers. */
  readonly #internalPool = new Pool({ dial, idleMs: 0 });
  /** Learnt from a redirect: whether the server wants `upstream.path` with a trailing slash. */
  #trailingSlash: { configuredPath: string; ending: string } | undefined;

  send(request: UpstreamRequest, handler: ResponseHandler): UpstreamCall {
    const { auth, call } = request.permit;
    return this.#send(this.#pool, auth.resource, request, request.headers, call.body, handler);
  }

  fetch(resource: ProtectedResource, request: InternalRequest): Promise<InternalResponse> {
    const { method, endpoint, signal } = request;
    const headers = Object.entries(request.headers).flat();
    const body = request.body ? Buffer.from(request.body) : null;
    const line = { method, endpoint, query: "" };
    return readableResponse(
      (handler) => this.#send(this.#internalPool, resource, line, headers, body, handler),
      signal,
    );
  }

  async stop(): Promise<void> {
    await Promise.all([this.#pool.stop(), this.#internalPool.stop()]);
  }

  #send(
    pool: Pool<number>,
    resource: ProtectedResource,
    line: RequestLine,
    givenHeaders: readonly string[],
    body: OutgoingRequest["body"],
    handler: ResponseHandler,
  ): UpstreamCall {
    const { host, port } = settingsOf(resource.server);
    const headers = ["host", host, ...givenHeaders];
    return new RedirectingCall(
      {
        send: (path, receiver) => pool.send(port, { method: line.method, path, headers, body }, receiver),
        redirectOf: (status, location) => this.#redirectOf(resource, line, status, location),
      },
      line.endpoint ?? this.#pathOf(resource) + line.query,
      handler,
    );
  }

  /**
   * Only a redirect between `/mcp` and `/mcp/` is followed. Policy is for one path, and a caller's header such as
   * X-Forwarded-Prefix can steer a redirect to another.
   */
  #redirectOf(
    resource: ProtectedResource,
    { method, endpoint, query }: RequestLine,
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
    this.#trailingSlash = {
      configuredPath: settingsOf(resource.server).path,
      ending: wanted.endsWith("/") ? "/" : "",
    };
    return wanted + query;
  }

  #pathOf({ server, upstreamPath }: ProtectedResource): string {
    if (this.#trailingSlash?.configuredPath !== settingsOf(server).path) return upstreamPath;
    return upstreamPath.replace(/\/$/, "") + this.#trailingSlash.ending;
  }
}
