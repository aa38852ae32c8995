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
import { outboundProxyOf, warnOfUnusableProxy } from "../platform/settings/outbound-proxy.ts";
import type { AuthServerSettings } from "../platform/settings/settings.ts";
import { type TlsServer, tlsFromFolder } from "../platform/tls.ts";
import { FeedCache } from "../sidecar-api/feed-cache.ts";
import { FeedHub } from "../sidecar-api/feed-hub.ts";
import { addFeedRoutes, type SidecarAuthenticator } from "../sidecar-api/routes.ts";
import { UpstreamAccessReader } from "../sidecar-api/upstream-access.ts";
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
  /**
   * These two replace TokenReview where there is no cluster. `reviewServiceAccount` is used only if
   * `authenticateSidecar` is set.
   */
  authenticateSidecar?: SidecarAuthenticator;
  reviewServiceAccount?: ServiceAccountReviewer;
  /** Replaces DNS and outbound connections for the SSRF-safe clients. */
  network?: Network;
  /** Aborts the wait for Postgres at start-up. */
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
    const publicTls = await tlsOf("SCOPEWARD_TLS_DIR");
    const feedTls = await tlsOf("SCOPEWARD_FEED_TLS_DIR");
    const redis = redisUrl && teardown.add(connectRedis(redisUrl, settings.SCOPEWARD_REDIS_CA_FILE, log));

    const db = connect(databaseUrl);
    // The feed has its own connection, so that a flood of token requests cannot delay a revocation.
    const feedDb = connect(databaseUrl, { size: 1 });
    const slowDb = connect(databaseUrl, { size: 4, timeoutMs: 15_000 });
    teardown.defer(() => Promise.all([db, feedDb, slowDb].map((pool) => pool.destroy())));
    const services = createServices(
      settings,
      { db, slowDb, redis, network: options.network, reviewServiceAccount, metrics, log },
      teardown,
    );
    const { keys, masterKey, sealKeyOf } = services;
    const privateHosts = settings.SCOPEWARD_SERVER_PRIVATE_HOSTS?.entries ?? [];
    warnOfUnusableProxy(settings, log);
    const accessReader = new UpstreamAccessReader(masterKey, { privateHosts, proxy: outboundProxyOf(settings) });
    const feedCache = new FeedCache(feedDb, accessReader);
    const maintenance = { databaseUrl, db, keys, masterKey, feedCache, log };
    await prepareDatabase(maintenance, options.signal ?? new AbortController().signal);
    teardown.add(startMaintenance(maintenance));
    if (masterKey.isRotating) teardown.add(startResealing(maintenance));
    startWebhooks(services, Date.now(), log, teardown);
    startAuditJobs(services, log, teardown);
    teardown.add(startUnlinking(services, log));
    teardown.defer(() => services.credentialBroker.waitForRefreshes());

    const hub = new FeedHub({ issuer, heartbeatMs, sealKeyOf, feedCache, gauge: metrics.feeds, log });
    teardown.add(subscribe(databaseUrl, "scopeward_feed", log, () => void hub.publishChanges()));
    teardown.add(repeat(() => hub.poll().then(() => heartbeatMs)));
    const feedApp = createApp(log, metrics, {
      serverFactory: feedTls?.create,
      tracing,
      bodyLimits: FEED_BODY_LIMITS,
      maxConnections,
    });
    addFeedRoutes(feedApp, services, hub, authenticateSidecar);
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
    addPublicRoutes(app, services);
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
