import * as z from "zod";
import { durationBetween, namespaceName, objectName, port, secretKey } from "../fields/fields.ts";
import { headerName } from "../fields/header-name.ts";
import { HOST, NO_DOT_SEGMENT, PORT, SEGMENT, SEGMENT_OR_PARAM } from "../fields/urls.ts";
import { exactlyOneOf, type ValidationRule, withRules } from "../schema/rules.ts";

const DEFAULT_PATH = "/mcp";
const QUERY = "([-A-Za-z0-9._~!$&'()*+,;=:@/?]|%[0-9A-Fa-f]{2})+";

// These defaults are not in the schema, because the API server would write them into servers of every other kind.
export const STDIO_DEFAULTS = { processPer: "Session", maxProcesses: 32, idleTimeout: "10m" } as const;
export const DEFAULT_REPLICAS = 1;

const headerFields = z.strictObject({
  name: headerName.describe("Its name. A caller's own header of that name is removed."),
  value: z
    .string()
    .max(4096)
    .regex(/^[!-~]([ -~]*[!-~])?$/, "must be printable ASCII, with no space at either end")
    .optional()
    .describe("A value that is not secret. It is shown in the console and the audit log."),
  secretRef: z
    .strictObject({
      name: objectName.describe('A Secret in this namespace, with the label `scopeward.dev/connector: "true"`.'),
      key: secretKey.describe("The key that holds the value. White space around it is ignored."),
    })
    .optional()
    .describe("A secret value. An edit to the Secret applies without a restart."),
  prefix: z
    .string()
    .max(64)
    .regex(/^([!-~][ -~]*)?$/, "must be printable ASCII that does not begin with a space")
    .optional()
    .describe('Text before the value, such as `"Bearer "` with its space.'),
});

const headers = withRules(
  z.array(withRules(headerFields, exactlyOneOf<z.output<typeof headerFields>>("value", "secretRef"))).max(16),
  {
    cel: "self.all(a, self.exists_one(b, a.name.lowerAscii() == b.name.lowerAscii()))",
    validate: (all) => new Set(all.map(({ name }) => name.toLowerCase())).size === all.length,
    message: "may list each header only once",
  },
);

const remoteUrl = withRules(
  z
    .string()
    .max(2048)
    .regex(new RegExp(`^https?://${HOST}${PORT}(/${SEGMENT})*/?([?]${QUERY})?$`), {
      error: "must be an https URL with no user or fragment, such as https://mcp.vendor.example/mcp",
      abort: true,
    })
    .refine(URL.canParse, "has a host that is not a valid name or address"),
  NO_DOT_SEGMENT,
);

const fields = z.strictObject({
  transport: z
    .enum(["StreamableHTTP", "SSE", "Stdio"])
    .default("StreamableHTTP")
    .describe(
      "`SSE` is the HTTP+SSE transport of 2024-11-05, which clients must then use too. With `Stdio`, clients use Streamable HTTP.",
    ),

  port: port
    .optional()
    .describe("The port of an HTTP server in the pod. The sidecar connects to it on 127.0.0.1, or else on ::1."),
  path: z
    .string()
    .max(1024)
    .regex(
      new RegExp(`^/(${SEGMENT_OR_PARAM}(/${SEGMENT_OR_PARAM})*/?)?$`),
      "must be a path that begins with /, with no query",
    )
    .default(DEFAULT_PATH)
    .describe(
      "With `port`: the path of the MCP endpoint. Under `SSE` it is the stream's, often `/sse`. A segment may be a `{name}` of `url`.",
    ),
  query: z
    .string()
    .max(1024)
    .regex(
      new RegExp(`^[A-Za-z0-9_%](${QUERY})?$`),
      "must be a percent-encoded query with no leading ?, such as toolsets=all",
    )
    .optional()
    .describe("With `port`: a query that every request to the MCP endpoint gets. A client cannot override it."),
  host: z
    .string()
    .max(260)
    .regex(new RegExp(`^${HOST}${PORT}$`), "must be a host, with or without a port")
    .optional()
    .describe("With `port`: the Host header. Defaults to `127.0.0.1:<port>`, which MCP SDKs accept."),
  headers: headers
    .optional()
    .describe("With `port` or `url`: headers for every request, such as an API key. A public route gets none."),

  command: withRules(z.array(z.string().max(4096)).min(1).max(128), {
    cel: "size(self) == 0 || self[0] != ''",
    validate: ([program]) => program !== "",
    message: "must begin with the name of a program",
  })
    .optional()
    .describe(
      "With `Stdio`: the program and its arguments. Defaults to the container's `command` and `args`. Applies to new pods.",
    ),
  container: namespaceName
    .optional()
    .describe("With `Stdio`: the container that runs the command. Defaults to the pod's first. Applies to new pods."),
  processPer: z
    .enum(["Session", "Subject", "Pod"])
    .optional()
    .describe(
      "With `Stdio`: what gets a process of its own. Defaults to `Session`. Only under `Pod` do subjects share one.",
    ),
  maxProcesses: z
    .int()
    .min(1)
    .max(1024)
    .optional()
    .describe(`With \`Stdio\`: the most processes in one pod. Defaults to ${STDIO_DEFAULTS.maxProcesses}.`),
  idleTimeout: durationBetween("1s", "24h")
    .optional()
    .describe(
      `With \`Stdio\`: how long a session or a process may be unused or silent before it is ended. Defaults to ${STDIO_DEFAULTS.idleTimeout}.`,
    ),
  hideRoots: z
    .boolean()
    .optional()
    .describe(
      "With `Stdio`: keep clients' roots from the process. Set it for a server that lets roots replace the folders in its arguments.",
    ),

  url: remoteUrl
    .optional()
    .describe("The MCP endpoint of a remote server, with its query. The operator runs a proxy for it."),
  caBundle: z
    .strictObject({
      configMapRef: z
        .strictObject({
          name: objectName.describe("A ConfigMap in this namespace."),
          key: secretKey.default("ca.crt").describe("The key that holds the certificates, in PEM."),
        })
        .describe("Where the certificates are."),
    })
    .optional()
    .describe("With `url`: the CAs to trust for it, in place of the public ones."),
  replicas: z
    .int()
    .min(0)
    .max(100)
    .optional()
    .describe(`With \`url\`: how many pods the proxy has. Defaults to ${DEFAULT_REPLICAS}.`),
  forwardIdentity: z
    .boolean()
    .optional()
    .describe("With `url`: also send the `X-Scopeward-*` headers, which tell the remote server who calls."),

  external: z
    .boolean()
    .optional()
    .describe("The server has no sidecar, and checks tokens itself, as with Scopeward's middleware. It needs `url`."),
});

