import { isLoopbackHost, SIGNING_ALGORITHMS, setting, tracingSettings } from "@scopeward/core";
import * as z from "zod";
import { redisUrl } from "../redis/url.ts";
import { limitSettings } from "./limits.ts";
import { outboundProxySettings } from "./outbound-proxy.ts";
import { signInSettings } from "./sign-in.ts";
import { webhookSettings } from "./webhooks.ts";

const SERVICE_ACCOUNT = "/var/run/secrets/kubernetes.io/serviceaccount";
const longSecret = z.string().min(32, "must be at least 32 characters: try `openssl rand -base64 32`");

export const authServerSettings = z
  .object({
    DATABASE_URL: setting.databaseUrl.describe("Postgres 14 or later."),
    SCOPEWARD_DATABASE_CA_FILE: setting.databaseCaFile,
    REDIS_URL: redisUrl
      .optional()
      .describe("A single Redis, a Sentinel or a Cluster: see the auth server's page for the forms."),
    SCOPEWARD_REDIS_CA_FILE: z.string().optional().describe("The CA of Redis. With it, TLS is required."),
    SCOPEWARD_ISSUER: setting.secureOrigin.describe("The origin at which clients reach the auth server."),
    SCOPEWARD_MASTER_KEY: longSecret.describe(
      "32 or more random characters that protect the signing keys, refresh tokens and sign-ins.",
    ),
    SCOPEWARD_OTHER_MASTER_KEY: longSecret
      .optional()
      .describe("During a rotation, first the next master key and then the former one. It only decrypts."),
    SCOPEWARD_ADMIN_KEYS: setting.list
      .pipe(z.array(longSecret))
      .optional()
      .describe("Keys for the admin API, or `sha256:<hex>` of each, separated by commas. With none it is off."),
    SCOPEWARD_ADMIN_GROUPS: z
      .string()
      .transform((text) =>
        text.startsWith("[") ? text : JSON.stringify(text.split(/[,\r\n]/).flatMap((group) => group.trim() || [])),
      )
      .pipe(setting.json)
      .pipe(z.array(z.string()))
      .optional()
      .describe(
        "The groups whose people may use the console, separated by commas or as a JSON list. With none it is closed to all.",
      ),
    SCOPEWARD_AUDIT_RETENTION: setting.duration
      .prefault("2160h")
      .describe("How long audit events are kept. They are deleted a day at a time, so up to a day later."),
    ...webhookSettings,
    ...signInSettings,
    ...outboundProxySettings,
    ...limitSettings,
    SCOPEWARD_LISTEN: setting.address.prefault(":8080").describe("The public listener."),
    SCOPEWARD_TLS_DIR: z
      .string()
      .optional()
      .describe("A folder with `tls.crt` and `tls.key` for the public listener. Without it, TLS is a proxy's job."),
    SCOPEWARD_FEED_LISTEN: setting.address.prefault(":8443").describe("The listener for sidecars."),
    SCOPEWARD_METRICS_LISTEN: setting.address.prefault(":9090").describe("The listener for metrics and probes."),
    SCOPEWARD_FEED_TLS_DIR: z
      .string()
      .optional()
      .describe("A folder with the feed's `tls.crt` and `tls.key`. Required unless the feed listens on loopback."),
    SCOPEWARD_FEED_POLL_INTERVAL: setting.duration
      .prefault("1s")
      .describe("How often the feed polls Postgres and sends a heartbeat."),
    SCOPEWARD_SIGNING_ALGORITHM: z
      .enum(SIGNING_ALGORITHMS)
      .default("ES256")
      .describe("A change starts a key rotation."),
    SCOPEWARD_KEY_ROTATE_EVERY: setting.duration.prefault("720h").describe("How long each signing key signs."),
    SCOPEWARD_KEY_PUBLISH_AHEAD: setting.duration
      .prefault("10m")
      .describe("How long a key is published before it signs. Keep it above the sidecars' `SCOPEWARD_MAX_STALENESS`."),
    SCOPEWARD_KUBERNETES_URL: setting.origin
      .prefault("https://kubernetes.default.svc")
      .describe("The API server that authenticates sidecars."),
    SCOPEWARD_KUBERNETES_CA_FILE: z.string().default(`${SERVICE_ACCOUNT}/ca.crt`).describe("Its CA."),
    SCOPEWARD_KUBERNETES_TOKEN_FILE: z
      .string()
      .default(`${SERVICE_ACCOUNT}/token`)
      .describe("A token that may create TokenReviews."),
    ...tracingSettings.shape,
    SCOPEWARD_SHUTDOWN_DELAY: setting.shutdownDelay,
    SCOPEWARD_LOG_LEVEL: setting.logLevel,
  })
  .refine((given) => given.SCOPEWARD_FEED_TLS_DIR || isLoopbackHost(given.SCOPEWARD_FEED_LISTEN?.host ?? ""), {
    path: ["SCOPEWARD_FEED_TLS_DIR"],
    error: "is required unless SCOPEWARD_FEED_LISTEN is on loopback",
    when: () => true,
  })
  .refine((given) => given.SCOPEWARD_KEY_PUBLISH_AHEAD < given.SCOPEWARD_KEY_ROTATE_EVERY, {
    path: ["SCOPEWARD_KEY_PUBLISH_AHEAD"],
    error: "must be shorter than SCOPEWARD_KEY_ROTATE_EVERY",
    when: ({ issues }) => !issues.some(({ path }) => String(path?.[0]).startsWith("SCOPEWARD_KEY_")),
  });

export type AuthServerSettings = z.output<typeof authServerSettings>;
