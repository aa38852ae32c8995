import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { parseAllDocuments, stringify } from "yaml";
import { loadManifests } from "../../cli/src/files/load.ts";
import { allow, client, policy, server } from "../harness/manifests.ts";
import { ROOT, run, SCOPEWARD } from "../harness/process.ts";
import { scratchFolder, untilTestEnds } from "../harness/scratch.ts";

const EXAMPLE = readFileSync(join(ROOT, "deploy/examples/everything.yaml"), "utf8").replace(
  "displayName: Everything",
  "displayName: Évérything 😀",
);
const OBJECTS = parseAllDocuments(EXAMPLE).map((document) => document.toJS());
const lineOf = (text: string, part: string) => text.split("\n").findIndex((line) => line.includes(part)) + 1;

function folderWith(files: Record<string, string | Buffer>): string {
  const folder = scratchFolder(untilTestEnds());
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const check = (content: string | Buffer, ...flags: string[]) =>
  run(SCOPEWARD, ["check", "-f", "a.yaml", ...flags], { cwd: folderWith({ "a.yaml": content }) });
const yamlOf = (...objects: object[]) => objects.map((object) => stringify(object)).join("---\n");

async function contentOf(path: string) {
  const { servers, clients, policies, problems } = await loadManifests([path]);
  return {
    problems,
    resources: [...servers, ...clients, ...policies].map(({ kind, metadata, spec }) => ({ kind, metadata, spec })),
  };
}

describe("files, as people save them", () => {
  const utf16 = (text: string) => Buffer.from(text, "utf16le");
  const utf32 = (text: string) =>
    Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0)).buffer);

  it.each([
    ["a byte-order mark", `\uFEFF${EXAMPLE}`],
    ["CRLF", EXAMPLE.replaceAll("\n", "\r\n")],
    ["CR", EXAMPLE.replaceAll("\n", "\r")],
    ["UTF-16 from PowerShell", utf16(`\uFEFF${EXAMPLE.replaceAll("\n", "\r\n")}`)],
    ["UTF-16 with no mark", utf16(EXAMPLE)],
    ["big-endian UTF-16", utf16(`\uFEFF${EXAMPLE}`).swap16()],
    ["UTF-32", utf32(`\uFEFF${EXAMPLE}`)],
    ["files joined, each with its mark", EXAMPLE.replaceAll("---\n", "---\n\uFEFF")],
    ["empty documents", `---\n---\n# nothing\n---\n${EXAMPLE}---\nnull\n---\n`],
    ["a List", stringify({ apiVersion: "v1", kind: "List", items: OBJECTS })],
    ["a List in JSON, with tabs", JSON.stringify({ apiVersion: "v1", kind: "List", items: OBJECTS }, null, "\t")],
    ["JSON objects in a row", OBJECTS.map((object) => JSON.stringify(object, null, 2)).join("\n")],
    ["empty fields", EXAMPLE.replace("  upstream:", "  url:\n  upstream:")],
    [
      "anchors and merges",
      EXAMPLE.replace("- { kind: OAuthClient, name: reporter }", "- { <<: &c { kind: OAuthClient }, name: reporter }"),
    ],
    [
      "other kinds between",
      `${EXAMPLE}---\n{apiVersion: apps/v1, kind: Deployment}\n---\n{apiVersion: oauth.openshift.io/v1, kind: OAuthClient}\n---\njust: values\n`,
    ],
  ])("are read the same with %s", async (_name, content) => {
    const folder = folderWith({ plain: EXAMPLE, variant: content });
    const expected = await contentOf(join(folder, "plain"));
    expect(expected.resources).toHaveLength(3);
    expect(expected.resources[0].spec.displayName).toBe("Évérything 😀");
    expect(await contentOf(join(folder, "variant"))).toEqual(expected);
  });

  it("are found at any depth of a folder, once each, except hidden files, backups and node_modules", async () => {
    const [first, second, third] = OBJECTS.map((object) => JSON.stringify(object));
    const folder = folderWith({
      "a.YAML": first,
      "b/c.yml": second,
      "b/d/e.json": third,
      ".a.yaml": first,
      "a.yaml~": first,
      "node_modules/a.yaml": "]",
      "notes.txt": "]",
    });
    symlinkSync(folder, join(folder, "b/loop"));
    expect(await run(SCOPEWARD, ["check", "-f", folder])).toEqual({
      code: 0,
      stdout: "3 valid resources, 0 errors, 0 warnings\n",
      stderr: "",
    });
  });
});

