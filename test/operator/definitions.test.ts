import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { KINDS, openApiOf } from "@scopeward/crds";
import { beforeAll, describe, expect, it } from "vitest";
import { describeReport, reportOn } from "../../cli/src/commands/check/command.ts";
import { ApiServer } from "../harness/api-server.ts";
import { HAS_KUBERNETES } from "../harness/kubernetes-programs.ts";
import { client, policy, server } from "../harness/manifests.ts";
import { ROOT, run, SCOPEWARD } from "../harness/process.ts";
import { untilFileEnds } from "../harness/scratch.ts";

const aServer = (spec: object, name = "s") => server("default", name, spec);
const aConnector = (oauth: object) => aServer({ connector: { oauth: { secretRef: { name: "s" }, ...oauth } } });
const VENDOR = "https://mcp.vendor.example/mcp";
const inPod = (upstream: object, spec?: object) => aServer({ upstream: { port: 3000, ...upstream }, ...spec });
const stdio = (upstream: object, spec?: object) => aServer({ upstream: { transport: "Stdio", ...upstream }, ...spec });
const remote = (upstream: object, spec?: object) => aServer({ upstream: { url: VENDOR, ...upstream }, ...spec });
const external = (spec: object) => aServer({ url: "https://a.example/mcp", upstream: { external: true }, ...spec });
const withHeader = (header: object) => remote({ headers: [{ name: "X-Key", value: "v", ...header }] });
const withRoute = (route: object) => aServer({ routes: [{ pathPrefix: "/files/", public: true, ...route }] });
const withVariable = (env: string) => stdio({}, { connector: { apiKey: {}, env } });
const discovering = (oauth: object) => remote({}, { connector: { oauth: { discover: true, ...oauth } } });
const aClient = (spec: object) => client("default", "c", spec);
const withRoutes = (prefixes: string[], spec: object = {}) =>
  aServer({ routes: prefixes.map((pathPrefix) => ({ pathPrefix, public: true })), ...spec });
const KEY = { kty: "OKP", crv: "Ed25519", x: "11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo" };
const withKeys = (...keys: object[]) => aClient({ authentication: { jwks: { keys } } });
const trusting = (more: object) =>
  aClient({ authentication: { trustedIssuer: { issuer: "https://ci.example", subject: "repo:a/*", ...more } } });
const aGrant = (grant: object) =>
  policy("default", "p", {
    targetSelector: {},
    grants: [{ scopes: ["read"], subjects: [{ kind: "User", name: "*" }], ...grant }],
  });
const withRules = (...rules: object[]) =>
  policy("default", "p", { targetSelector: {}, rules: rules.map((rule) => ({ name: "r", action: "Deny", ...rule })) });
const many = (count: number, make: (index: number) => unknown) =>
  Array.from({ length: count }, (_, index) => make(index));

it("describes every field, for kubectl explain", () => {
  const undescribed = (schema, path: string) =>
    Object.entries((schema.items ?? schema).properties ?? {}).flatMap(([name, field]) => [
      ...(field.description ? [] : [`${path}.${name}`]),
      ...undescribed(field, `${path}.${name}`),
    ]);
  expect(
    KINDS.flatMap(({ kind, spec, status }) => [spec, status].flatMap((schema) => undescribed(openApiOf(schema), kind))),
  ).toEqual([]);
});

