import type { IncomingHttpHeaders, ServerResponse } from "node:http";
import type { LocalUpstream, Service } from "@scopeward/core";
import { Connection } from "../../platform/http-client/connection.ts";
import { Pool } from "../../platform/http-client/pool.ts";
import { LOOPBACK } from "../../platform/loopback.ts";
import type { RequestMemory } from "../../platform/memory/request-memory.ts";
import { Refusal } from "../../platform/refusal.ts";
import { Relay } from "../../response/relay.ts";
import type { ResponsePlan } from "../../response/response-plan.ts";
import type { RoutePermit } from "./authorize.ts";
import { routeRequestHeadersOf, routeResponseHeadersOf } from "./headers.ts";

const IDLE_MS = 2000;
const CONNECT_MS = 5000;

export interface RouteRequest {
  readonly response: ServerResponse;
  readonly query: string;
  readonly memory: RequestMemory;
  fail(refusal: Refusal): void;
}

/** Sends permitted requests for `spec.routes` to the server in the pod. They share no connection with MCP calls. */
export class RouteForwarder implements Service {
  readonly #pool = new Pool<number>({
    dial: (port) => new Connection({ ...LOOPBACK, port }).connected(CONNECT_MS),
    idleMs: IDLE_MS,
  });
  readonly #publicIdleMs: number;

  constructor(publicIdleMs: number) {
    this.#publicIdleMs = publicIdleMs;
  }

  forward({ response, query, memory, fail }: RouteRequest, permit: RoutePermit): Relay {
    const { upstream } = permit.server.document;
    if (upstream.kind !== undefined) throw new Error("only an HTTP server in this pod has routes");
    const { method = "", headers: given } = response.req;
    const headers = ["host", upstream.host, ...routeRequestHeadersOf(given, permit)];
    const request = { method, path: permit.path + query, headers, body: null };
    // Unauthenticated callers share one allowance, so one that stops reading must not keep its part of it.
    if (!permit.auth) response.setTimeout(this.#publicIdleMs, () => fail(new Refusal("route_timeout")));
    const plan = (status: number, received: IncomingHttpHeaders): ResponsePlan =>
      planResponse(response, status, received, permit, upstream);
    const relay = new Relay({ response, memory, plan, fail });
    relay.begin((handler) => this.#pool.send(upstream.port, request, handler));
    return relay;
  }

  stop(): Promise<void> {
    return this.#pool.stop();
  }
}

function planResponse(
  response: ServerResponse,
  status: number,
  received: IncomingHttpHeaders,
  permit: RoutePermit,
  upstream: LocalUpstream,
): ResponsePlan {
  if (status === 401) throw new Refusal("upstream_misconfigured", { cause: "it answered a route with 401" });
  // Some servers serve MCP on every path, and their stream must not reach a caller unfiltered.
  if (/text\/event-stream/i.test(String(received["content-type"]))) throw new Refusal("route_event_stream");
  const headers = routeResponseHeadersOf(received, permit, upstream);
  // These describe a body that does not follow, so the relay must neither wait for it nor correct its length.
  const hasNoBody = response.req.method === "HEAD" || status === 304;
  if (hasNoBody) response.writeHead(status, headers);
  return { headers, isAnsweredElsewhere: hasNoBody };
}
