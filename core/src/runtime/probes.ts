import { createServer, type IncomingMessage } from "node:http";
import { collectDefaultMetrics, Registry } from "prom-client";
import { ConnectionLimit } from "./connections.ts";
import { drain, type Listener, listen } from "./listen.ts";
import type { Address } from "./settings.ts";

/** Returns the names of the components that are failing. */
export type HealthCheck = () => string[] | Promise<string[]>;

export interface ProbeResponse {
  status: number;
  type?: string;
  text?: string;
}

/** GET handlers, by path. */
export type ProbeRoutes = Record<string, (request: IncomingMessage) => Promise<ProbeResponse>>;

const MAX_CONNECTIONS = 256;

/** The process metrics. Created once, because their timer and observer cannot be stopped. */
let processRegistry: Registry | undefined;

export function createRegistry(): Registry {
  if (!processRegistry) {
    processRegistry = new Registry();
    collectDefaultMetrics({ register: processRegistry });
  }
  return Registry.merge([processRegistry]);
}

export async function healthOf(check: HealthCheck): Promise<Required<ProbeResponse>> {
  const failing = await check();
  const [status, body] = failing.length > 0 ? [503, { status: "degraded", failing }] : [200, { status: "ok" }];
  return { status, type: "application/json; charset=utf-8", text: JSON.stringify(body) };
}

/** The routes that every process serves for Prometheus and the kubelet. */
export function probeRoutes(registry: Registry, readiness: HealthCheck, health = readiness): ProbeRoutes {
  // Scrapes that overlap share one text.
  let rendering: Promise<string> | undefined;
  const render = (): Promise<string> =>
    registry.metrics().finally(() => {
      rendering = undefined;
    });
  return {
    "/metrics": async () => {
      rendering ??= render();
      return { status: 200, type: registry.contentType, text: await rendering };
    },
    "/livez": () => healthOf(() => []),
    "/readyz": () => healthOf(readiness),
    "/health": () => healthOf(health),
  };
}

/** Uses node:http, because fastify would cost each sidecar 12 MB. */
export async function serveProbes(routes: ProbeRoutes, address: Address): Promise<Listener> {
  const byPath = new Map(Object.entries(routes));
  const server = createServer({ keepAliveTimeout: 75_000 }, async (request, response) => {
    request.resume();
    const { method, url = "" } = request;
    const route = method === "GET" || method === "HEAD" ? byPath.get(url.replace(/\?.*/s, "")) : undefined;
    const result = await route?.(request).catch((): ProbeResponse => ({ status: 500 }));
    const { status, type = "text/plain", text } = result ?? { status: 404 };
    response.writeHead(status, { "content-type": type, "cache-control": "no-store" }).end(text);
  });
  new ConnectionLimit(server, MAX_CONNECTIONS);
  return { port: await listen(server, address, "metrics"), stop: () => drain(server) };
}
