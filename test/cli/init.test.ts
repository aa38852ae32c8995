import { readFileSync } from "node:fs";
import type { ServerResponse } from "node:http";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { expect, it } from "vitest";
import { generateManifests, init } from "../../cli/src/commands/init/command.ts";
import { checkFiles } from "../../cli/src/files/check.ts";
import { refusing, type Script, scripted } from "../guardrails/scripted-server.ts";
import { answer, JSON_TYPE, SSE } from "../harness/calls.ts";
import { startEverything } from "../harness/everything.ts";
import { run, SCOPEWARD } from "../harness/process.ts";
import { reservePort, untilTestEnds } from "../harness/scratch.ts";
import { grant, Stack } from "../harness/stack.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { fileWith } from "./tickets.ts";

const READ = { readOnlyHint: true };
const TOOLS = [
  { name: "get", annotations: READ },
  { name: "add", annotations: { destructiveHint: false } },
  { name: "drop" },
  { name: "sly", annotations: { readOnlyHint: "true" } },
];

/** It gives one tool a page. */
async function serve(tools: object[], way = "handshake") {
  const upstream = untilTestEnds().add(await RecordingUpstream.start());
  let stream: ServerResponse;
  upstream.respond = (response, { method: verb, url, body }) => {
    if (way === "sse" && verb === "GET") {
      stream = response.writeHead(200, SSE);
      return stream.write("event: endpoint\ndata: /messages?s=1\n\n");
    }
    if (way === "sse" && url !== "/messages?s=1") return response.writeHead(405).end();
    const { id, method, params } = JSON.parse(body.toString());
    if (way === "stateless" && !params._meta) return response.writeHead(400).end();
    if (id === undefined) return response.writeHead(202).end();
    const page = Number(params.cursor ?? 0);
    const listing = { tools: [tools[page]], nextCursor: tools[page + 1] && String(page + 1) };
    const text = answer(method === "initialize" ? { serverInfo: { name: "Acme/Help Desk!" } } : listing, id);
    if (way !== "sse") return response.writeHead(200, JSON_TYPE).end(text);
    stream.write(`data: ${text}\n\n`);
    return response.writeHead(202).end();
  };
  return { upstream, url: `http://127.0.0.1:${upstream.port}/at` };
}

async function resourcesIn(yaml: string) {
  const { manifests, problems } = await checkFiles([fileWith(yaml)]);
  expect(problems).toEqual([]);
  return { server: manifests.servers[0], policy: manifests.policies[0] };
}

