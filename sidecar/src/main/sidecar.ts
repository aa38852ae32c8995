import {
  createLogger,
  createRegistry,
  drain,
  listen,
  probeRoutes,
  type Service,
  serveProbes,
  startService,
} from "@scopeward/core";
import { followFeed } from "../control-plane/follower.ts";
import type { Services } from "../pipeline/services.ts";
import { MemoryBudget } from "../platform/memory/budget.ts";
import { garbageCollection } from "../platform/memory/garbage-collection.ts";
import { budgetBytesFor, collectionThresholdFor, containerLimitBytes, MIB } from "../platform/memory/limits.ts";
import { Refusal } from "../platform/refusal.ts";
import type { SidecarSettings } from "../platform/settings.ts";
import { LocalHttpUpstream } from "../upstream/local-http.ts";
import type { Upstream } from "../upstream/upstream.ts";
import { createHttpServer } from "./http-server.ts";
import { podAddressOf } from "./pod/address.ts";
import { drainRoutes } from "./pod/drain.ts";
import { relayRoutes } from "./pod/probes.ts";
import { Timers } from "./timers.ts";
import { createServices } from "./wiring.ts";

export interface Sidecar extends Service {
  port: number;
  metricsPort: number;
}

/** Starts the sidecar's parts in order. They stop in reverse order. */
export function startSidecar(
  settings: SidecarSettings,
  createUpstream: () => Upstream = () => new LocalHttpUpstream(),
): Promise<Sidecar> {
  return startService(async (teardown) => {
    const log = createLogger("sidecar", "info");
    log.setBindings({ server: settings.SCOPEWARD_SERVER });
    const registry = createRegistry();
    const { SCOPEWARD_MEMORY_LIMIT_MIB: limitMib } = settings;
    const memoryLimitBytes = limitMib ? limitMib * MIB : containerLimitBytes();
    const budget = new MemoryBudget(budgetBytesFor(memoryLimitBytes, 0));
    const services = await createServices(teardown, { settings, log, registry, budget, createUpstream });
    const { feed, state, pins, upstreamHealth, sessions, openRequests } = services;

    const timers = teardown.add(new Timers(services, settings.SCOPEWARD_KEEP_ALIVE));
    teardown.add(
      followFeed(feed, state, { pins, upstream: upstreamHealth }, log, () =>
        applyFeedChange(services, memoryLimitBytes),
      ),
    );

    const server = createHttpServer(services, settings.SCOPEWARD_SEND_TIMEOUT);
    const port = await listen(server, settings.SCOPEWARD_LISTEN, "MCP requests");
    sessions.pod = podAddressOf(settings, port);
    teardown.defer(() => server.close());

    let isStopping = false;
    const readiness = (): string[] => {
      const current = isStopping ? new Refusal("shutting_down") : state.current();
      if (current instanceof Refusal) return [current.reason];
      // A pod whose Secret is missing stays ready: every pod would refuse, and callers must be told why.
      const { upstreamConfig: config } = current;
      return config instanceof Refusal && config.reason === "upstream_secrets_withheld" ? [config.reason] : [];
    };
    const routes = {
      ...probeRoutes(registry, readiness),
      ...relayRoutes(settings.SCOPEWARD_PROBES ?? {}),
      ...drainRoutes({ server, open: openRequests, settings, log }),
    };
    // Started after the MCP listener, so that a probe passes only once requests are accepted.
    const probes = teardown.add(await serveProbes(routes, settings.SCOPEWARD_METRICS_LISTEN));
    teardown.defer(() => {
      isStopping = true;
      timers.beginShutdown();
      return drain(server, settings.SCOPEWARD_SHUTDOWN_GRACE);
    });

    log.info({ port, metricsPort: probes.port }, "listening");
    return { port, metricsPort: probes.port };
  });
}

/** Applies the server's current settings, and ends the open requests that are no longer allowed. */
function applyFeedChange(
  {
    state,
    log,
    budget,
    openRequests,
    upstream,
  }: Pick<Services, "state" | "log" | "budget" | "openRequests" | "upstream">,
  memoryLimitBytes: number | undefined,
): void {
  if (!(state.server instanceof Refusal)) {
    log.level = state.server.document.logLevel;
    budget.limitBytes = budgetBytesFor(memoryLimitBytes, state.server.document.maxRequestBytes);
    garbageCollection.thresholdBytes = collectionThresholdFor(budget.limitBytes);
  }
  for (const request of openRequests) request.recheck();
  upstream.recheck?.();
}
