import { oidcProviderFields, webhookFields } from "@scopeward/auth-server";
import { SIGNING_ALGORITHMS } from "@scopeward/core";
import { DURATION_PATTERN, namespaceName, objectName } from "@scopeward/crds";
import * as z from "zod";

// The one source of the chart's values.yaml, its schema and its reference page.

const text = (fallback: string, meaning: string): z.ZodType => z.string().default(fallback).describe(meaning);
const flag = (fallback: boolean, meaning: string): z.ZodType => z.boolean().default(fallback).describe(meaning);
const duration = (fallback: string, meaning: string): z.ZodType =>
  z.string().regex(DURATION_PATTERN).default(fallback).describe(meaning);
const count = (least: number, fallback: number, meaning: string): z.ZodType =>
  z.int().min(least).default(fallback).describe(meaning);
const strings = (meaning: string): z.ZodType => z.record(z.string(), z.string()).default({}).describe(meaning);
/** Kubernetes' own structures, which the API server checks. */
const object = (meaning: string): z.ZodType => z.looseObject({}).default({}).describe(meaning);
const objects = (meaning: string): z.ZodType => z.array(z.looseObject({})).default([]).describe(meaning);
const list = (meaning: string): z.ZodType => z.array(z.string()).default([]).describe(meaning);
const group = (meaning: string, shape: Record<string, z.ZodType>): z.ZodType =>
  z.strictObject(shape).prefault({}).describe(meaning);

function resources(cpu: string, memory: string, limit: string): z.ZodType {
  const amounts = z.record(z.string(), z.union([z.string(), z.number()])).optional();
  return z
    .strictObject({ requests: amounts, limits: amounts })
    .default({ requests: { cpu, memory }, limits: { memory: limit } })
    .describe("Its container's resources.");
}

const workload = {
  replicas: count(0, 1, "With two or more there is a PodDisruptionBudget too."),
  spreadAcross: z
    .array(z.string())
    .default(["topology.kubernetes.io/zone", "kubernetes.io/hostname"])
    .describe("Node labels to spread the replicas across, where that is possible."),
  resources: resources("50m", "128Mi", "512Mi"),
  podLabels: strings("More labels for its pods."),
  podAnnotations: strings("Annotations for its pods."),
  nodeSelector: strings("As in a pod."),
  tolerations: objects("As in a pod."),
  affinity: object("As in a pod."),
  priorityClassName: text("", "As in a pod."),
  extraEnv: objects("More environment variables, for settings that have no value here."),
};

