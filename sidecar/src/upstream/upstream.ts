import type { Service } from "@scopeward/core";
import type { Dispatcher } from "undici";
import type { Place, ProtectedServer } from "../feed/protected-server.ts";
import type { Permit } from "../guards/guards.ts";
import { Agent } from "./agent.ts";
import { LOOPBACK } from "./loopback.ts";

/** Node and uvicorn close an idle connection after 5 s, and a request that meets the close is lost. */
const IDLE_MS = 2000;

export interface UpstreamRequest {
  permit: Permit;
  method: string;
  query: string;
  /** Under HTTP+SSE, the path and query that the server has named for a session's messages. */
  endpoint: string | undefined;
  headers: string[];
  /** Set once it has been redirected to this path. */
  redirectedTo?: string;
}

/** One that the sidecar makes for itself. */
export interface OwnRequest {
  method: "GET" | "POST" | "DELETE";
  endpoint?: string;
  headers: Record<string, string>;
  body?: string;
  signal: AbortSignal;
}

/** The MCP server in this pod. Nothing is ever retried: a call that may have been delivered must not run twice. */
export class Upstream implements Service {
  readonly #agent = new Agent({
    allowH2: false,
    keepAliveTimeout: IDLE_MS,
    keepAliveMaxTimeout: IDLE_MS,
    connect: { lookup: LOOPBACK.lookup, timeout: 5000 },
    autoSelectFamily: LOOPBACK.autoSelectFamily,
    autoSelectFamilyAttemptTimeout: LOOPBACK.autoSelectFamilyAttemptTimeout,
    // A tool may think, and a stream be silent, for as long as the caller will wait.
    headersTimeout: 0,
    bodyTimeout: 0,
  });

  /** How the server spells `upstream.path`, where that differs by a final slash. */
  #spelling: { given: string; ending: string } | undefined;

  forward(
    { permit, method, query, endpoint, headers, redirectedTo }: UpstreamRequest,
    handler: Dispatcher.DispatchHandler,
  ): void {
    const { server, place } = permit.admission;
    const path = endpoint ?? (redirectedTo ?? this.#pathOf(place)) + query;
    this.#agent.dispatch(
      { origin: originOf(server), path, method, headers, body: permit.call.body, idempotent: false },
      handler,
    );
  }

  async ask(place: Place, { endpoint, headers, ...rest }: OwnRequest): Promise<Dispatcher.ResponseData> {
    const { server } = place;
    const send = (path: string): Promise<Dispatcher.ResponseData> =>
      this.#agent.request({
        origin: originOf(server),
        path,
        headers: { ...headers, host: server.document.upstream.host },
        ...rest,
      });
    const reply = await send(endpoint ?? this.#pathOf(place));
    const wanted = endpoint ? undefined : this.#learnSpelling(place, reply.statusCode, reply.headers.location);
    return wanted ? reply.body.dump().then(() => send(wanted)) : reply;
  }

  /** The request to send in place of one that was redirected, once, between `/mcp` and `/mcp/`. It has not been acted on. */
  respell(request: UpstreamRequest, status: number, location: unknown): UpstreamRequest | undefined {
    const redirectedTo =
      request.redirectedTo || request.endpoint
        ? undefined
        : this.#learnSpelling(request.permit.admission.place, status, location);
    return redirectedTo === undefined ? undefined : { ...request, redirectedTo };
  }

  #learnSpelling(place: Place, status: number, location: unknown): string | undefined {
    if (status !== 301 && status !== 307 && status !== 308) return undefined;
    const wanted = URL.parse(String(location), `http://server${place.upstreamPath}`)?.pathname;
    if (wanted?.replace(/\/$/, "") !== place.upstreamPath.replace(/\/$/, "")) return undefined;
    this.#spelling = { given: place.server.document.upstream.path, ending: wanted.endsWith("/") ? "/" : "" };
    return wanted;
  }

  #pathOf({ server, upstreamPath }: Place): string {
    if (this.#spelling?.given !== server.document.upstream.path) return upstreamPath;
    return upstreamPath.replace(/\/$/, "") + this.#spelling.ending;
  }

  stop(): Promise<void> {
    return this.#agent.destroy();
  }
}

function originOf({ document }: ProtectedServer): string {
  return `http://${LOOPBACK.host}:${document.upstream.port}`;
}
