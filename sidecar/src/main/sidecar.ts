import { createServer } from "node:http";
import {
  createLogger,
  createRegistry,
  drain,
  listen,
  probeRoutes,
  type Service,
  serveProbes,
  startService,
  startTracing,
} from "@scopeward/core";
import { dryRunReporter } from "../audit/dry-run-reporter.ts";
import { AuditEventBuffer } from "../audit/event-buffer.ts";
import { AuditRecorder } from "../audit/recorder.ts";
import { Authenticator } from "../authn/authenticator.ts";
import { OpaqueTokens } from "../authn/opaque-tokens.ts";
import { Approvals } from "../authz/approvals.ts";
import { Authorizer } from "../authz/authorizer.ts";
import { Cancellations } from "../authz/cancellations.ts";
import { DryRunEvaluator } from "../authz/dry-run-evaluator.ts";
import { Pins } from "../authz/pins/pins.ts";
import { RateLimiter } from "../authz/rate-limiter.ts";
import { Accounts } from "../connected-accounts/accounts.ts";
import { CredentialCache } from "../connected-accounts/credential-cache.ts";
import { UrlElicitation } from "../connected-accounts/url-elicitation.ts";
import { FeedClient } from "../control-plane/client.ts";
import { followFeed } from "../control-plane/follower.ts";
import { FeedState } from "../control-plane/state.ts";
import { TokenRelay } from "../control-plane/token-relay.ts";
import { BodyReader } from "../mcp/request/body.ts";
import { IncomingRequest } from "../mcp/request/incoming-request.ts";
import { handleRequest } from "../pipeline/pipeline.ts";
import type { OpenRequest, Services } from "../pipeline/services.ts";
import { ActiveList } from "../platform/active-list.ts";
import { MemoryBudget } from "../platform/memory/budget.ts";
import { Connections } from "../platform/memory/connections.ts";
import { FairQueue } from "../platform/memory/fair-queue.ts";
import { budgetBytesFor, containerLimitBytes, MIB } from "../platform/memory/limits.ts";
import { Metrics } from "../platform/metrics.ts";
import { Refusal } from "../platform/refusal.ts";
import { RefusalLog } from "../platform/refusal-log.ts";
import type { SidecarSettings } from "../platform/settings.ts";
import { KnownApps } from "../response/apps/known-apps.ts";
import { SessionRegistry } from "../sessions/session-registry.ts";
import { LocalHttpUpstream } from "../upstream/local-http.ts";
import { Peers } from "../upstream/peers.ts";
import type { Upstream } from "../upstream/upstream.ts";
import { podAddressOf } from "./pod/address.ts";
import { drainRoutes } from "./pod/drain.ts";
import { relayRoutes } from "./pod/probes.ts";

export interface Sidecar extends Service {
  port: number;
  metricsPort: number;
}

const LISTENER = {
  IncomingMessage: IncomingRequest,
  // Longer than the 60 s for which an ingress keeps an idle connection, so that it never sends on one that we close.
  keepAliveTimeout: 75_000,
  connectionsCheckingInterval: 1000,
  // Room for a token with all of a server's 256 scopes.
  maxHeaderSize: 96 * 1024,
};
/** How often open streams are checked for what time alone brings: an expired token, a stale feed, a silence. */
const RECHECK_MS = 500;
const FORGET_MS = 10 * 60_000;