export type UpstreamSpec = z.output<typeof fields>;
export type UpstreamHeaderSpec = z.output<typeof headerFields>;

/** An HTTP server in the pod, a stdio program in the pod, a server at a URL, or one that checks tokens itself. */
export type UpstreamKind = "http" | "stdio" | "remote" | "external";

export function upstreamKindOf({ transport, url, external }: UpstreamSpec): UpstreamKind {
  if (external) return "external";
  if (transport === "Stdio") return "stdio";
  return url === undefined ? "http" : "remote";
}

/** For each kind: how to recognize it in CEL, given the path to `upstream`, and how to name it in a message. */
const KINDS: Record<UpstreamKind, { cel: (at: string) => string; name: string }> = {
  http: { cel: (at) => `has(${at}.port)`, name: "upstream.port" },
  stdio: { cel: (at) => `${at}.transport == 'Stdio'`, name: "upstream.transport: Stdio" },
  remote: { cel: (at) => `has(${at}.url)`, name: "upstream.url" },
  external: { cel: (at) => `(has(${at}.external) && ${at}.external)`, name: "upstream.external" },
};

function kindsGivenIn({ port, transport, url, external }: UpstreamSpec): UpstreamKind[] {
  const isGiven = { http: port !== undefined, stdio: transport === "Stdio", remote: url !== undefined, external };
  return (Object.keys(KINDS) as UpstreamKind[]).filter((kind) => isGiven[kind]);
}

export function celIsOfKind(at: string, kinds: readonly UpstreamKind[]): string {
  return `(${kinds.map((kind) => KINDS[kind].cel(at)).join(" || ")})`;
}

export function isOfKind(upstream: UpstreamSpec, kinds: readonly UpstreamKind[]): boolean {
  return kindsGivenIn(upstream).some((kind) => kinds.includes(kind));
}

export function onlyWithMessage(kinds: readonly UpstreamKind[]): string {
  return `may only be set with ${kinds.map((kind) => KINDS[kind].name).join(", or with ")}`;
}

function onlyWith(kinds: readonly UpstreamKind[], ...names: (keyof UpstreamSpec)[]): ValidationRule<UpstreamSpec>[] {
  return names.map((field) => ({
    cel: `!has(self.${field}) || ${celIsOfKind("self", kinds)}`,
    validate: (upstream) => upstream[field] === undefined || isOfKind(upstream, kinds),
    message: onlyWithMessage(kinds),
    field,
  }));
}

const CEL_KINDS_GIVEN = `[${Object.values(KINDS).map(({ cel }) => cel("self"))}].filter(given, given)`;

export const upstream = withRules(
  fields,
  {
    cel: `size(${CEL_KINDS_GIVEN}) > 0`,
    validate: (given) => kindsGivenIn(given).length > 0,
    message: "is required, unless url, transport: Stdio or external: true is set",
    field: "port",
  },
  {
    cel: `size(${CEL_KINDS_GIVEN}) < 2`,
    validate: (given) => kindsGivenIn(given).length < 2,
    message: "set only one of port, url, transport: Stdio and external: true",
  },
  {
    cel: `self.path == '${DEFAULT_PATH}' || has(self.port)`,
    validate: ({ path, port }) => path === DEFAULT_PATH || port !== undefined,
    message: onlyWithMessage(["http"]),
    field: "path",
  },
  ...onlyWith(["http"], "query", "host"),
  ...onlyWith(["http", "remote"], "headers"),
  ...onlyWith(["stdio"], "command", "container", "processPer", "maxProcesses", "idleTimeout", "hideRoots"),
  ...onlyWith(["remote"], "caBundle", "replicas", "forwardIdentity"),
);
