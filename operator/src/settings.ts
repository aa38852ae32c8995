import { setting, tracingSettings } from "@scopeward/core";
import { namespaceName, objectName } from "@scopeward/crds";
import * as z from "zod";

export const operatorSettings = z.object({
  DATABASE_URL: setting.databaseUrl.describe("The auth server's Postgres."),
  SCOPEWARD_DATABASE_CA_FILE: setting.databaseCaFile,
  SCOPEWARD_ISSUER: setting.secureOrigin.describe(
    "The auth server's issuer, for generated Secrets and for clients' pods.",
  ),
  SCOPEWARD_FEED_URL: setting.secureOrigin.describe(
    "Where sidecars reach the feed. Its certificate is made for this host.",
  ),
  SCOPEWARD_SIDECAR_IMAGE: z.string().describe("The image to inject."),
  SCOPEWARD_PROXY_PULL_SECRETS: setting.list
    .pipe(z.array(objectName))
    .optional()
    .describe(
      "The image pull Secrets of remote servers' proxies, separated by commas. Each is in the server's namespace.",
    ),
  SCOPEWARD_MAX_STALENESS: setting.duration.prefault("5m").describe("Handed to each sidecar that is injected."),
  SCOPEWARD_APPROVAL_WAIT: setting.durationOrZero.prefault("30s").describe("Handed to each sidecar that is injected."),
  SCOPEWARD_SIDECAR_TRACING: setting.json
    .pipe(z.record(z.string().regex(/^OTEL_[A-Z_]+$/), z.string(), "must be an object of OTEL_ variables"))
    .optional()
    .describe(
      "A JSON object of `OTEL_*` variables, handed to each sidecar that is injected. Its pod's readers see them.",
    ),
  SCOPEWARD_NAMESPACE: namespaceName.describe("The operator's own namespace, for its Lease and certificates."),
  SCOPEWARD_NAME: namespaceName
    .default("scopeward")
    .describe("The name of the two webhook configurations, and the prefix of the Lease and the certificates' Secrets."),
  SCOPEWARD_WATCH_NAMESPACES: setting.list
    .pipe(z.array(namespaceName).min(1))
    .optional()
    .describe("The namespaces to serve, separated by commas. Absent means all."),
  SCOPEWARD_ADMIN_NAMESPACES: setting.list
    .pipe(z.array(namespaceName).min(1))
    .optional()
    .describe("The namespaces whose OAuthClients may be `trusted` or have a URL for an id. Defaults to its own."),
  SCOPEWARD_CERTIFICATES: z
    .enum(["managed", "supplied"])
    .default("managed")
    .describe("Whether the operator makes the serving certificates, or only reads their Secrets."),
  SCOPEWARD_WEBHOOK_HOST: z
    .string()
    .optional()
    .describe("The host by which the API server calls the webhook. Defaults to `<name>-operator.<namespace>.svc`."),
  SCOPEWARD_WEBHOOK_LISTEN: setting.address.prefault(":9443").describe("The webhook's listener."),
  SCOPEWARD_METRICS_LISTEN: setting.address.prefault(":9090").describe("The listener for metrics and probes."),
  SCOPEWARD_DRIFT_INTERVAL: setting.duration
    .prefault("5s")
    .describe("How often Postgres, the certificates and `caBundle` are checked."),
  SCOPEWARD_LEASE_DURATION: setting.duration
    .prefault("15s")
    .describe("How long after a leader dies another takes over."),
  ...tracingSettings.shape,
  SCOPEWARD_SHUTDOWN_DELAY: setting.shutdownDelay,
  SCOPEWARD_LOG_LEVEL: setting.logLevel,
});

export type OperatorSettings = z.output<typeof operatorSettings>;

export const bootstrapSettings = operatorSettings.pick({ SCOPEWARD_NAME: true, SCOPEWARD_NAMESPACE: true });

export type BootstrapSettings = z.output<typeof bootstrapSettings>;
