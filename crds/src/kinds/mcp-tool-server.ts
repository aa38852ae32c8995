import * as z from "zod";
import { durationBetween, objectName, port, scopeName } from "../fields/fields.ts";
import { claimedAt, commonStatus } from "../fields/status.ts";
import { DISTINCT_PARAMS, httpUrl, origin, SEGMENT_OR_PARAM, usesOnlyParamsOfUrl } from "../fields/urls.ts";
import type { Kind, Resource } from "../schema/kind.ts";
import { keyedByName, withRules } from "../schema/rules.ts";
import { connector } from "./connector.ts";
import { expose } from "./expose.ts";
import { ROUTE_RULES, route } from "./route.ts";
import { toolMetadata } from "./tool.ts";
import { upstream } from "./upstream.ts";
import { UPSTREAM_RULES } from "./upstream-rules.ts";

export const MAX_TOKEN_LIFETIME = "24h";
export const DEFAULT_SIDECAR_PORT = 15750;

function patterns(what: string): z.ZodOptional<z.ZodArray<z.ZodString>> {
  return z
    .array(z.string().min(1).max(1024))
    .max(2000)
    .optional()
    .describe(`The ${what} that the scope covers. \`*\` matches any run of characters; nothing else is special.`);
}

const scope = z.strictObject({
  name: scopeName.describe("The scope, by convention `resource:action`."),
  description: z.string().max(1024).optional().describe("What the scope is for, as people read it at consent."),
  permits: z
    .array(z.string().min(1).max(256))
    .max(16)
    .optional()
    .describe("What it lets an app do, a line each, for the consent page."),
  implies: z.array(scopeName).max(64).optional().describe("Scopes of this server that come with this one."),
  tools: patterns("tools"),
  resources: patterns("resource URIs"),
  prompts: patterns("prompts"),
  methods: patterns("JSON-RPC methods beyond MCP's own, whatever their params,"),
});

const scopes = withRules(keyedByName(z.array(scope).max(256)), {
  cel: "[self.map(s, s.name)].all(names, self.all(s, !has(s.implies) || sets.contains(names, s.implies)))",
  validate: (all) => {
    const names = new Set(all.map(({ name }) => name));
    return all.flatMap(({ implies = [] }, at) =>
      implies.flatMap((name, index) => (names.has(name) ? [] : [[at, "implies", index]])),
    );
  },
  message: "implies may only name scopes that this server declares",
});

const QUANTITY = /^([0-9]+(\.[0-9]+)?|\.[0-9]+)(m|k|[MGTPE]|[KMGTPE]i)?$/;
const QUANTITY_HINT = "must be a whole number or a quantity in a string, such as 100m or 128Mi";
const quantity = z
  .union([z.int().min(0), z.string().regex(QUANTITY, QUANTITY_HINT)], QUANTITY_HINT)
  .meta({ "x-kubernetes-int-or-string": true, pattern: QUANTITY.source, minimum: 0 });

const amounts = z.strictObject({
  cpu: quantity.optional().describe("Processor time, such as `100m`."),
  memory: quantity.optional().describe("Memory, such as `128Mi`."),
});

const sidecar = z.strictObject({
  resources: z
    .strictObject({
      requests: amounts.optional().describe("What the sidecar is guaranteed."),
      limits: amounts.optional().describe("What the sidecar may use at most."),
    })
    .optional()
    .describe(
      "Replaces the default, which requests 10m and 96Mi and limits memory to 320Mi, or more with a larger `maxRequestBytes`. Applies to new pods.",
    ),
  port: port
    .min(1024)
    .default(DEFAULT_SIDECAR_PORT)
    .describe("The port on which the sidecar takes MCP requests. After a change, only new pods get traffic."),
  metricsPort: port.min(1024).default(15751).describe("The port for its metrics and probes. Applies to new pods."),
  maxRequestBytes: z
    .int()
    .min(1)
    .max(64 * 1024 * 1024)
    .default(4 * 1024 * 1024)
    .describe("The largest request body, up to 64 MiB."),
  logLevel: z.enum(["debug", "info", "warn", "error"]).default("info").describe("Refusals are logged at info."),
});