export const chartValues = z.strictObject({
  issuer: z
    .string()
    .regex(/^(https:\/\/[^/?#@ ]+\/?)?$/)
    .default("")
    .describe(
      "The auth server's public https origin. If it is empty, the issuer is the Service, which only clients in the cluster reach.",
    ),
  watchNamespaces: z
    .array(namespaceName)
    .default([])
    .describe(
      "The namespaces to serve, which must exist. The operator then reads no other's Secrets. Empty means all. Servers and clients in a namespace that is taken off the list stop working, though their status stays as it was.",
    ),
  adminNamespaces: z
    .array(namespaceName)
    .default([])
    .describe("The namespaces whose OAuthClients may be `trusted` or have a URL for an id. Empty means the release's."),
  signIn: group("How people sign in, with SSO or as local users. It needs an issuer that their browsers reach.", {
    providers: z
      .array(
        z.strictObject({
          ...oidcProviderFields,
          existingSecret: z.string().optional().describe("A Secret with the client secret."),
          key: z.string().optional().describe("Its key. Defaults to `client-secret`."),
        }),
      )
      .default([])
      .describe(
        "OIDC providers, with a provider's fields, and `existingSecret` and `key` (`client-secret`) for its secret.",
      ),
    caSecret: text("", "A Secret whose `ca.crt` is trusted too, for a provider or a client's host with a private CA."),
    localUsers: group("For a trial.", {
      existingSecret: text("", "A Secret with a line `NAME:PASSWORD:GROUP,GROUP` for each. An edit needs a restart."),
      key: text("users", "Their key in that Secret."),
    }),
    lifetime: duration("168h", "How long a sign-in lasts, where the provider cannot be asked about the person again."),
    sessionLifetime: duration("12h", "How long a browser stays signed in."),
    refreshLifetime: duration("720h", "How long a refresh token lasts unused."),
    refreshGrace: duration("60s", "How long a replaced refresh token still works."),
    consentUrl: text("", "A consent page of your own."),
  }),
  clients: group("Clients that have no OAuthClient resource.", {
    registration: group("Dynamic client registration (DCR, RFC 7591).", {
      enabled: flag(true, "Allow them."),
      hosts: list("The only hosts of their redirect URIs. Empty means any."),
    }),
    documents: group("Client ID metadata documents: clients whose id is the URL of their metadata.", {
      enabled: flag(true, "Allow them."),
      hosts: list("The only hosts of those URLs. Empty means any."),
    }),
    privateHosts: list("Hosts whose documents and keys may be fetched from a private address."),
  }),
  servers: group("What the owners of MCPToolServers may do.", {
    privateHosts: list(
      "Hosts that an `upstream.url`, a `connector` or a `validateUrl` may reach at a private address, on any port, or without TLS.",
    ),
  }),
  outboundProxy: group("An HTTP proxy for connections to the internet, from the auth server and to remote servers.", {
    url: z
      .string()
      .regex(/^(https?:\/\/[^/?#@\s$]+\/?)?$/)
      .default("")
      .describe("Such as `http://proxy.corp.example:3128`. For one with a user and a password, use existingSecret."),
    existingSecret: text(
      "",
      "A Secret with the URL. The proxy pods of remote servers are sent it too. An edit needs a restart.",
    ),
    urlKey: text("url", "The key of that URL."),
    noProxy: z
      .array(z.string().regex(/^[^,\s$]+$/))
      .default([])
      .describe("Hosts and domains to connect to directly, as in `NO_PROXY`."),
  }),
  branding: group("What people see on the pages.", {
    name: text("Scopeward", "The name at the top."),
    logo: group("SVG, PNG, JPEG or WebP.", {
      existingConfigMap: text("", "A ConfigMap that holds it."),
      key: text("logo", "Its key."),
    }),
    contact: text("", "Whom to ask for help and for access: a name, an email address or a URL."),
  }),
  console: group("The pages at `/admin`.", {
    adminGroups: list("The groups whose people may use them. With none they are closed to all."),
  }),
  audit: group("The audit log.", {
    retention: duration("2160h", "How long events are kept."),
  }),
  webhooks: z
    .array(
      z.strictObject({
        ...webhookFields,
        existingSecret: z
          .string()
          .optional()
          .describe("A Secret with the key `secret`, and optionally `url` and `authorization`."),
      }),
    )
    .default([])
    .describe(
      "Where audit events are posted. Each has a webhook's fields, and an `existingSecret` with the key `secret`, and optionally `url` and `authorization`.",
    ),
  tracing: group("OpenTelemetry, for the operator, the auth server, and sidecars that are injected afterwards.", {
    endpoint: z
      .string()
      .regex(/^(https?:\/\/[^@\s$]+)?$/)
      .default("")
      .describe("An OTLP collector over HTTP, such as `http://collector.monitoring:4318`. Empty means no traces."),
    ratio: z
      .number()
      .min(0)
      .max(1)
      .default(1)
      .describe("The share of traces to keep, where the caller has not chosen."),
  }),
  logLevel: z.enum(["debug", "info", "warn", "error"]).default("info").describe("Of the operator and the auth server."),
  image: group("The one image of the operator, the auth server and the sidecar.", {
    repository: text("localhost/scopeward", "Where you pushed or loaded what `make image` built."),
    tag: text("", "Defaults to the chart's appVersion."),
    digest: text("", "Used in place of the tag."),
    pullPolicy: z
      .enum(["IfNotPresent", "Always", "Never"])
      .default("IfNotPresent")
      .describe("For the chart's own pods."),
    pullSecrets: z
      .array(z.string())
      .default([])
      .describe("Secrets for the chart's own pods. A labelled pod pulls the sidecar with its own."),
  }),
  crds: group("The three CustomResourceDefinitions.", {
    install: flag(true, "Install and upgrade them. An uninstall leaves them."),
  }),
  postgres: group("The database. Unless existingSecret is set, the chart runs a small one.", {
    existingSecret: text("", "A Secret with the URL of your own Postgres."),
    urlKey: text("url", "The key of that URL."),
    caSecret: text("", "A Secret whose `ca.crt` is the CA of your Postgres. With it, TLS is required."),
    image: text("postgres:18", "The chart's own Postgres. Its data does not survive a change of the major version."),
    storage: text("2Gi", "The size of its volume."),
    storageClassName: text("", "Defaults to the cluster's default."),
    resources: resources("50m", "128Mi", "512Mi"),
  }),
  redis: group("Unless existingSecret is set, the chart runs a small one.", {
    enabled: flag(true, "Run the chart's own Redis."),
    existingSecret: text("", "A Secret with the URL of your own: a single Redis, a Sentinel or a Cluster."),
    urlKey: text("url", "The key of that URL."),
    caSecret: text("", "A Secret whose `ca.crt` is the CA of your Redis. With it, TLS is required."),
    image: text("redis:8", "The chart's own Redis."),
    resources: resources("10m", "32Mi", "128Mi"),
  }),
  masterKey: group(
    "Protects the signing keys, refresh tokens and sign-ins, and signs the audit log. Change it only by a rotation.",
    {
      existingSecret: text(
        "",
        "A Secret with 32 or more random characters. Otherwise they are made, in `scopeward-generated`.",
      ),
      key: text("master-key", "Their key in that Secret."),
      otherKey: text("", "During a rotation, the key in that Secret of the next master key, and then of the former."),
    },
  ),
  adminKeys: group("For the admin API.", {
    existingSecret: text(
      "",
      "A Secret with one or more, separated by commas. Otherwise one is made, in `scopeward-generated`.",
    ),
    key: text("admin-key", "Their key in that Secret."),
  }),
  certificates: group(
    "For the webhook and the feed, in the Secrets `scopeward-webhook-tls` and `scopeward-feed-tls`.",
    {
      source: z
        .enum(["operator", "cert-manager", "existing"])
        .default("operator")
        .describe("Who makes them. With `existing` you do, each with `tls.crt`, `tls.key` and `ca.crt`."),
      issuerRef: object(
        "For cert-manager: an issuer that fills in `ca.crt`. Otherwise the chart makes a self-signed CA.",
      ),
    },
  ),
  authServer: group("The auth server.", {
    ...workload,
    autoscaling: group("A HorizontalPodAutoscaler, in place of replicas.", {
      enabled: flag(false, "Create it."),
      minReplicas: count(1, 2, "The fewest replicas."),
      maxReplicas: count(1, 10, "The most replicas."),
      cpuPerReplica: text("500m", "The average use to aim for. A replica has one thread."),
    }),
    trustedProxies: list(
      "The addresses or ranges of your ingress. Without them, rate limits count all callers as one address.",
    ),
    signingAlgorithm: z.enum(SIGNING_ALGORITHMS).default("ES256").describe("Of access tokens."),
    keyRotateEvery: duration("720h", "How long each signing key signs."),
  }),
  operator: group(
    "The operator. While no replica is up, labelled pods cannot be created, nor policies with a `when` edited.",
    workload,
  ),
  sidecar: group("Applies to pods that are created afterwards. The operator rolls the proxies of remote servers.", {
    image: text("", "Defaults to the image above."),
    proxyPullSecrets: z
      .array(objectName)
      .default([])
      .describe(
        "Image pull Secrets for the proxy of a remote server, which must be in that server's namespace. Empty means those of its `default` service account.",
      ),
    maxStaleness: duration("5m", "How long calls go on with no heartbeat from the auth server."),
    approvalWait: duration("30s", "How long a call is held for its approval, before its caller is given the link."),
  }),
  webhook: group("The mutating and the validating webhook configuration.", {
    annotations: strings("Their annotations."),
  }),
  ingress: group("An Ingress for the issuer's host.", {
    enabled: flag(false, "Create it."),
    className: text("", "Defaults to the cluster's default."),
    tlsSecretName: text("", "The Secret with the host's certificate."),
    annotations: strings("Its annotations."),
  }),
  httpRoute: group("An HTTPRoute for the issuer's host.", {
    enabled: flag(false, "Create it."),
    parentRefs: objects("The Gateways to attach to."),
  }),
  metrics: group("For the Prometheus operator.", {
    serviceMonitor: flag(false, "Scrape the auth server and the operator."),
    podMonitor: flag(false, "Scrape every sidecar."),
    interval: z
      .string()
      .regex(/^([0-9]+[smh])+$/)
      .default("30s")
      .describe("The scrape interval."),
    labels: strings("The labels by which your Prometheus selects monitors and rules."),
    prometheusRule: flag(false, "Create the alerts."),
    dashboard: group("A ConfigMap with the Grafana dashboard.", {
      enabled: flag(false, "Create it."),
      labels: z
        .record(z.string(), z.string())
        .default({ grafana_dashboard: "1" })
        .describe("The labels by which your Grafana finds it."),
    }),
  }),
  networkPolicies: group("For the chart's own pods. They keep all others from its Postgres and Redis.", {
    enabled: flag(true, "Create them."),
    metricsFrom: objects("The peers that may reach the metrics ports. Empty means any."),
  }),
  global: object("Helm sets this for a chart that is another's dependency. Nothing here reads it."),
});