it.each(["handshake", "stateless", "sse"])("reads every page by way of %s, and grants nothing", async (way) => {
  const { url, upstream } = await serve(TOOLS, way);
  const { yaml } = await generateManifests(url, { name: "desk", namespace: "team", header: ["X-Key: k"] });
  const { server, policy } = await resourcesIn(yaml);
  expect(server.metadata).toEqual({ name: "desk", namespace: "team" });
  expect(server.spec).toMatchObject({
    upstream: { port: upstream.port, path: "/at", transport: way === "sse" ? "SSE" : "StreamableHTTP" },
    scopes: [
      { name: "desk:read", tools: ["get"] },
      { name: "desk:write", implies: ["desk:read"], tools: ["add", "drop", "sly"] },
    ],
  });
  expect(server.spec.tools.map(({ risk }) => risk)).toEqual(["Low", "Medium", "High", "High"]);
  expect(policy.spec.grants).toBeUndefined();
  expect(upstream.seen.every(({ headers }) => headers["x-key"] === "k")).toBe(true);
  expect((await resourcesIn(yaml.replace(/^ {2}# (?=grants| )/gm, "  "))).policy.spec.grants).toHaveLength(1);
});

it("lets no name widen a scope or break the YAML", async () => {
  const odd = ["yes", "0o7", "null", "a: b", "x #y", '"]', "---", "<<", "é"];
  const names = [...odd, "*", "get_*", "a\n---\nkind: x", "a\u0085b", "", "x".repeat(300), 7, "twice"];
  const { url } = await serve([...names.map((name) => ({ name, annotations: READ })), { name: "twice" }]);
  const { yaml, notes } = await generateManifests(url, {});
  const { server } = await resourcesIn(yaml);
  expect(server.metadata.name).toBe("help-desk");
  expect(server.spec.scopes.map(({ tools }) => tools)).toEqual([odd, []]);
  expect(notes).toHaveLength(names.length - odd.length);
});

it("names the cause of a failure, and never overwrites", async () => {
  const { url, upstream } = await serve(TOOLS);
  const output = fileWith("mine");
  await expect(init(url, { output })).rejects.toThrow(/it exists/);
  expect(readFileSync(output, "utf8")).toBe("mine");
  await expect(generateManifests(url, { name: "My Server" })).rejects.toThrow(/--name/);
  await expect(generateManifests(url, { header: ["a secret"] })).rejects.toThrow(/^--header must be "Name: value"/);
  await expect(generateManifests("localhost:3000", {})).rejects.toThrow(/must be http or https/);
  await expect(generateManifests(`http://127.0.0.1:${await reservePort()}/`, {})).rejects.toThrow(/ECONNREFUSED/);
  for (const [status, message] of [
    [401, /401.*--header/],
    [307, /redirects to \/other/],
    [404, /initialize with 404/],
    [200, /is not MCP/],
  ] as const) {
    upstream.replyWith({ location: "/other" }, "<html>", status);
    await expect(generateManifests(url, {})).rejects.toThrow(message);
  }
});

async function draftFrom(script: Script, tools: object[] = TOOLS, host = "127.0.0.1") {
  const upstream = untilTestEnds().add(await RecordingUpstream.start());
  upstream.respond = scripted(tools, script);
  const { yaml, notes } = await generateManifests(`http://${host}:${upstream.port}/mcp`, { name: "s" });
  return { notes, port: upstream.port, spec: (await resourcesIn(yaml)).server.spec };
}
const redirecting = (status: number, locations: Record<string, string>): Script => ({
  any: ({ url, response }) =>
    url in locations && Boolean(response.writeHead(status, { location: locations[url] }).end()),
});

it.each([
  [307, { "/mcp": "/mcp/" }, "/mcp/"],
  [301, { "/mcp": "https://public.invalid/mcp/" }, "/mcp/"],
  [308, { "/mcp": "/v1/mcp", "/v1/mcp": "../v2/mcp" }, "/v2/mcp"],
])("follows %i by way of %j, and writes the path that answers", async (status, locations, path) => {
  const { spec } = await draftFrom(redirecting(status, locations));
  expect([spec.upstream.path, spec.tools.length]).toEqual([path, TOOLS.length]);
});

it("follows no redirect to another origin, which would get its --header", async () => {
  const other = untilTestEnds().add(await RecordingUpstream.start());
  const location = `http://127.0.0.1:${other.port}/elsewhere`;
  await expect(draftFrom(redirecting(307, { "/mcp": location }))).rejects.toThrow(
    `${location}, which is another origin`,
  );
  expect(other.seen).toEqual([]);
});

it("sends nothing to another origin that a stream's endpoint names", async () => {
  const other = await RecordingUpstream.start();
  const upstream = await RecordingUpstream.start();
  for (const server of [other, upstream]) untilTestEnds().add(server);
  upstream.respond = (response, { method }) =>
    method === "GET"
      ? response.writeHead(200, SSE).end(`event: endpoint\ndata: x:@127.0.0.1:${other.port}/admin\n\n`)
      : response.writeHead(405).end();
  const failure = await generateManifests(`http://127.0.0.1:${upstream.port}/sse`, {}).catch(String);
  expect([other.seen, failure]).toEqual([[], expect.stringContaining("its stream names no endpoint")]);
});

it.each([
  ["localhost", "localhost:PORT", 403],
  ["127.0.0.1", "localhost:PORT", 403],
  ["127.0.0.1", "localhost", 421],
  ["localhost", "127.0.0.1:PORT", 400],
])("given %s, finds that the server takes only the Host %s", async (given, wanted, status) => {
  const any = refusing(status, ({ headers }) => headers.host?.replace(/:\d+$/, ":PORT") !== wanted);
  const { spec, port } = await draftFrom({ any }, TOOLS, given);
  expect(spec.upstream.host).toBe(wanted.startsWith("127") ? undefined : wanted.replace("PORT", String(port)));
});

const listing =
  (key: string, field: string, names: string[]): Script[string] =>
  ({ reply }) =>
    reply({ [key]: names.map((name) => ({ [field]: name })) });

it("puts each view in its tool's scope, and resources, templates and prompts in the read scope", async () => {
  const tools = [
    { name: "show", annotations: READ, _meta: { ui: { resourceUri: "ui://n/show.html" } } },
    { name: "edit", _meta: { ui: { resourceUri: "ui://n/edit.html" } } },
    { name: "older", _meta: { "ui/resourceUri": "ui://n/older.html", "openai/outputTemplate": "ui://n/gpt.html" } },
    { name: "sly", _meta: { ui: { resourceUri: "*" } } },
  ];
  const templates = ["n://page/{id}/{part}{.ext}", "n://find?q={q}", "{+uri}", "n://*/{id}"];
  const { spec, notes } = await draftFrom(
    {
      "resources/list": listing("resources", "uri", ["n://index", "ui://n/edit.html", "n://*", "n://a/../b"]),
      "resources/templates/list": listing("resourceTemplates", "uriTemplate", templates),
      "prompts/list": listing("prompts", "name", ["sum", "s*"]),
    },
    tools,
  );
  expect(spec.scopes).toMatchObject([
    { resources: ["ui://n/show.html", "n://page/*/*", "n://find*", "n://index"], prompts: ["sum"] },
    { resources: ["ui://n/edit.html", "ui://n/older.html", "ui://n/gpt.html"] },
  ]);
  expect(notes.filter((note) => note.includes("is left out"))).toHaveLength(6);
});

it("still writes a file when a list fails, is too long for a scope, or there are no tools", async () => {
  const { spec, notes } = await draftFrom({
    initialize: ({ reply }) => reply({ capabilities: { resources: {}, prompts: {} } }),
    "tools/list": ({ fail }) => fail(200, -32601),
    "resources/list": listing(
      "resources",
      "uri",
      Array.from({ length: 2001 }, (_, index) => `n://${index}`),
    ),
    "prompts/list": ({ fail }) => fail(500),
  });
  expect([spec.tools, spec.scopes[0].resources.length]).toEqual([[], 2000]);
  expect(notes).toEqual([expect.stringMatching(/prompts\/list with 500/), expect.stringMatching(/first 2000/)]);
});

it("pins the reference server's tools as a real sidecar does", async () => {
  const teardown = untilTestEnds();
  const port = await reservePort();
  const [everything, stack] = await Promise.all([startEverything(port), Stack.withSidecar(teardown)]);
  teardown.defer(() => everything.stop("SIGKILL"));
  const output = `${fileWith("")}.new`;
  expect((await run(SCOPEWARD, ["init", `http://127.0.0.1:${port}/mcp`, "--pin", "-o", output])).code).toBe(0);
  const { spec } = (await resourcesIn(readFileSync(output, "utf8"))).server;
  expect(spec.tools.filter(({ digest }) => digest).length).toBeGreaterThan(10);

  const tools = spec.tools.map((tool) =>
    tool.name === "get-sum" ? { ...tool, digest: `sha256:${"0".repeat(64)}` } : tool,
  );
  await stack.enforce({ ...spec, tools, grants: [grant("reader", "everything:write")] });
  const headers = { authorization: `Bearer ${await stack.token("reader")}` };
  const capabilities = {
    roots: {},
    sampling: {},
    elicitation: { form: {}, url: {} },
    tasks: { requests: { sampling: { createMessage: {} }, elicitation: { create: {} } } },
  };
  const client = new Client({ name: "capable", version: "1" }, { capabilities });
  await client.connect(new StreamableHTTPClientTransport(new URL(stack.url), { requestInit: { headers } }));
  teardown.defer(() => client.close());
  const listed = (await client.listTools()).tools.map(({ name }) => name);
  expect(listed.sort()).toEqual(tools.flatMap(({ name }) => (name === "get-sum" ? [] : name)).sort());
  expect(listed).toContain("trigger-elicitation-request");
  expect((await client.listPrompts()).prompts.length).toBeGreaterThan(2);
  expect((await client.readResource({ uri: "demo://resource/dynamic/text/1" })).contents).toHaveLength(1);
  expect((await client.callTool({ name: "echo", arguments: { message: "hi" } })).content).toMatchObject([
    { text: "Echo: hi" },
  ]);
  await expect(client.callTool({ name: "get-sum", arguments: { a: 1, b: 2 } })).rejects.toMatchObject({
    data: { reason: "tool_changed" },
  });
});