describe.skipIf(!HAS_KUBERNETES)("the API server and scopeward check", () => {
  const teardown = untilFileEnds();
  let api: ApiServer;
  beforeAll(async () => {
    api = await ApiServer.start(teardown);
    await api.kubectl(["apply", "-f", `${ROOT}/deploy/manifests/crds.yaml`]);
    await api.kubectl("wait --for=condition=Established crd --all");
  });

  /** Runs `scopeward check` in this process, since a process for each row would take a minute in all. */
  async function validate(manifest: { apiVersion: string; kind: string }) {
    const file = join(api.folder, "manifest.json");
    writeFileSync(file, JSON.stringify(manifest));
    const report = await reportOn({ file: [file] });
    const { plural } = KINDS.find(({ kind }) => kind === manifest.kind);
    const path = `/apis/${manifest.apiVersion}/namespaces/default/${plural}?dryRun=All&fieldValidation=Strict`;
    const { statusCode, headers, body } = await api.request(path, manifest);
    return {
      cluster: { isAccepted: statusCode === 201, warning: headers.warning, json: await body.json() },
      check: { isAccepted: report.ok, output: describeReport(report) },
    };
  }

  it.each([
    ["a URL with a query", aServer({ url: "https://a.example/mcp?x=1" }), "spec.url"],
    ["a URL with a user", aServer({ url: "https://me@a.example/mcp" }), "spec.url"],
    ["a URL with a dot segment", aServer({ url: "https://a.example/x/%2E./mcp" }), "spec.url"],
    ["a URL with a port past 65535", aServer({ url: "https://a.example:65536/mcp" }), "spec.url"],
    ["a parameter in part of a segment", aServer({ url: "https://a.example/w-{w}" }), "spec.url"],
    ["a parameter twice", aServer({ url: "https://a.example/{w}/{W}" }), "spec.url"],
    [
      "an upstream path with another parameter",
      aServer({ url: "https://a.example/{w}", upstream: { port: 1, path: "/{v}" } }),
      "spec.upstream.path",
    ],
    ["four parameters", aServer({ url: "https://a.example/{a}/{b}/{c}/{d}" }), "spec.url"],
    [
      "an upstream path with a fourth parameter",
      aServer({ url: "https://a.example/{w}", upstream: { port: 1, path: "/{w}/{w}/{w}/{v}" } }),
      "spec.upstream.path",
    ],
    [
      "a validateUrl with a parameter and no url",
      aServer({ validateUrl: "https://a.example/{w}" }),
      "spec.validateUrl",
    ],
    ["a connector of no kind", aServer({ connector: {} }), "set exactly one of oauth and apiKey"],
    [
      "a connector with half of its URLs",
      aConnector({ tokenUrl: "https://p.example/token" }),
      "set either issuer, or both",
    ],
    [
      "a connector that sets redirect_uri",
      aConnector({ issuer: "https://p.example", parameters: { redirect_uri: "x" } }),
      "oauth.parameters",
    ],
    [
      "a credential in a header of ours",
      aServer({ connector: { apiKey: {}, header: { name: "X-Scopeward-Subject" } } }),
      "header.name",
    ],
    ["a route twice", withRoutes(["/a", "/A/"]), "each pathPrefix only once"],
    [
      "a route above upstream.path",
      withRoutes(["/API/"], { upstream: { port: 1, path: "/api/v1" } }),
      "is upstream.path",
    ],
    ["a route below upstream.path", withRoutes(["/mcp/files"]), "is upstream.path"],
    ["a route above the URL", withRoutes(["/team"], { url: "http://a/Team/mcp" }), "is the path of url"],
    ["a route at the default URL", withRoutes(["/mcp"], { upstream: { port: 1, path: "/" } }), "is the path of url"],
    ["a route with workspaces", withRoutes(["/files"], { url: "https://a.example/w/{w}" }), "if url has a {name}"],
    ["a name with a dot", aServer({}, "a.b"), "names a Service"],
    ["a name of 54 characters", aServer({}, "a".repeat(54)), "names a Service"],
    ["no upstream", aServer({ upstream: undefined }), "spec.upstream"],
    ["a path with no slash", aServer({ upstream: { port: 1, path: "mcp" } }), "spec.upstream.path"],
    ["a host with a newline", aServer({ upstream: { port: 1, host: "a\nb: c" } }), "spec.upstream.host"],
    ["the sidecar's port upstream", aServer({ upstream: { port: 15750 } }), "spec.upstream.port"],
    ["one port for both listeners", aServer({ sidecar: { metricsPort: 15750 } }), "spec.sidecar.metricsPort"],
    ["a scope with a space", aServer({ scopes: [{ name: "a b" }] }), "spec.scopes[0].name"],
    ["a scope twice", aServer({ scopes: [{ name: "a" }, { name: "a" }] }), "spec.scopes[1]"],
    [
      "an implied scope that is not declared",
      aServer({ scopes: [{ name: "a", implies: ["b"] }] }),
      "implies may only name",
    ],
    ["257 scopes", aServer({ scopes: many(257, (index) => ({ name: `s${index}` })) }), "spec.scopes"],
    ["a lifetime in days", aServer({ tokens: { lifetime: "1d" } }), "spec.tokens.lifetime"],
    ["a lifetime past a day", aServer({ tokens: { lifetime: "24h1s" } }), "spec.tokens.lifetime"],
    [
      "a body limit past 64 MiB",
      aServer({ sidecar: { maxRequestBytes: 2 ** 26 + 1 } }),
      "spec.sidecar.maxRequestBytes",
    ],
    [
      "a quantity that is none",
      aServer({ sidecar: { resources: { limits: { memory: "1GB" } } } }),
      "spec.sidecar.resources.limits.memory",
    ],
    ["expose with no URL", aServer({ expose: { ingress: {} } }), "spec.url"],
    ["expose with no route", aServer({ url: "https://a.example", expose: {} }), "spec.expose"],
    ["an unknown field", aServer({ scope: [] }), "spec.scope"],
    ["an upstream of no kind", aServer({ upstream: {} }), "spec.upstream.port"],
    ["external: false alone", aServer({ upstream: { external: false } }), "spec.upstream.port"],
    ["a port and a URL", inPod({ url: VENDOR }), "set only one of port, url"],
    ["a port with stdio", stdio({ port: 3000 }), "set only one of port, url"],
    ["a URL with stdio", stdio({ url: VENDOR }), "set only one of port, url"],
    ["a port with external", external({ upstream: { external: true, port: 1 } }), "set only one of port, url"],
    ...Object.entries({ path: "/other", query: "a=1", host: "a.example" }).map(([field, value]) => [
      `${field} for a remote server`,
      remote({ [field]: value }),
      `spec.upstream.${field}`,
    ]),
    ...Object.entries({
      command: ["npx"],
      container: "server",
      processPer: "Pod",
      maxProcesses: 1,
      idleTimeout: "1m",
      hideRoots: true,
      caBundle: { configMapRef: { name: "ca" } },
      replicas: 2,
      forwardIdentity: true,
    }).map(([field, value]) => [`${field} with a port`, inPod({ [field]: value }), `spec.upstream.${field}`]),
    ["headers for a stdio server", stdio({ headers: [{ name: "A", value: "b" }] }), "spec.upstream.headers"],
    ["an empty command", stdio({ command: [] }), "spec.upstream.command"],
    ["a command with no program", stdio({ command: ["", "a"] }), "spec.upstream.command"],
    ["a container's name in capitals", stdio({ container: "Server" }), "spec.upstream.container"],
    ["an unknown processPer", stdio({ processPer: "Call" }), "spec.upstream.processPer"],
    ["no process", stdio({ maxProcesses: 0 }), "spec.upstream.maxProcesses"],
    ["an idle time-out past a day", stdio({ idleTimeout: "25h" }), "spec.upstream.idleTimeout"],
    ["a query that begins with ?", inPod({ query: "?a=1" }), "spec.upstream.query"],
    ["a query with a fragment", inPod({ query: "a=1#b" }), "spec.upstream.query"],
    ...[
      "ftp://a.example/mcp",
      "https://me:secret@a.example/mcp",
      "https://a.example/mcp#part",
      "https://a.example/a/../mcp",
      "https://a.example/a/..?b=1",
      "https://a.example/{workspace}",
      "https://a.example:65536/mcp",
    ].map((url) => [`the remote URL ${url}`, remote({ url }), "spec.upstream.url"]),
    ["101 replicas", remote({ replicas: 101 }), "spec.upstream.replicas"],
    ["a CA bundle from nowhere", remote({ caBundle: {} }), "spec.upstream.caBundle.configMapRef"],
    ["a header with no value", withHeader({ value: undefined }), "spec.upstream.headers[0]"],
    ["a header with two values", withHeader({ secretRef: { name: "a", key: "b" } }), "spec.upstream.headers[0]"],
    ["a header with a newline", withHeader({ value: "a\r\nHost: b" }), "spec.upstream.headers[0].value"],
    ["a prefix with a newline", withHeader({ prefix: "a\n" }), "spec.upstream.headers[0].prefix"],
    ...["Host", "Content-Length", "Mcp-Session-Id", "x-scopeward-subject", "a b"].map((name) => [
      `the header ${name}`,
      withHeader({ name }),
      "spec.upstream.headers[0].name",
    ]),
    [
      "a header twice",
      remote({ headers: ["X-A", "x-a"].map((name) => ({ name, value: "v" })) }),
      "spec.upstream.headers",
    ],
    [
      "a header that the connector also sets",
      remote({ headers: [{ name: "authorization", value: "v" }] }, { connector: { apiKey: {} } }),
      "spec.upstream.headers",
    ],
    ["routes for a remote server", remote({}, { routes: [{ pathPrefix: "/a/", public: true }] }), "spec.routes"],
    ["a route for everything", withRoute({ pathPrefix: "/" }), "spec.routes[0].pathPrefix"],
    ["a route below .well-known", withRoute({ pathPrefix: "/.well-known/" }), "spec.routes[0].pathPrefix"],
    ["a route at /token", withRoute({ pathPrefix: "/token" }), "spec.routes[0].pathPrefix"],
    ["a public route with a scope", withRoute({ scope: "read" }), "spec.routes[0]"],
    ["a route that is neither", withRoute({ public: false }), "spec.routes[0]"],
    ["a route's scope that is not declared", withRoute({ public: undefined, scope: "other" }), "spec.routes"],
    ["delegation for a stdio server", stdio({}, { delegation: { client: "c" } }), "spec.delegation"],
    ["delegation for a remote server", remote({}, { delegation: { client: "c" } }), "spec.delegation"],
    ["a redirect for a stdio server", stdio({}, { isolation: "Redirect" }), "spec.isolation"],
    ["connector.env with a port", aServer({ connector: { apiKey: {}, env: "KEY" } }), "spec.connector.env"],
    ["a stdio connector with no env", stdio({}, { connector: { apiKey: {} } }), "spec.connector.env"],
    ...["LD_PRELOAD", "node_options", "PATH", "A=B"].map((env) => [
      `a credential in ${env}`,
      withVariable(env),
      "spec.connector.env",
    ]),
    [
      "a connector with one process for all",
      stdio({ processPer: "Pod" }, { connector: { apiKey: {}, env: "KEY" } }),
      "spec.upstream.processPer",
    ],
    ["discover with a port", aConnector({ discover: true }), "spec.connector.oauth.discover"],
    ["discover with an issuer", discovering({ issuer: "https://p.example" }), "spec.connector.oauth.discover"],
    [
      "an issuer with no client",
      aConnector({ issuer: "https://p.example", secretRef: undefined }),
      "spec.connector.oauth.secretRef",
    ],
    ["an external server with no URL", external({ url: undefined }), "spec.url"],
    ["an external server with a connector", external({ connector: { apiKey: {} } }), "spec.connector"],
    ["an external server that is exposed", external({ expose: { ingress: {} } }), "spec.expose"],
    ["an external server with opaque tokens", external({ tokens: { format: "Opaque" } }), "spec.tokens.format"],
    ["a client id with a dot", aClient({ clientId: "reporter.other" }), "spec.clientId"],
    ["an unknown grant type", aClient({ grantTypes: ["password"] }), "spec.grantTypes[0]"],
    ["no way to authenticate", aClient({ authentication: {} }), "spec.authentication"],
    [
      "two ways",
      aClient({ authentication: { generatedSecret: { name: "a" }, secretRef: { name: "b" } } }),
      "spec.authentication",
    ],
    [
      "an overlap as long as the period",
      aClient({ authentication: { generatedSecret: { name: "a", rotateEvery: "1h", overlap: "60m" } } }),
      "generatedSecret.overlap",
    ],
    ["a public client that acts for itself", aClient({ authentication: undefined }), "spec.authentication"],
    ["the default grants with nowhere to return to", aClient({ grantTypes: undefined }), "spec.redirectUris"],
    ...[
      "javascript:alert(1)",
      "http://app.example/cb",
      "http://localhost.example/",
      "https://a.example/#",
      "https://u@a.example/",
      "/cb",
    ].map((uri) => [`the redirect URI ${uri}`, aClient({ redirectUris: [uri] }), "spec.redirectUris[0]"]),
    [
      "keys over plain HTTP",
      aClient({ authentication: { jwksUri: "http://a.example/k" } }),
      "spec.authentication.jwksUri",
    ],
    ["an unknown token format", aServer({ tokens: { format: "jwt" } }), "spec.tokens.format"],
    ["delegation as no client", aServer({ delegation: {} }), "spec.delegation.client"],
    [
      "a public client that exchanges tokens",
      aClient({ grantTypes: ["token_exchange"], authentication: undefined }),
      "is required with the grant type token_exchange",
    ],
    [
      "a service account of another namespace",
      aClient({ authentication: { serviceAccount: { name: "other/bot" } } }),
      "spec.authentication.serviceAccount.name",
    ],
    [
      "a service account and keys",
      aClient({ authentication: { serviceAccount: { name: "bot" }, jwks: { keys: [KEY] } } }),
      "set exactly one of serviceAccount",
    ],
    ["a private key", withKeys({ ...KEY, d: "private" }), "spec.authentication.jwks.keys[0].d"],
    ["a symmetric key", withKeys({ kty: "oct" }), "spec.authentication.jwks.keys[0].kty"],
    ["an EC key with no y", withKeys({ ...KEY, kty: "EC" }), "an EC key crv, x and y"],
    ["an RSA key with no e", withKeys({ kty: "RSA", n: "n" }), "an RSA key needs n and e"],
    ["an issuer over plain HTTP", trusting({ issuer: "http://ci.example" }), "trustedIssuer.issuer"],
    ["every subject of an issuer", trusting({ subject: "**" }), "trustedIssuer.subject"],
    [
      "an issuer with keys in two places",
      trusting({ jwks: { keys: [KEY] }, jwksUri: "https://ci.example/keys" }),
      "set jwks or jwksUri, not both",
    ],
    ["an origin with a path", aServer({ allowedOrigins: ["https://a.example/"] }), "spec.allowedOrigins[0]"],
    ["the null origin", aServer({ allowedOrigins: ["null"] }), "spec.allowedOrigins[0]"],
    ["a file's origin", aServer({ allowedOrigins: ["file://host"] }), "spec.allowedOrigins[0]"],
    ["a policy with no target", policy("default", "p", {}), "exactly one of targetRefs and targetSelector"],
    [
      "In with no values",
      policy("default", "p", { targetSelector: { matchExpressions: [{ key: "a", operator: "In" }] } }),
      "matchExpressions[0].values",
    ],
    ["a grant of *", aGrant({ scopes: ["*"] }), "spec.grants[0].scopes[0]"],
    ["a grant to no one", aGrant({ subjects: [] }), "spec.grants[0].subjects"],
    ["every client", aGrant({ subjects: [{ kind: "OAuthClient", name: "*" }] }), "subjects[0].name"],
    [
      "a group with a namespace",
      aGrant({ subjects: [{ kind: "Group", name: "g", namespace: "n" }] }),
      "subjects[0].namespace",
    ],
    ["an empty via", aGrant({ via: [] }), "spec.grants[0].via"],
    ["a via with a name and an id", aGrant({ via: [{ name: "a", clientId: "b" }] }), "spec.grants[0].via[0]"],
    ["a rule twice", withRules({}, {}), "spec.rules[1]"],
    ["RequireScopes with no scopes", withRules({ action: "RequireScopes" }), "spec.rules[0].scopes"],
    ["a limit on a Deny", withRules({ limit: { calls: 1, per: "1m" } }), "spec.rules[0].limit"],
    ["a window of 500ms", withRules({ action: "Limit", limit: { calls: 1, per: "500ms" } }), "spec.rules[0].limit.per"],
    ["approvers of a Deny", withRules({ approvers: [{ kind: "Group", name: "g" }] }), "spec.rules[0].approvers"],
    ["a short digest", aServer({ tools: [{ name: "t", digest: "sha256:0" }] }), "spec.tools[0].digest"],
  ])("both refuse %s, and name the field", async (_name, manifest, field) => {
    const { cluster, check } = await validate(manifest);
    expect([cluster.isAccepted, check.isAccepted]).toEqual([false, false]);
    expect(cluster.json.message).toContain(field);
    expect(check.output).toContain(field);
  });

  it.each([
    ["a plain server", aServer({})],
    ["routes beside the endpoint", withRoutes(["/mcp-files", "/a/", "/a/b", "/files"], { url: "https://files/x/a" })],
    ["routes below the root and the URL", withRoutes(["/mcp/files"], { upstream: { port: 1, path: "/" } })],
    [
      "a server with every field of release 0.1.0",
      aServer({
        url: "https://a.example/{w}/mcp",
        upstream: { transport: "SSE", port: 3000, path: "/{w}/sse", host: "a.example:80" },
        isolation: "Redirect",
        delegation: { client: "c" },
        expose: { ingress: {} },
        tokens: { format: "Opaque" },
        connector: { oauth: { issuer: "https://p.example", secretRef: { name: "s" } }, header: { name: "X-Key" } },
      }),
    ],
    ["a plain stdio server", stdio({})],
    [
      "a stdio server with every option",
      stdio(
        {
          command: ["npx", "-y", "a", ""],
          container: "c",
          processPer: "Subject",
          maxProcesses: 1,
          idleTimeout: "1s",
          hideRoots: true,
        },
        { connector: { apiKey: {}, env: "GITHUB_PERSONAL_ACCESS_TOKEN" } },
      ),
    ],
    [
      "a remote server with every option",
      remote(
        {
          url: `${VENDOR}?team=7&next=/a/../b`,
          transport: "SSE",
          caBundle: { configMapRef: { name: "ca" } },
          replicas: 0,
          forwardIdentity: true,
          headers: [
            { name: "Authorization", prefix: "Bearer ", secretRef: { name: "a", key: "b" } },
            ...many(15, (index) => ({ name: `X-${index}`, value: "v" })),
          ],
        },
        { delegation: { client: "c" } },
      ),
    ],
    ["discover with no client", discovering({})],
    ["discover with a client", discovering({ secretRef: { name: "s" } })],
    [
      "a server with a query, headers and routes",
      inPod(
        { query: "toolsets=all", headers: [{ name: "X-Team", value: "a b" }] },
        {
          routes: [
            { pathPrefix: "/download/", scope: "read" },
            { pathPrefix: "/assets", public: true },
          ],
        },
      ),
    ],
    ["an external server", external({})],
    ["the origins of apps", aServer({ allowedOrigins: ["chrome-extension://abcdefgh", "tauri://localhost"] })],
    [
      "a server at the limits",
      aServer(
        {
          scopes: many(256, (index) => ({
            name: `scope:${index}`,
            implies: many(8, (step) => `scope:${(index + step) % 256}`),
            tools: many(8, (tool) => `t${tool}`),
          })),
        },
        "a".repeat(53),
      ),
    ],
    [
      "a public client for people",
      aClient({
        clientId: "https://app.example/client.json",
        grantTypes: undefined,
        authentication: undefined,
        redirectUris: ["https://app.example/cb?a=1", "http://[::1]:8/cb", "http://localhost", "com.example.app:/cb"],
      }),
    ],
    [
      "a server that delegates, with bound and opaque tokens",
      aServer({ tokens: { format: "Opaque", requireDPoP: true }, delegation: { client: "c" } }),
    ],
    [
      "an agent with a service account",
      aClient({
        grantTypes: ["client_credentials", "token_exchange", "device_code", "jwt_bearer"],
        authentication: { serviceAccount: { name: "bot" } },
      }),
    ],
    [
      "a key of each type",
      withKeys(KEY, { ...KEY, kty: "EC", crv: "P-256", y: "y" }, { kty: "RSA", n: "n", e: "AQAB" }),
    ],
    ["a trusted issuer", trusting({ claims: { "kubernetes.io.namespace": "ci" }, jwks: { keys: [KEY] } })],
    [
      "a rule of each action",
      withRules(
        { when: "args.amount > 500", risk: ["High"] },
        { name: "s", action: "RequireScopes", scopes: ["a"] },
        { name: "l", action: "Limit", limit: { calls: 1, per: "1m" } },
        { name: "a", action: "RequireApproval", approvers: [{ kind: "Group", name: "g" }] },
      ),
    ],
    ["a client with a reference", aClient({ authentication: { secretRef: { name: "a" } } })],
    [
      "a policy at the limits",
      policy("default", "p", {
        targetSelector: {},
        grants: many(256, () => ({
          scopes: ["a"],
          subjects: many(32, (index) => ({ kind: "OAuthClient", name: `c${index}`, namespace: "n" })),
        })),
      }),
    ],
  ])("both accept %s, with the same defaults, and a status that is not yet Ready", async (_name, manifest) => {
    const { cluster, check } = await validate(manifest);
    expect([cluster.isAccepted, cluster.warning, check.isAccepted]).toEqual([true, undefined, true]);
    const stored = cluster.json;
    expect(stored.spec).toEqual(KINDS.find(({ kind }) => kind === manifest.kind).spec.parse(manifest.spec));
    expect(stored.status).toEqual({ observedGeneration: -1 });
  });

  it("both accept the examples", async () => {
    expect((await run(SCOPEWARD, ["check", "--strict", "-f", `${ROOT}/deploy/examples`])).code).toBe(0);
    expect(await api.kubectl(["apply", "--dry-run=server", "-f", `${ROOT}/deploy/examples`])).toContain(
      "mcptoolserver.scopeward.dev/everything created",
    );
    await expect
      .poll(async () => (await api.tryKubectl("explain mcptoolserver.spec.scopes.tools")).stdout)
      .toContain("matches any run of characters");
  });
});
