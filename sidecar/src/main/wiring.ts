import { type Logger, startTracing, type Teardown } from "@scopeward/core";
import type { Registry } from "prom-client";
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
import { FeedState } from "../control-plane/state.ts";
import { TokenRelay } from "../control-plane/token-relay.ts";
import { BodyReader } from "../mcp/request/body.ts";
import { RouteForwarder } from "../pipeline/http-routes/forwarder.ts";
import type { OpenRequest, Services } from "../pipeline/services.ts";
import { ActiveList } from "../platform/active-list.ts";
import type { MemoryBudget } from "../platform/memory/budget.ts";
import { Connections } from "../platform/memory/connections.ts";
import { FairQueue } from "../platform/memory/fair-queue.ts";
import { Metrics } from "../platform/metrics.ts";
import { RefusalLog } from "../platform/refusal-log.ts";
import type { SidecarSettings } from "../platform/settings.ts";
import { KnownApps } from "../response/apps/known-apps.ts";
import { SessionRegistry } from "../sessions/session-registry.ts";
import { ConfiguredUpstream } from "../upstream/configured-upstream.ts";
import { Peers } from "../upstream/peers.ts";
import { RemoteHealth } from "../upstream/remote/health.ts";
import { RemoteHttpUpstream } from "../upstream/remote/remote-http.ts";
import type { Upstream } from "../upstream/upstream.ts";

export interface Wiring {
  settings: SidecarSettings;
  log: Logger;
  registry: Registry;
  budget: MemoryBudget;
  createUpstream(): Upstream;
}

/** Creates the objects that all requests share. `teardown` stops them in reverse order. */
export async function createServices(
  teardown: Teardown,
  { settings, log, registry, budget, createUpstream }: Wiring,
): Promise<Services & { feed: FeedClient; upstreamHealth: RemoteHealth }> {
  const state = new FeedState(settings.SCOPEWARD_MAX_STALENESS);
  const openRequests = new ActiveList<OpenRequest>();
  const metrics = new Metrics(registry, state, openRequests, budget);
  const refusalLog = new RefusalLog(log);
  const connections = teardown.add(new Connections(budget, log));
  const bodies = new BodyReader(
    settings.SCOPEWARD_SEND_TIMEOUT,
    new FairQueue((subject) => budget.isOnlySubject(subject)),
  );
  const feed = teardown.add(
    new FeedClient({
      url: settings.SCOPEWARD_FEED_URL,
      ca: settings.SCOPEWARD_FEED_CA,
      tokenFile: settings.SCOPEWARD_FEED_TOKEN_FILE,
      serverRef: settings.SCOPEWARD_SERVER,
    }),
  );
  const tracing = await startTracing("scopeward-sidecar", settings, log);
  teardown.defer(() => tracing?.stop());

  const limitBytes = settings.SCOPEWARD_AUDIT_BUFFER_BYTES;
  const auditBuffer = teardown.add(
    new AuditEventBuffer({ send: (batch) => feed.deliverEvents(batch), limitBytes, metrics, log }),
  );
  const recorder = teardown.add(new AuditRecorder(auditBuffer, state, metrics));
  const authenticator = new Authenticator(state, new OpaqueTokens(state, feed));

  const { SCOPEWARD_LAUNCHER_SOCKET: socketPath } = settings;
  // Loaded only in a pod that has a launcher, so that other sidecars do not pay for it in memory.
  const stdio = socketPath
    ? new (await import("../upstream/stdio/stdio-transport.ts")).StdioTransport({
        socketPath,
        state,
        authenticator,
        budget,
        metrics,
        log,
        refusalLog,
        audit: (event) => auditBuffer.add(event),
      })
    : undefined;
  const upstreamHealth = new RemoteHealth(log);
  const upstream = teardown.add(
    new ConfiguredUpstream({
      http: createUpstream(),
      remote: new RemoteHttpUpstream(upstreamHealth),
      ...(stdio && { stdio }),
    }),
  );

  const pins = new Pins((resource, request) => upstream.fetch(resource, request), log);
  const rateLimiter = new RateLimiter(feed, log);
  const elicitation = new UrlElicitation();
  const approvals = new Approvals(feed, elicitation, settings.SCOPEWARD_APPROVAL_WAIT);
  const accounts = new Accounts(new CredentialCache(feed, state, log), elicitation, settings.SCOPEWARD_APPROVAL_WAIT);
  const dryRuns = new DryRunEvaluator(rateLimiter, dryRunReporter(metrics, recorder, refusalLog));

  return {
    feed,
    upstreamHealth,
    state,
    authenticator,
    authorizer: new Authorizer({
      pins,
      findToolSource: (request) => upstream.toolSourceOf(request),
      rateLimiter,
      approvals,
      accounts,
      elicitation,
      dryRuns,
    }),
    cancellations: new Cancellations(),
    apps: new KnownApps(),
    pins,
    accounts,
    sessions: new SessionRegistry(state.sealer),
    upstream,
    routeForwarder: teardown.add(new RouteForwarder(settings.SCOPEWARD_SEND_TIMEOUT)),
    peers: teardown.add(new Peers(state.sealer)),
    bodies,
    budget,
    connections,
    tokenRelay: new TokenRelay(feed, bodies, log),
    openRequests,
    legacyStreams: new Map(),
    recorder,
    tracing,
    metrics,
    log,
    refusalLog,
  };
}