describe("a mistake", () => {
  it.each([
    ["implies:", "implys:", 'spec.scopes[1].implys: unknown field; did you mean "implies"?'],
    [
      "rotateEvery:",
      "RotateEvery:",
      'spec.authentication.generatedSecret.RotateEvery: unknown field; did you mean "rotateEvery"?',
    ],
    ["port: 3001", 'port: "3001"', 'spec.upstream.port: must be a number, not "3001"'],
    ["720h", "30d", "spec.authentication.generatedSecret.rotateEvery: must be a duration such as"],
    ["tools: [get-env]", "tools: [yes]", "spec.scopes[1].tools[0]: must be text, not true: put it in quotes"],
    ["tools: [get-env]", "tools: get-env", 'spec.scopes[1].tools: must be a list, not "get-env"'],
    [
      "implies: [everything:read]",
      "implies: [everything:raed]",
      "spec.scopes[1].implies[0]: implies may only name scopes",
    ],
    ["kind: ScopePolicy", "kind: ScopePolicies", 'kind: unknown kind; did you mean "ScopePolicy"?'],
    ["apiVersion: scopeward.dev/v1alpha1", "apiVersion: scopeward.io/v1", "apiVersion: must be scopeward.dev/v1alpha1"],
    ["tools: [get-env]", "tools: [*]", 'needs quotes: "*"'],
    ["tools: [get-env]", "tools: [*_env]", 'needs quotes: "*"'],
    ["    port: 3001", "\tport: 3001", "this is not valid YAML"],
    ["  upstream:", "\u00a0 upstream:", "no-break space"],
    ["tools: [get-env]", 'implies: ["a:\u00a0b"]', "this is not valid YAML: Map keys must be unique"],
    ["tools: [get-env]", "implies: []", "this is not valid YAML: Map keys must be unique"],
  ])("such as %s turned to %s is reported with its file, line and field", async (right, wrong, message) => {
    const text = EXAMPLE.replace(right, wrong);
    const { code, stdout } = await check(Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le"));
    const [problem, ...rest] = stdout.trim().split("\n");
    expect(problem).toMatch(new RegExp(`^a.yaml:${lineOf(text, wrong)}:\\d+: error: `));
    expect(problem).toContain(message);
    expect([code, rest]).toEqual([1, ["2 valid resources, 1 error, 0 warnings"]]);
  });

  it("is reported with all the others, as JSON too, also inside a List", async () => {
    const text = stringify({
      kind: "List",
      items: [server("a", "s", { upstream: { prot: 1 } }), client("a", "c", { grantTypes: [] })],
    });
    const { code, stdout } = await check(text, "--json");
    const error = (resource: string, field: string, at: string) => ({
      severity: "error",
      file: "a.yaml",
      line: lineOf(text, at),
      resource,
      field,
    });
    expect([code, JSON.parse(stdout)]).toMatchObject([
      1,
      {
        ok: false,
        problems: [
          error("MCPToolServer a/s", "spec.upstream.port", "upstream"),
          error("MCPToolServer a/s", "spec.upstream.prot", "prot"),
          error("OAuthClient a/c", "spec.grantTypes", "grantTypes"),
        ],
      },
    ]);
  });

  it.each([
    [
      "a legacy code page",
      Buffer.from(EXAMPLE, "latin1"),
      `a.yaml:${lineOf(EXAMPLE, "displayName")}:1: error: this line is not UTF-8`,
    ],
    ["a file past the limit", "#".repeat(16 * 1024 * 1024 + 1), "limit of 16 MiB"],
    [
      "exponentially nested aliases",
      `a0: &a0 [x]\n${Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]`).join("\n")}`,
      "Excessive alias count",
    ],
    [
      "a selector's value left empty",
      yamlOf(policy("a", "p", { targetSelector: { matchLabels: { tier: null } } })),
      "matchLabels.tier: must be text, not empty",
    ],
    ["an invalid label", yamlOf(server("a", "s", {}, { "bad key!": "x" })), "metadata.labels.bad key!: is not a name"],
    ["a namespace that is a map", yamlOf(server({ toString: 1 }, "s")), "metadata.namespace: must be text"],
    [
      "no Scopeward resource",
      "apiVersion: v1\nkind: ConfigMap\n",
      "there is no MCPToolServer, OAuthClient or ScopePolicy here",
    ],
    [
      "a name twice",
      yamlOf(server("a", "s"), server("a", "s")),
      "metadata.name: the name a/s is already taken, at a.yaml:5",
    ],
    [
      "a URL twice",
      yamlOf(server("a", "s", { url: "https://x.example/" }), server("b", "s", { url: "https://X.example" })),
      "spec.url: the URL https://x.example is already taken",
    ],
    [
      "a control code in a field's name",
      yamlOf(server("a", "s", { "\u001b[2J": 1 })),
      "spec.\\u001b[2J: unknown field",
    ],
  ])("such as %s is reported", async (_name, content, message) => {
    expect(await check(content)).toMatchObject({ code: 1, stdout: expect.stringContaining(message) });
  });
});

describe("an ineffective setting", () => {
  const s = server("a", "s");
  const c = client("a", "c");
  const p = allow("a", "s", "c", "read");
  const other = (spec: object) => policy("a", "other", spec);

  it.each([
    [
      "a grant of an undeclared scope",
      [s, c, allow("a", "s", "c", "read", "raed")],
      "spec.grants[0].scopes[1]",
      /declares the scope "raed"/,
    ],
    [
      "a target that is not there",
      [s, c, p, other({ targetRefs: [{ name: "t" }] })],
      "spec.targetRefs[0].name",
      /no MCPToolServer "t" in namespace a/,
    ],
    [
      "a target in another namespace",
      [s, c, p, policy("b", "p", { targetRefs: [{ name: "s" }] })],
      "spec.targetRefs[0].name",
      /in namespace b/,
    ],
    [
      "a selector that matches nothing",
      [s, c, p, other({ targetSelector: { matchLabels: { a: "b" } } })],
      "spec.targetSelector",
      /matches no MCPToolServer/,
    ],
    [
      "a client that nothing grants to",
      [s, c, p, client("a", "idle")],
      "metadata.name",
      /no ScopePolicy grants this client/,
    ],
    [
      "delegation as a client of another namespace",
      [server("b", "s", { delegation: { client: "c" } }), s, c, p],
      "spec.delegation.client",
      /no OAuthClient b\/c in these files/,
    ],
    [
      "delegation as a client that may not exchange",
      [server("a", "s", { delegation: { client: "c" } }), c, p],
      "spec.delegation.client",
      /a\/c lacks the grant type token_exchange/,
    ],
    ["a ceiling that leaves nothing", [s, client("a", "c", { scopes: ["write"] }), p], "spec.scopes", /leaves none/],
    [
      "a grant to a client that is not there",
      [s, allow("a", "s", "ghost", "read")],
      "spec.grants[0].subjects[0].name",
      /no OAuthClient a\/ghost/,
    ],
  ])("is a warning: %s", async (_name, objects, field, message) => {
    const { code, stdout } = await check(yamlOf(...objects), "--json");
    expect([code, JSON.parse(stdout)]).toMatchObject([
      0,
      { ok: true, problems: [{ severity: "warning", field, message: expect.stringMatching(message) }] },
    ]);
  });

  it("does not include a client that acts for people, or a server that delegates as one", async () => {
    const forPeople = ["device_code", "token_exchange", "jwt_bearer"].map((type) =>
      client("a", type.replace("_", "-"), { grantTypes: [type] }),
    );
    const delegating = server("a", "s", { delegation: { client: "token-exchange" } });
    const { stdout } = await check(yamlOf(delegating, ...forPeople, client("a", "app", { trusted: true })));
    expect(stdout).toBe("5 valid resources, 0 errors, 0 warnings\n");
  });

  it("fails the check under --strict", async () => {
    expect([(await check(yamlOf(s, c, p), "--strict")).code, (await check(yamlOf(s, c), "--strict")).code]).toEqual([
      0, 1,
    ]);
  });
});

it.each([
  [["check"], /required option '-f/],
  [["check", "-f", "/no/such/path"], /does not exist/],
  [["chekc"], /Did you mean check/],
  [["dev", "-f", ".", "--port", "http"], /from 0 to 65535/],
  [["token"], /Say who is asking/],
  [
    ["token", "--issuer", "http://auth.example.com", "--client-id", "a", "--client-secret-file", "LICENSE"],
    /must be https/,
  ],
  [[], /Usage: scopeward/],
])("exits with 2 for %j", async (args, message) => {
  expect(await run(SCOPEWARD, args, { cwd: ROOT })).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});