export function startSidecar(
  settings: SidecarSettings,
  createUpstream: () => Upstream = () => new LocalHttpUpstream(),
): Promise<Sidecar> {
  return startService(async (teardown) => {
    const log = createLogger("sidecar", "info");
    log.setBindings({ server: settings.SCOPEWARD_SERVER });
    const registry = createRegistry();
    const state = new FeedState(settings.SCOPEWARD_MAX_STALENESS);
    const open = new ActiveList<OpenRequest>();
    const { SCOPEWARD_MEMORY_LIMIT_MIB: limitMib } = settings;
    const memoryLimitBytes = limitMib ? limitMib * MIB : containerLimitBytes();
    const budget = new MemoryBudget(budgetBytesFor(memoryLimitBytes, 0));
    const connections = teardown.add(new Connections(budget, log));
    const bodies = new BodyReader(settings.SCOPEWARD_SEND_TIMEOUT, new FairQueue((subject) => budget.isAlone(subject)));
    const { SCOPEWARD_FEED_URL: url, SCOPEWARD_FEED_CA: ca, SCOPEWARD_FEED_TOKEN_FILE: tokenFile } = settings;
    const feed = teardown.add(new FeedClient({ url, ca, tokenFile, serverRef: settings.SCOPEWARD_SERVER }));
    const [upstream, metrics, rateLimiter] = [
      teardown.add(createUpstream()),
      new Metrics(registry, state, open, budget),
      new RateLimiter(feed, log),
    ];
    const tracing = await startTracing("scopeward-sidecar", settings, log);
    teardown.defer(() => tracing?.stop());
    const limitBytes = settings.SCOPEWARD_AUDIT_BUFFER_BYTES;
    const buffer = teardown.add(
      new AuditEventBuffer({ send: (batch) => feed.deliverEvents(batch), limitBytes, metrics, log }),
    );
    const recorder = teardown.add(new AuditRecorder(buffer, state, metrics));
    const pins = new Pins((resource, request) => upstream.fetch(resource, request), log);
    const elicitation = new UrlElicitation();
    const approvals = new Approvals(feed, elicitation, settings.SCOPEWARD_APPROVAL_WAIT);
    const accounts = new Accounts(new CredentialCache(feed, state, log), elicitation, settings.SCOPEWARD_APPROVAL_WAIT);
    const refusalLog = new RefusalLog(log);
    const services: Services = {
      state,
      openRequests: open,
      log,
      refusalLog,
      cancellations: new Cancellations(),
      apps: new KnownApps(),
      authenticator: new Authenticator(state, new OpaqueTokens(state, feed)),
      budget,
      connections,
      authorizer: new Authorizer({
        pins,
        rateLimiter,
        approvals,
        accounts,
        elicitation,
        dryRuns: new DryRunEvaluator(rateLimiter, dryRunReporter(metrics, recorder, refusalLog)),
      }),
      pins,
      accounts,
      upstream,
      peers: teardown.add(new Peers(state.seal)),
      sessions: new SessionRegistry(state.seal),
      bodies,
      tokenRelay: new TokenRelay(feed, bodies, log),
      legacyStreams: new Map(),
      recorder,
      tracing,
      metrics,
    };

    let isStopping = false;
    const readiness = (): string[] => {
      const server = isStopping ? new Refusal("shutting_down") : state.current();
      return server instanceof Refusal ? [server.reason] : [];
    };
    const recheckOpenRequests = (): void => {
      for (const request of open) {
        if (request.isOpenEnded && isStopping) request.fail(new Refusal("shutting_down"));
        else request.recheck();
        request.keepAlive(settings.SCOPEWARD_KEEP_ALIVE);
      }
      bodies.refuseSilent();
      budget.forgetIdleSubjects();
    };
    const timers = [
      setInterval(recheckOpenRequests, RECHECK_MS),
      setInterval(() => state.revoked.removeExpired(), FORGET_MS),
    ];
    teardown.defer(() => timers.map(clearInterval));

    const onChange = (): void => {
      if (!(state.server instanceof Refusal)) {
        log.level = state.server.document.logLevel;
        budget.limitBytes = budgetBytesFor(memoryLimitBytes, state.server.document.maxRequestBytes);
      }
      for (const request of open) request.recheck();
    };
    teardown.add(followFeed(feed, state, pins, log, onChange));

    const headersTimeout = Math.ceil(settings.SCOPEWARD_SEND_TIMEOUT);
    const listener = { ...LISTENER, headersTimeout, requestTimeout: 4 * headersTimeout };
    const server = createServer(listener, (request, response) => {
      if (connections.accepts(response)) handleRequest(services, request, response);
    });
    server.on("connection", (socket) => connections.add(socket));
    const port = await listen(server, settings.SCOPEWARD_LISTEN, "MCP requests");
    services.sessions.pod = podAddressOf(settings, port);
    teardown.defer(() => server.close());
    const routes = {
      ...probeRoutes(registry, readiness),
      ...relayRoutes(settings.SCOPEWARD_PROBES ?? {}),
      ...drainRoutes({ server, open, settings, log }),
    };
    // Second, so that a probe that passes means that requests are taken.
    const probes = teardown.add(await serveProbes(routes, settings.SCOPEWARD_METRICS_LISTEN));
    teardown.defer(() => {
      isStopping = true;
      recheckOpenRequests();
      return drain(server, settings.SCOPEWARD_SHUTDOWN_GRACE);
    });

    log.info({ port, metricsPort: probes.port }, "listening");
    return { port, metricsPort: probes.port };
  });
}
