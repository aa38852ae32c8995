import type { Service } from "@scopeward/core";
import type { Dispatcher } from "undici";
import type { Permit } from "../access/permit.ts";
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
  #spelling: { given: string; wanted: string } | undefined;

  forward(request: UpstreamRequest, handler: Dispatcher.DispatchHandler): void {
    const { permit, method, query, endpoint, headers } = request;
    const options = {
      origin: `http://${LOOPBACK.host}:${permit.admission.server.document.upstream.port}`,
      path: endpoint ?? this.#pathOf(request) + query,
      method,
      headers,
      body: permit.call.body,
      idempotent: false,
    };
    this.#agent.dispatch(options, handler);
  }

  /** The request to send in place of one that was redirected, once, between `/mcp` and `/mcp/`. It has not been acted on. */
  respell(request: UpstreamRequest, status: number, location: unknown): UpstreamRequest | undefined {
    if (![301, 307, 308].includes(status) || request.redirectedTo || request.endpoint) return undefined;
    const given = request.permit.admission.server.document.upstream.path;
    const wanted = URL.parse(String(location), `http://server${given}`)?.pathname;
    if (wanted?.replace(/\/$/, "") !== given.replace(/\/$/, "")) return undefined;
    this.#spelling = { given, wanted };
    return { ...request, redirectedTo: wanted };
  }

  #pathOf({ permit, redirectedTo }: UpstreamRequest): string {
    const { path } = permit.admission.server.document.upstream;
    return redirectedTo ?? (this.#spelling?.given === path ? this.#spelling.wanted : path);
  }

  stop(): Promise<void> {
    return this.#agent.destroy();
  }
}
