import { createServer } from "node:https";
import { Catalog } from "@scopeward/auth-server/catalog";
import {
  createLogger,
  createRegistry,
  databaseUrlOf,
  FailureLogger,
  probeRoutes,
  repeat,
  type Service,
  serve,
  serveProbes,
  startService,
  startTracing,
} from "@scopeward/core";
import { type Certificates, ensureCaBundle, loadCertificates } from "../certificates/secrets.ts";
import { KubernetesApi } from "../kubernetes/api.ts";
import { MUTATING_WEBHOOKS, VALIDATING_WEBHOOKS } from "../kubernetes/types.ts";
import type { SidecarTemplate } from "../pod-spec/sidecar.ts";
import { LeaderElection } from "../runtime/leader-election.ts";
import type { OperatorSettings } from "../settings.ts";
import type { AdmissionContext } from "../webhooks/admission.ts";
import { webhookApp } from "../webhooks/webhook.ts";
import { Leadership } from "./leadership.ts";
import { Metrics } from "./metrics.ts";

export interface Operator extends Service {
  webhookPort: number;
  metricsPort: number;
}

export function startOperator(settings: OperatorSettings): Promise<Operator> {
  return startService(async (teardown) => {
    const log = createLogger("operator", settings.SCOPEWARD_LOG_LEVEL);
    const tracing = await startTracing("scopeward-operator", settings, log);
    if (tracing) teardown.add(tracing);
    const api = teardown.add(new KubernetesApi());
    const catalog = teardown.add(new Catalog(databaseUrlOf(settings)));
    const registry = createRegistry();
    let leadership: Leadership | undefined;
    let certificates: Certificates | undefined;
    const metrics = new Metrics(registry, {
      leading: () => leadership?.context,
      failing: () => health(),
      certificates: () => certificates,
    });

    // Every replica renews the certificates and serves the webhooks, whether or not it leads.
    // The API server keeps an idle connection for 90 s, and must be the side that closes it.
    const server = createServer({ requestTimeout: 30_000, keepAliveTimeout: 95_000 });
    const webhookFailureLog = new FailureLogger(log, "Keeping the webhook's certificates");
    let isTrusted = false;
    const {
      SCOPEWARD_SIDECAR_IMAGE: image,
      SCOPEWARD_FEED_URL: feedUrl,
      SCOPEWARD_MAX_STALENESS: maxStalenessMs,
      SCOPEWARD_APPROVAL_WAIT: approvalWaitMs,
      SCOPEWARD_SIDECAR_TRACING: sidecarTracing,
    } = settings;
    const currentTemplate = (): SidecarTemplate | undefined =>
      certificates && {
        image,
        feedUrl,
        feedCa: certificates.feed.ca,
        maxStalenessMs,
        approvalWaitMs,
        tracing: sidecarTracing,
      };
    const admissionContext = (): AdmissionContext => {
      const template = currentTemplate();
      if (!template) throw new Error("its certificates are not loaded yet");
      return { api, template, issuer: settings.SCOPEWARD_ISSUER, namespaces: settings.SCOPEWARD_WATCH_NAMESPACES };
    };
    const app = webhookApp({ server, admissionContext, admissions: metrics.admissions, log });
    const webhook = teardown.add(
      await serve(app, settings.SCOPEWARD_WEBHOOK_LISTEN, "the webhook", settings.SCOPEWARD_SHUTDOWN_DELAY),
    );
    const syncCertificates = async (): Promise<number> => {
      try {
        const next = await loadCertificates(api, settings);
        if (next.webhook.cert !== certificates?.webhook.cert)
          server.setSecureContext({ cert: next.webhook.cert, key: next.webhook.key });
        certificates = next;
        await ensureCaBundle(api, MUTATING_WEBHOOKS, settings.SCOPEWARD_NAME, next.webhook.ca);
        isTrusted = true;
        // Readiness does not wait for the validating webhook: an upgrade may create it, or its RBAC rule, after the
        // operator.
        await ensureCaBundle(api, VALIDATING_WEBHOOKS, settings.SCOPEWARD_NAME, next.webhook.ca);
        webhookFailureLog.recovered();
      } catch (error) {
        webhookFailureLog.failed(error);
      }
      return settings.SCOPEWARD_DRIFT_INTERVAL;
    };
    teardown.add(repeat(syncCertificates));

    const lead = (): Service => {
      const term = new Leadership({ api, catalog, settings, log, tracing, metrics, template: currentTemplate });
      leadership = term;
      return {
        stop: () => {
          leadership = undefined;
          return term.stop();
        },
      };
    };
    const lease = { namespace: settings.SCOPEWARD_NAMESPACE, name: `${settings.SCOPEWARD_NAME}-operator` };
    const election = teardown.add(
      new LeaderElection({ api, lease, durationMs: settings.SCOPEWARD_LEASE_DURATION, log, lead }),
    );

    // Readiness is only about serving the webhook: a Postgres outage must not stop pods from being created.
    const readiness = (): string[] => (isTrusted ? [] : ["webhook"]);
    const health = (): string[] => [
      ...(webhookFailureLog.isFailing ? ["webhook"] : readiness()),
      ...(election.hasLeader ? [] : ["leader"]),
      ...(leadership?.failing ?? []),
    ];
    const probes = teardown.add(
      await serveProbes(probeRoutes(registry, readiness, health), settings.SCOPEWARD_METRICS_LISTEN),
    );

    const ports = { webhookPort: webhook.port, metricsPort: probes.port };
    log.info(ports, "listening");
    return ports;
  });
}
