import type { ProtectedResource } from "../../control-plane/protected-server.ts";
import type { InternalRequest, InternalResponse } from "../../platform/http-client/internal-request.ts";
import { Pool } from "../../platform/http-client/pool.ts";
import { readableResponse } from "../../platform/http-client/readable-response.ts";
import type { ResponseHandler, UpstreamCall } from "../../platform/http-client/transfer.ts";
import { Refusal } from "../../platform/refusal.ts";
import { TrailingSlash } from "../trailing-slash.ts";
import type { Upstream, UpstreamRequest } from "../upstream.ts";
import { remoteRequestHeadersOf } from "./headers.ts";
import type { RemoteHealth } from "./health.ts";
import { RemoteTarget } from "./target.ts";

/**
 * A request is lost if the server closes the connection while it travels, and it cannot be sent again. Node, uvicorn and
 * Apache close an idle connection after 5 s, and not all of them say so in a Keep-Alive header.
 */
const IDLE_MS = 4000;

type Outgoing = Pick<UpstreamRequest, "method" | "endpoint" | "headers">;

/** The MCP server at `upstream.url`. A caller's query is never sent: the server gets the URL's own. */
export class RemoteHttpUpstream implements Upstream {
  readonly #health: RemoteHealth;
  readonly #pool: Pool<RemoteTarget>;
  /** The sidecar's own requests share no connection with callers. */
  readonly #internalPool: Pool<RemoteTarget>;
  readonly #trailingSlash = new TrailingSlash();

  constructor(health: RemoteHealth) {
    const options = { dial: health.connect.bind(health), idleMs: IDLE_MS };
    this.#health = health;
    this.#pool = new Pool(options);
    this.#internalPool = new Pool(options);
  }

  send(request: UpstreamRequest, handler: ResponseHandler): UpstreamCall {
    const { auth, call } = request.permit;
    return this.#send(this.#pool, auth.resource, request, call.body, handler);
  }

  fetch(resource: ProtectedResource, request: InternalRequest): Promise<InternalResponse> {
    const outgoing = { ...request, headers: Object.entries(request.headers).flat() };
    const body = request.body ? Buffer.from(request.body) : null;
    return readableResponse(
      (handler) => this.#send(this.#internalPool, resource, outgoing, body, handler),
      request.signal,
    ).catch((error) => Promise.reject(error instanceof Refusal ? new Error(error.message) : error));
  }

  async stop(): Promise<void> {
    await Promise.all([this.#pool.stop(), this.#internalPool.stop()]);
  }

  #send(
    pool: Pool<RemoteTarget>,
    { server, upstreamPath }: ProtectedResource,
    { method, endpoint, headers: given }: Outgoing,
    body: Buffer | null,
    handler: ResponseHandler,
  ): UpstreamCall {
    const target = RemoteTarget.of(server);
    const { search: query, href: configuredEndpoint, hostname } = target.url;
    const headers = remoteRequestHeadersOf(server, target, given);
    const send = (path: string, receiver: ResponseHandler): UpstreamCall =>
      pool.send(target, { method, path, headers, body }, receiver);
    return this.#trailingSlash.send(
      { method, path: upstreamPath, query, endpoint, configuredEndpoint, hostname, send },
      this.#health.observe(target, handler),
    );
  }
}
