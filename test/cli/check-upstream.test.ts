import { afterEach, describe, expect, it, vi } from "vitest";
import { describeReport, reportOn } from "../../cli/src/commands/check/command.ts";
import { type ExplainOptions, explain } from "../../cli/src/commands/explain/command.ts";
import { policy, server } from "../harness/manifests.ts";
import { fileWith } from "./tickets.ts";

const SCOPES = [
  { name: "read", tools: ["get"] },
  { name: "write", implies: ["read"], tools: ["put"] },
];
const GRANTS = [
  { scopes: ["read"], subjects: [{ kind: "Group", name: "staff" }] },
  { scopes: ["write"], subjects: [{ kind: "Group", name: "leads" }] },
];
const ROUTES = [
  { pathPrefix: "/files/", scope: "read" },
  { pathPrefix: "/assets/", public: true },
  { pathPrefix: "/assets/drafts/", scope: "write" },
];
const EXTERNAL = { url: "https://a.example/mcp", upstream: { external: true } };
const FREEZE = { rules: [{ name: "freeze", action: "Deny" }] };
const stdio = (more: object = {}) => ({ upstream: { transport: "Stdio", command: ["run", "a b"], ...more } });
const remote = (more: object = {}) => ({ upstream: { url: "https://v.example/mcp?team=7", ...more } });

const filesOf = (spec: object, parts: object = {}, ...others: object[]) => [
  fileWith(
    server("default", "s", { upstream: { port: 3000 }, scopes: SCOPES, ...spec }),
    policy("default", "p", { targetRefs: [{ name: "s" }], grants: GRANTS, ...parts }),
    ...others,
  ),
];

describe("check", () => {
  const problemsIn = async (file: string[]) =>
    (await reportOn({ file })).problems.map(({ severity, field, message }) => `${severity} ${field}: ${message}`);

  it.each([
    [stdio({ processPer: "Subject" }), []],
    [
      remote({
        headers: [
          { name: "X-Team", value: "a" },
          { name: "Authorization", secretRef: { name: "elsewhere", key: "k" } },
        ],
      }),
      [],
    ],
    [remote({ url: "http://127.0.0.1:1/mcp" }), []],
    [EXTERNAL, []],
    [stdio({ command: ["mcp-server-filesystem", "/data"], hideRoots: true }), []],
    [stdio({ command: ["mcp-server-filesystem", "/data"] }), [/^warning spec.upstream.command: .*set hideRoots/]],
    [
      stdio({ command: ["npx", "@modelcontextprotocol/server-filesystem@1", "/data"] }),
      [/^warning spec.upstream.command: .*set hideRoots/],
    ],
    [stdio({ processPer: "Pod" }), [/^warning spec.upstream.processPer: all callers share/]],
    [remote({ url: "http://v.example/mcp" }), [/^warning spec.upstream.url: plain HTTP/]],
    [
      remote({ url: "https://v.example/mcp?exaApiKey=s3cret" }),
      [/^warning spec.upstream.url: the parameter exaApiKey looks/],
    ],
    [
      remote({ headers: [{ name: "Authorization", value: "s3cret" }] }),
      [/^warning spec.upstream.headers\[0\].value: .*secretRef/],
    ],
    [
      { ...EXTERNAL, tools: [{ name: "get", digest: `sha256:${"0".repeat(64)}` }] },
      [/^warning spec.tools\[0\].digest: .*not enforced/],
    ],
  ])("given %j, reports %s", async (spec, expected) => {
    const problems = await problemsIn(filesOf(spec));
    expect(problems).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
    expect(problems.join()).not.toContain("s3cret");
  });

  const LABELS = { "scopeward.dev/connector": "true" };
  const headers = ["elsewhere", "v"].map((name) => ({ name, secretRef: { name, key: "k" } }));
  const connector = { oauth: { issuer: "https://p.example", secretRef: { name: "v" } } };

  it.each([
    [remote({ headers }), LABELS, { k: "a\n" }, []],
    [
      remote({ headers }),
      {},
      { k: "a" },
      [/^warning spec.upstream.headers\[1\].secretRef: .*only if it has the label/],
    ],
    [remote({ headers }), LABELS, { other: "a" }, [/^warning spec.upstream.headers\[1\].secretRef: .*has no key k/]],
    [
      { connector },
      {},
      { client_id: "a", client_secret: "b" },
      [/^warning spec.connector.oauth.secretRef: .*the label/],
    ],
    [{ connector }, LABELS, { client_id: "a" }, [/^warning spec.connector.oauth.secretRef: .*client_secret/]],
  ])("given %j and a Secret with %j and %j, reports %s", async (spec, labels, stringData, expected) => {
    const secret = { apiVersion: "v1", kind: "Secret", metadata: { name: "v", labels }, stringData };
    expect(await problemsIn(filesOf(spec, {}, secret))).toEqual(expected.map((one) => expect.stringMatching(one)));
  });

  it("warns of a rule on an external server", async () => {
    expect(await problemsIn(filesOf(EXTERNAL, FREEZE))).toEqual([
      expect.stringMatching(/^warning spec.rules\[0\]: the MCPToolServer default\/s is external/),
    ]);
  });

  const testOf = (...cases: object[]) => ({
    apiVersion: "scopeward.dev/v1alpha1",
    kind: "PolicyTest",
    metadata: { name: "t" },
    spec: { server: "s", cases },
  });

  it("runs policy tests of paths, with or without a caller", async () => {
    const tests = testOf(
      { path: "/assets/a", expect: "Allow" },
      { path: "/files/a", expect: "Deny" },
      { path: "/files/a", caller: { groups: ["staff"] }, expect: "Allow" },
      { path: "/assets/drafts/a", expect: "Allow" },
      { path: "/mcp/", expect: "Deny" },
    );
    expect(await problemsIn(filesOf({ routes: ROUTES }, {}, tests))).toEqual([
      "error spec.cases[3]: expected Allow, but got Deny: the path needs a token with write",
      expect.stringMatching(/^error spec.cases\[4\].path: is the MCP endpoint/),
    ]);
    expect(await problemsIn(filesOf({}, {}, testOf({ tool: "get", expect: "Deny" })))).toEqual([
      "error spec.cases[0].caller: is required",
    ]);
  });

  it("fails a policy test that counts on a sidecar for an external server", async () => {
    const tests = testOf({ tool: "put", caller: { groups: ["staff"] }, expect: "Deny" });
    expect(await problemsIn(filesOf(EXTERNAL, {}, tests))).toEqual([
      expect.stringMatching(/expected Deny, but got Allow: .*the server itself decides on the tool/),
    ]);
  });
});

