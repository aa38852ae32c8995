import {
  createLogger,
  createRegistry,
  databaseUrlOf,
  type HealthCheck,
  healthOf,
  type Logger,
  probeRoutes,
  repeat,
  type Service,
  serve,
  serveProbes,
  startService,
  startTracing,
  type Teardown,
} from "@scopeward/core";
import { startWebhooks } from "../audit/webhooks/webhooks.ts";
import { startUnlinking } from "../domain/connected-accounts/unlinking.ts";
import { FEED_BODY_LIMITS } from "../platform/bodies/parsers.ts";
import { throttledRead } from "../platform/database/batched-read.ts";
import { connect } from "../platform/database/connection.ts";
import { subscribe } from "../platform/database/notifications.ts";
import { createApp } from "../platform/http.ts";
import { type ServiceAccountReviewer, TokenReviewer } from "../platform/kubernetes/token-review.ts";
import { Metrics } from "../platform/metrics.ts";
import type { Network } from "../platform/outbound/ssrf-safe-client.ts";
import { connectRedis } from "../platform/redis/connection.ts";
import type { AuthServerSettings } from "../platform/settings/settings.ts";
import { type TlsServer, tlsFromFolder } from "../platform/tls.ts";
import { FeedCache } from "../sidecar-api/feed-cache.ts";
import { FeedHub } from "../sidecar-api/feed-hub.ts";
import { addFeedRoutes, type SidecarAuthenticator } from "../sidecar-api/routes.ts";
import { startAuditJobs } from "./audit-jobs.ts";
import { createServices } from "./create-services.ts";
import { prepareDatabase, startMaintenance, startResealing } from "./maintenance.ts";
import { addPublicRoutes } from "./public-routes.ts";

export interface AuthServer extends Service {
  port: number;
  feedPort: number;
  metricsPort: number;
}

export interface AuthServerOptions {
  /** These stand in for TokenReview where there is no cluster. The second counts only beside the first. */
  authenticateSidecar?: SidecarAuthenticator;
  reviewServiceAccount?: ServiceAccountReviewer;
  /** Stands in for DNS and the dialling of hosts that clients name. */
  network?: Network;
  /** Gives up waiting for Postgres. */
  signal?: AbortSignal;
}

