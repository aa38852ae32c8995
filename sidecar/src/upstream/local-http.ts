import type { LocalUpstream } from "@scopeward/core";
import type { ProtectedResource, ProtectedServer } from "../control-plane/protected-server.ts";
import { Connection } from "../platform/http-client/connection.ts";
import type { InternalRequest, InternalResponse } from "../platform/http-client/internal-request.ts";
import { Pool } from "../platform/http-client/pool.ts";
import { readableResponse } from "../platform/http-client/readable-response.ts";
import type { OutgoingRequest } from "../platform/http-client/request.ts";
import type { ResponseHandler, UpstreamCall } from "../platform/http-client/transfer.ts";
import { LOOPBACK } from "../platform/loopback.ts";
import { withConfiguredHeaders } from "./configured-headers.ts";
import { TrailingSlash } from "./trailing-slash.ts";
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
  readonly #trailingSlash = new TrailingSlash();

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
    const { host, port, path: configuredEndpoint, query: fixedQuery } = settingsOf(resource.server);
    const { method, endpoint } = line;
    const headers = ["host", host, ...withConfiguredHeaders(resource.server, givenHeaders)];
    // The caller's query is dropped whole. Servers differ in which spellings of a name they take as the same parameter.
    const query = fixedQuery === undefined ? line.query : `?${fixedQuery}`;
    const send = (path: string, receiver: ResponseHandler): UpstreamCall =>
      pool.send(port, { method, path, headers, body }, receiver);
    return this.#trailingSlash.send(
      { method, path: resource.upstreamPath, query, endpoint, configuredEndpoint, send },
      handler,
    );
  }
}