const spec = withRules(
  z.strictObject({
    url: httpUrl(SEGMENT_OR_PARAM, "https://tickets.example.com/mcp")
      .optional()
      .describe(
        "The URL that clients use, and the audience of their tokens. Defaults to " +
          "`http://<name>-scopeward.<namespace>.svc/mcp`. Of two servers with one URL, the one that has had it longer keeps it. " +
          "A path segment may be `{name}`, and each value is then an audience of its own.",
      ),
    validateUrl: httpUrl(SEGMENT_OR_PARAM, "https://app.example.com/workspaces/{workspace}")
      .optional()
      .describe("Asked before each token is issued. It can refuse a workspace, and give facts for the consent page."),
    displayName: z.string().min(1).max(128).optional().describe("The name that people see at consent."),
    contact: z
      .string()
      .min(1)
      .max(256)
      .optional()
      .describe("Whom to ask for access: a name, an email address or an https URL. Shown to a person who has none."),
    upstream: upstream.describe(
      "The MCP server itself. Set one of `port`, `transport: Stdio`, `url` and `external: true`.",
    ),
    routes: z
      .array(route)
      .max(32)
      .optional()
      .describe(
        "The server's other HTTP routes, such as download links, for GET and HEAD. Any that is not listed is closed.",
      ),
    scopes: scopes
      .optional()
      .describe("What can be granted. Any one covering scope is enough; what no scope covers is hidden and refused."),
    tools: keyedByName(z.array(toolMetadata).max(2000))
      .optional()
      .describe("Metadata about tools, for clients, approvers and rules. It grants nothing."),
    tokens: z
      .strictObject({
        lifetime: durationBetween("1s", MAX_TOKEN_LIFETIME).default("15m").describe("How long an access token lasts."),
        format: z
          .enum(["JWT", "Opaque"])
          .default("JWT")
          .describe(
            "An opaque token has no readable claims. A token is also issued opaque if its JWT would exceed 4 kB, unless the server is external.",
          ),
        requireDPoP: z.boolean().optional().describe("Issue and accept only tokens that are bound to a key."),
      })
      .prefault({})
      .describe("The access tokens for this server."),
    delegation: z
      .strictObject({
        client: objectName.describe("The OAuthClient in this namespace that the server uses for token exchange."),
      })
      .optional()
      .describe(
        "Lets the server call other servers for a person: each call brings it an `X-Scopeward-Delegation` to exchange.",
      ),
    connector: connector
      .optional()
      .describe("The third-party account that each person links, for a server that calls an API for them."),
    isolation: z
      .enum(["NetworkPolicy", "Redirect"])
      .default("NetworkPolicy")
      .describe(
        "How the server's own port is closed. NetworkPolicy admits only the sidecar's ports, and needs a network plugin " +
          "that enforces it. Redirect sends that port to the sidecar, and needs NET_ADMIN. Applies to new pods.",
      ),
    allowedOrigins: z
      .array(origin)
      .max(64)
      .optional()
      .describe(
        "The origins of the pages, browser extensions and desktop apps that may call it, such as `https://app.example.com` or `chrome-extension://<id>`. Any other is refused.",
      ),
    expose: expose
      .optional()
      .describe("A route from outside the cluster for `url`, its well-known paths and `routes`."),
    sidecar: sidecar.prefault({}).describe("The injected proxy."),
  }),
  {
    cel: "!has(self.expose) || has(self.url)",
    validate: ({ expose, url }) => !expose || url !== undefined,
    message: "is required with expose",
    field: "url",
  },
  DISTINCT_PARAMS,
  usesOnlyParamsOfUrl("upstream.path", ({ upstream }) => upstream.path),
  usesOnlyParamsOfUrl("validateUrl", ({ validateUrl }) => validateUrl),
  {
    cel: "self.sidecar.port != self.sidecar.metricsPort",
    validate: ({ sidecar }) => sidecar.port !== sidecar.metricsPort,
    message: "must differ from sidecar.port",
    field: "sidecar.metricsPort",
  },
  {
    cel: "!has(self.upstream.port) || (self.upstream.port != self.sidecar.port && self.upstream.port != self.sidecar.metricsPort)",
    validate: ({ upstream, sidecar }) => upstream.port !== sidecar.port && upstream.port !== sidecar.metricsPort,
    message: "must differ from sidecar.port and sidecar.metricsPort",
    field: "upstream.port",
  },
  ...UPSTREAM_RULES,
  ...ROUTE_RULES,
);

export type MCPToolServerSpec = z.output<typeof spec>;
export type MCPToolServer = Resource<MCPToolServerSpec>;

export const mcpToolServerKind: Kind<MCPToolServerSpec> = {
  kind: "MCPToolServer",
  plural: "mcptoolservers",
  shortNames: ["mcpts"],
  description:
    "An MCP server to protect, and the scopes that cover its tools, resources and prompts. " +
    "Its pods carry the label `scopeward.dev/server: <name>`.",
  nameRule: {
    pattern: /^[a-z]([-a-z0-9]{0,51}[a-z0-9])?$/,
    message: "the name must begin with a letter and have no dot and at most 53 characters, since it names a Service",
  },
  spec: spec.describe("The server and its scopes."),
  status: z.strictObject({
    ...commonStatus,
    url: z.string().optional().describe("The URL in force."),
    claimedAt: claimedAt.describe("When the server first claimed this URL."),
    policyVersion: z.string().optional().describe("Identifies the newest compiled policy."),
    pods: z.string().optional().describe("Pods whose sidecar runs the newest policy, out of all labelled pods."),
  }),
  columns: [
    { name: "Isolated", type: "string", jsonPath: '.status.conditions[?(@.type=="Isolated")].status' },
    { name: "URL", type: "string", jsonPath: ".status.url" },
    { name: "Pods", type: "string", jsonPath: ".status.pods" },
  ],
};

export function serviceNameOf(serverName: string): string {
  return `${serverName}-scopeward`;
}

export function urlOf({ metadata, spec }: MCPToolServer): string {
  return spec.url ?? `http://${serviceNameOf(metadata.name)}.${metadata.namespace}.svc/mcp`;
}

/** A warning for a public URL whose port is not 443, since hosted clients connect only to that port. */
export function portWarningOf(server: MCPToolServer): string | undefined {
  const { protocol, hostname, port } = new URL(urlOf(server));
  const isInternal = /^(localhost|127\.[\d.]+|\[::1\])$|\.(svc|local|localhost|internal)$/.test(hostname);
  if (protocol !== "https:" || port === "" || isInternal) return undefined;
  return `the URL has the port ${port}, and hosted clients such as claude.ai connect to port 443 alone`;
}