export function startAuthServer(settings: AuthServerSettings, options: AuthServerOptions = {}): Promise<AuthServer> {
  return startService(async (teardown) => {
    const { SCOPEWARD_ISSUER: issuer, SCOPEWARD_FEED_POLL_INTERVAL: heartbeatMs, REDIS_URL: redisUrl } = settings;
    const { SCOPEWARD_MAX_CONNECTIONS: maxConnections } = settings;
    const databaseUrl = databaseUrlOf(settings);
    const log = createLogger("auth-server", settings.SCOPEWARD_LOG_LEVEL);
    const tracing = await startTracing("scopeward-auth-server", settings, log);
    if (tracing) teardown.add(tracing);
    const registry = createRegistry();
    const metrics = new Metrics(registry);
    const { authenticateSidecar, reviewServiceAccount } = reviewersOf(settings, options, log, teardown);
    const tlsOf = async (variable: "SCOPEWARD_TLS_DIR" | "SCOPEWARD_FEED_TLS_DIR"): Promise<TlsServer | undefined> => {
      const folder = settings[variable];
      return folder ? teardown.add(await tlsFromFolder(variable, folder, log)) : undefined;
    };
    const [publicTls, feedTls] = [await tlsOf("SCOPEWARD_TLS_DIR"), await tlsOf("SCOPEWARD_FEED_TLS_DIR")];
    const redis = redisUrl && teardown.add(connectRedis(redisUrl, settings.SCOPEWARD_REDIS_CA_FILE, log));

    const db = connect(databaseUrl);
    // The feed has a connection of its own, so that a flood of token requests cannot hold back a revocation.
    const feedDb = connect(databaseUrl, { size: 1 });
    const slowDb = connect(databaseUrl, { size: 4, timeoutMs: 15_000 });
    teardown.defer(() => Promise.all([db, feedDb, slowDb].map((pool) => pool.destroy())));
    const mirror = new FeedCache(feedDb);
    const authority = createServices(
      settings,
      { db, slowDb, redis, network: options.network, reviewServiceAccount, metrics, log },
      teardown,
    );
    const { keys, masterKey, sealKeyOf } = authority;
    const upkeep = { databaseUrl, db, keys, masterKey, mirror, log };
    await prepareDatabase(upkeep, options.signal ?? new AbortController().signal);
    teardown.add(startMaintenance(upkeep));
    if (masterKey.isRotating) teardown.add(startResealing(upkeep));
    startWebhooks(authority, Date.now(), log, teardown);
    startAuditJobs(authority, log, teardown);
    teardown.add(startUnlinking(authority, log));
    teardown.defer(() => authority.credentialBroker.waitForRefreshes());

    const hub = new FeedHub({ issuer, heartbeatMs, sealKeyOf, mirror, gauge: metrics.feeds, log });
    teardown.add(subscribe(databaseUrl, "scopeward_feed", log, () => void hub.publishChanges()));
    teardown.add(repeat(() => hub.poll().then(() => heartbeatMs)));
    const feedApp = createApp(log, metrics, {
      serverFactory: feedTls?.create,
      tracing,
      bodyLimits: FEED_BODY_LIMITS,
      maxConnections,
    });
    addFeedRoutes(feedApp, authority, hub, authenticateSidecar);
    const feed = teardown.add(await serve(feedApp, settings.SCOPEWARD_FEED_LISTEN, "the feed"));
    teardown.defer(() => hub.closeAll());

    const readiness: HealthCheck = throttledRead(() =>
      keys.signingKey().then(
        () => [],
        () => ["db"],
      ),
    );
    const health: HealthCheck = async () => {
      const [failing, hasRedis] = await Promise.all([readiness(), redis?.isAvailable() ?? true]);
      return hasRedis ? failing : [...failing, "redis"];
    };
    metrics.dependencies = async () => {
      const failing = await health();
      return { db: !failing.includes("db"), ...(redis && { redis: !failing.includes("redis") }) };
    };
    const app = createApp(log, metrics, {
      serverFactory: publicTls?.create,
      trustedProxies: settings.SCOPEWARD_TRUSTED_PROXIES,
      isHttps: issuer.startsWith("https:"),
      tracing,
      maxConnections,
    });
    addPublicRoutes(app, authority);
    app.get("/health", async (_request, reply) => {
      const { status, type, text } = await healthOf(health);
      return reply.code(status).type(type).header("cache-control", "no-store").send(text);
    });
    const { port } = teardown.add(
      await serve(app, settings.SCOPEWARD_LISTEN, "OAuth requests", settings.SCOPEWARD_SHUTDOWN_DELAY),
    );
    const probes = teardown.add(
      await serveProbes(probeRoutes(registry, readiness, health), settings.SCOPEWARD_METRICS_LISTEN),
    );

    const ports = { port, feedPort: feed.port, metricsPort: probes.port };
    log.info({ issuer, ...ports }, "listening");
    return ports;
  });
}

type Reviewers = Required<Pick<AuthServerOptions, "authenticateSidecar" | "reviewServiceAccount">>;

function reviewersOf(
  settings: AuthServerSettings,
  options: AuthServerOptions,
  log: Logger,
  teardown: Teardown,
): Reviewers {
  const { authenticateSidecar, reviewServiceAccount = async () => ({ refusal: "there is no cluster" }) } = options;
  if (authenticateSidecar) return { authenticateSidecar, reviewServiceAccount };
  const reviewer = teardown.add(
    new TokenReviewer(
      {
        url: settings.SCOPEWARD_KUBERNETES_URL,
        caFile: settings.SCOPEWARD_KUBERNETES_CA_FILE,
        tokenFile: settings.SCOPEWARD_KUBERNETES_TOKEN_FILE,
      },
      log,
    ),
  );
  return {
    authenticateSidecar: (credential, address) => reviewer.identifySidecar(credential, address),
    reviewServiceAccount: (token, audience, address) => reviewer.review(token, audience, address),
  };
}