it.each([
  [stdio(), stdio({ processPer: "Session", maxProcesses: 2 }), []],
  [{ routes: ROUTES }, { routes: ROUTES.map((one) => ({ ...one, pathPrefix: one.pathPrefix.slice(0, -1) })) }, []],
  [
    stdio(),
    stdio({ command: ["run", "a", "b"], processPer: "Pod" }),
    [
      'The upstream command is changed from ["run","a b"] to ["run","a","b"]',
      "The upstream processPer is changed from Session to Pod",
    ],
  ],
  [
    { upstream: { port: 1, query: "tools=few" } },
    remote({ headers: [{ name: "X-Key", secretRef: { name: "v", key: "k" } }] }),
    [
      "The upstream kind is changed from http to remote",
      "The upstream query is removed: tools=few",
      "The upstream url is added: https://v.example/mcp?team=7",
      "The header x-key is added: (secretRef (name v; key k))",
    ],
  ],
  [
    {},
    EXTERNAL,
    [expect.stringMatching(/^This server is external/), "The upstream kind is changed from http to external"],
  ],
  [
    {},
    { routes: ROUTES.slice(0, 2) },
    [
      "Anyone, with no token, gains routes /assets/",
      "Group staff gains routes /files/",
      "Group leads gains routes /files/",
      "The route /files/ is added: needs read",
      "The route /assets/ is added: public",
    ],
  ],
  [
    { routes: ROUTES },
    { routes: ROUTES.slice(0, 2) },
    ["Anyone, with no token, gains routes /assets/drafts/", "The route /assets/drafts/ is removed: needs write"],
  ],
  [
    { routes: [ROUTES[0]] },
    { routes: [{ ...ROUTES[0], scope: "write" }] },
    ["Group staff loses routes /files/", "The route /files/ is changed from needs read to needs write"],
  ],
  [
    { upstream: { port: 1, query: "token=s3cret" } },
    remote({ url: "https://v.example/mcp?api_key=s3cret&a=1", headers: [{ name: "X-Key", value: "s3cret" }] }),
    [
      "The upstream kind is changed from http to remote",
      "The upstream query is removed: token=[redacted]",
      "The upstream url is added: https://v.example/mcp?api_key=[redacted]&a=1",
      "The header x-key is added: (value [redacted])",
    ],
  ],
  [
    remote({ url: "https://v.example/mcp?key=old" }),
    remote({ url: "https://v.example/mcp?key=new" }),
    ["The upstream url is changed, in a credential that is not shown"],
  ],
  [
    { connector: { oauth: { issuer: "https://a.example", secretRef: { name: "v" } } } },
    { connector: { oauth: { issuer: "https://b.example", secretRef: { name: "v" } }, optional: true } },
    [
      "The connector oauth is changed: issuer from https://a.example to https://b.example",
      "The connector optional is added: true",
    ],
  ],
])("check --against compares %j with %j", async (old, current, expected) => {
  const lines = describeReport(await reportOn({ file: filesOf(current), against: filesOf(old) })).split("\n");
  expect(lines.filter((line) => line.startsWith("- ")).map((line) => line.slice(2).replace(/`|\*\*/g, ""))).toEqual(
    expected,
  );
});

it("check --against compares an external server's scopes by name, with those that they imply", async () => {
  const spec = { ...EXTERNAL, scopes: SCOPES.map(({ tools: _tools, ...scope }) => scope) };
  const [fewer, more] = [filesOf(spec, { grants: GRANTS.slice(0, 1) }), filesOf(spec)];
  const compare = async (file: string[], against: string[]) => describeReport(await reportOn({ file, against }));
  expect(await compare(more, fewer)).toMatch(/enforced\n- Group `leads` \*\*gains\*\* scopes `read`, `write`$/);
  expect(await compare(fewer, more)).toContain("Group `leads` **loses** scopes `read`, `write`");
  expect(await compare(more, more)).toContain("No change in access");
});

describe("explain", () => {
  afterEach(() => vi.restoreAllMocks());

  async function ask(file: string[], options: ExplainOptions) {
    const log = vi.spyOn(console, "log").mockImplementation(() => undefined);
    const code = await explain({ file, ...options });
    return { code, text: String(log.mock.lastCall?.[0]) };
  }
  const staff = { group: ["staff"] };

  it.each([
    [{ path: "/files/a?x=1", ...staff }, 0, /^Allow: the route \/files\/ needs read, .*grants read to Group staff/s],
    [{ path: "/assets/a", user: "nobody" }, 0, /^Allow: the route \/assets\/ is public/],
    [{ path: "/assets/drafts/a", ...staff }, 1, /^Deny \(route_not_granted\)/],
    [{ path: "/assets/drafts/a", group: ["leads"], scope: ["read"] }, 1, /^RequireScopes.*lacks write/],
    [{ path: "/files/a", user: "nobody" }, 1, /^Deny \(no_effective_scope\)/],
    [{ path: "/files/%2e%2e/mcp", ...staff }, 1, /^Deny \(ambiguous_path\)/],
    [{ path: "/files/a?x=1;_method=DELETE", ...staff }, 1, /^Deny \(route_read_only\)/],
    [{ path: "/files/a?access_token=x", ...staff }, 1, /^Deny \(token_in_query\)/],
    [{ path: "/assets/a?_method=DELETE" }, 1, /^No one can use .* replace the method/],
    [{ path: "/health", ...staff }, 1, /^Deny \(not_found\)/],
    [{ path: "/assets/a" }, 0, /^Anyone can use the path/],
    [{ path: "/assets/drafts" }, 0, /^Who can use .* needs write.\n +Grant .* to Group leads\n +To /],
    [{ path: "/health" }, 1, /^No one can use .* closed/],
  ])("answers %j for a route, to which no rule applies", async (options, code, text) => {
    expect(await ask(filesOf({ routes: ROUTES }, FREEZE), options)).toEqual({
      code,
      text: expect.stringMatching(text),
    });
  });

  it.each([
    [{}, "an HTTP server in the pod, on port 3000"],
    [stdio({ processPer: "Pod" }), "a stdio process in the pod, which all callers share"],
    [remote(), "the remote server https://v.example/mcp"],
  ])("says where a call to %j goes", async (spec, where) => {
    expect((await ask(filesOf(spec), { tool: "get", ...staff })).text.split(/ +To +/)[1]).toBe(where);
  });

  it("claims no check that an external server lacks", async () => {
    const file = filesOf(EXTERNAL, FREEZE);
    expect(JSON.parse((await ask(file, { tool: "put", ...staff, json: true })).text)).toMatchObject({
      allowed: true,
      upstream: { kind: "external" },
      rules: [],
    });
    expect((await ask(file, { tool: "get", user: "nobody" })).text).toMatch(/^Deny \(no_effective_scope\)/);
    expect((await ask(file, { tool: "put" })).text).toMatch(
      /^Who can get a token.*\n.*staff\n.*leads\n +To +an external/,
    );
    await expect(ask(file, { path: "/a" })).rejects.toThrow(/--path cannot be decided for an external server/);
  });
});
