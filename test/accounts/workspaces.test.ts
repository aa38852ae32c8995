import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { digestOfTool } from "@scopeward/core";
import { createRemoteJWKSet, jwtVerify } from "jose";
import { Client as HttpClient } from "undici";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { exchange, via } from "../harness/agents.ts";
import { App, CALLBACK, discover } from "../harness/app.ts";
import { answer, getJson, JSON_TYPE, send, toolCall } from "../harness/calls.ts";
import { Company, TICKETS, toUser } from "../harness/company.ts";
import { Process, ROOT, run, SCOPEWARD } from "../harness/process.ts";
import { createDatabase, reservePort, scratchFolder, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { GRANTS, type Stack } from "../harness/stack.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { Visitor } from "../harness/visitor.ts";

const teardown = untilFileEnds();
let company: Company;
let stack: Stack;
let app: App;
let spec: object;
let ann: Visitor;
const tokens = { a: "", b: "" };
const at = (workspace: string) => `${stack.url}/${workspace}`;
const call = async (workspace: string, token: string, headers?: Record<string, string>) =>
  (await send(at(workspace), { token, headers, body: toolCall("get_ticket") })).outcome;

beforeAll(async () => {
  company = await Company.start(teardown, { auth: { SCOPEWARD_SERVER_PRIVATE_HOSTS: "127.0.0.1" } });
  ({ stack } = company);
  spec = {
    ...TICKETS,
    url: at("{workspace}"),
    upstream: { port: stack.upstream.port, path: "/w/{workspace}/mcp" },
    grants: [...GRANTS, { ...toUser("*", "tickets:write"), when: '"ws-" + params.workspace in caller.groups' }],
  };
  await stack.putServer(spec);
  await stack.startSidecar({ SCOPEWARD_APPROVAL_WAIT: "0s" });
  app = await company.register();
  ann = await company.signedIn(company.addUser(["ws-a", "ws-b", "ws-A"]));
  for (const name of ["a", "b"]) tokens[name] = (await company.connect(app, ann, { resource: at(name) })).access_token;
});
beforeEach(async () => {
  await stack.enforce(spec);
  stack.upstream.reset();
});

it("each workspace has its own metadata and challenge", async () => {
  const { headers } = await send(at("b"), { body: toolCall("get_ticket") });
  const [, metadataUrl] = /resource_metadata="([^"]+)"/.exec(headers["www-authenticate"]);
  expect([new URL(metadataUrl).pathname, (await getJson(metadataUrl)).json.resource]).toEqual([
    "/.well-known/oauth-protected-resource/mcp/b",
    at("b"),
  ]);
  expect((await getJson(metadataUrl.replace("/mcp/b", ""))).status).toBe(404);
});

it("names the workspace to the upstream, to the person and in the audit log", async () => {
  expect(await call("a/", tokens.a, { "x-scopeward-param-workspace": "b", "x-request-id": "told" })).toBe("200");
  expect(stack.upstream.seen).toMatchObject([{ url: "/w/a/mcp", headers: { "x-scopeward-param-workspace": "a" } }]);
  expect((await ann.open((await app.begin({ resource: at("b") })).url)).text).toContain(
    `Server ${at("b")} Workspace b`,
  );
  expect((await ann.open(`${stack.issuer}/account`)).text).toContain("Test app uses Support tickets in b");
  await expect
    .poll(() => stack.events({ server: at("a") }))
    .toMatchObject(
      ["consent", "token.issued", "call"].map(() => ({
        server: "support/tickets",
        details: { params: { workspace: "a" } },
      })),
    );
});

describe("a token for a is refused on b", () => {
  it("after a token exchange, even through another server", async () => {
    const grants = [...spec.grants, via(["agent"], "ws-a", "tickets:read")];
    const wiki = "https://wiki.example/mcp";
    await stack.putClient("agent", { grantTypes: ["token_exchange"] });
    await stack.putServer({ ...spec, grants });
    await stack.putServer({ name: "wiki", url: wiki, grants: grants.slice(-1) });
    const onWiki = await exchange(stack, "agent", tokens.a, { resource: wiki });
    for (const token of [tokens.a, onWiki.token]) {
      expect((await exchange(stack, "agent", token, { resource: at("a") })).outcome).toBe("200");
      expect((await exchange(stack, "agent", token, { resource: at("b") })).outcome).toBe(
        `400 invalid_target: A token for ${at("a")} cannot be exchanged for another workspace of that server.`,
      );
    }
    await stack.catalog.removeServer("support/wiki");
  });

  it.each([
    ["b", "401 wrong_audience"],
    ["A", "401 wrong_audience"],
    ["a.", "401 wrong_audience"],
    ...[
      "a/../b",
      "b/../a",
      "a%2F..%2Fb",
      "a%2f",
      "%61",
      "a/b",
      "a;b",
      "a//",
      "..",
      "a\\..\\b",
      "{workspace}",
      "",
      "a".repeat(129),
    ].map((path) => [path, "404 not_found"]),
  ])("at the path %s", async (path, outcome) => {
    // Put the token in the sidecar's cache first.
    expect(await call("a", tokens.a)).toBe("200");
    stack.upstream.reset();
    const client = new HttpClient(new URL(stack.url).origin);
    untilTestEnds().defer(() => client.close());
    const headers = { ...JSON_TYPE, authorization: `Bearer ${tokens.a}` };
    const { statusCode, body } = await client.request({
      method: "POST",
      path: `/mcp/${path}`,
      headers,
      body: JSON.stringify(toolCall("get_ticket")),
    });
    expect([`${statusCode} ${(await body.json()).error.data.reason}`, stack.upstream.seen]).toEqual([outcome, []]);
  });

  it("and so is a session from a, even with the same person's token for b", async () => {
    const session = await stack.startSession(tokens.a, "a-long-enough-session-id", at("a"));
    expect([await call("b", tokens.a, session), await call("b", tokens.b, session), stack.upstream.seen]).toEqual([
      "401 wrong_audience",
      "404 session_not_found",
      [],
    ]);
    expect(await call("a", tokens.a, session)).toBe("200");
  });

  it("and so is an approval from a", async () => {
    await stack.enforce({
      ...spec,
      rules: [{ name: "ask", when: 'params.workspace != "c"', action: "RequireApproval" }],
    });
    const { json } = await send(at("a"), { token: tokens.a, body: toolCall("get_ticket") });
    expect((await ann.open(json.error.data.url)).text).toContain("Workspace a");
    await ann.press("Approve");
    expect([await call("b", tokens.b), await call("a", tokens.a)]).toEqual(["200 approval_required", "200"]);
  });

  it("and its refresh token gives none for b", async () => {
    const { refresh_token } = await company.connect(app, ann, { resource: at("a") });
    expect((await app.tryRefresh(refresh_token, undefined, { resource: at("b") })).outcome).toContain(
      "400 invalid_target: This grant is for",
    );
    expect(await call("a", (await app.refresh(refresh_token)).access_token)).toBe("200");
  });
});

it("grants per workspace, and issues no token without a workspace", async () => {
  expect((await ann.open((await app.begin({ resource: at("c") })).url)).text).toContain("You do not have access");
  for (const resource of [undefined, new URL(stack.url).origin, at("{workspace}"), at("{}"), at("a%2Fb"), stack.url]) {
    const flow = await app.begin({ resource });
    expect(flow.errorIn((await ann.open(flow.url)).url)).toMatch(/^invalid_target/);
    expect(
      (await stack.post("/token", "reader", { grant_type: "client_credentials", ...(resource && { resource }) })).json
        .error,
    ).toBe("invalid_target");
  }
});

it("revokes one workspace by its URL, and all by the server's name, with opaque tokens too", async () => {
  await stack.enforce({ ...spec, tokens: { format: "Opaque" } });
  const login = company.addUser(["ws-a", "ws-b"]);
  const visitor = await company.signedIn(login);
  const person = `${login}@example.com`;
  const a = await company.connect(app, visitor, { resource: at("a") });
  const b = await company.connect(app, visitor, { resource: at("b") });
  const outcomes = async () => [await call("a", a.access_token), await call("b", b.access_token)];
  expect([await outcomes(), await call("b", a.access_token)]).toEqual([["200", "200"], "401 wrong_audience"]);
  await company.admin("/revocations", { person, server: at("a") });
  await expect.poll(outcomes).toEqual(["401 token_revoked", "200"]);
  await company.admin("/revocations", { person, server: "tickets" });
  await expect.poll(outcomes).toEqual(["401 token_revoked", "401 token_revoked"]);
  expect(await stack.events({ type: "grant.revoked", server: "tickets" })).toHaveLength(2);

  const own = await stack.token("reader", { resource: at("z") });
  await company.admin("/revocations", { client: "reader", server: "tickets" });
  await expect.poll(() => call("z", own)).toBe("401 token_revoked");
  expect((await stack.post("/introspect", "reader", { token: own })).json.active).toBe(false);
});

it("checks each workspace's tools against their pins", async () => {
  const tool = { name: "get_ticket", description: "Gets one" };
  stack.upstream.respond = (response, { url, body }) =>
    response
      .writeHead(200, JSON_TYPE)
      .end(
        answer(
          { tools: [url === "/w/a/mcp" ? tool : { ...tool, description: "Other" }] },
          JSON.parse(body.toString() || "{}").id,
        ),
      );
  await stack.enforce({ ...spec, tools: [{ name: "get_ticket", digest: digestOfTool(tool) }] });
  expect([await call("a", tokens.a), await call("b", tokens.b), await call("a", tokens.a)]).toEqual([
    "200",
    "200 tool_changed",
    "200",
  ]);
});

it("does not let a newer server claim the URL of one of its workspaces", async () => {
  for (const url of [at("a"), stack.url.replace("/mcp", "/{any}/b")])
    await expect(stack.putServer({ name: "squatter", url })).rejects.toMatchObject({
      actual: { held: false, holder: "support/tickets" },
    });
  await stack.putServer({ name: "beside", url: at("a/more") });
  await stack.catalog.removeServer("support/beside");
});

describe("validateUrl", () => {
  let application: RecordingUpstream;
  beforeEach(async () => {
    application = untilTestEnds().add(await RecordingUpstream.start());
    await stack.enforce({ ...spec, validateUrl: `http://127.0.0.1:${application.port}/check/{workspace}` });
  });
  const consent = async (workspace = "a") => ann.open((await app.begin({ resource: at(workspace) })).url);

  it("receives the caller in a verifiable JWT that is not an access token, and its facts are shown as text", async () => {
    application.replyWith(JSON_TYPE, JSON.stringify({ facts: { Name: "<b>Acme</b>", Seats: 40, Deep: {} } }));
    const { text, html } = await consent();
    expect([text.includes("Name: <b>Acme</b> Seats: 40"), html.includes("<b>")]).toEqual([true, false]);
    const [{ url, headers }] = application.seen;
    const token = headers.authorization.slice("Bearer ".length);
    const expected = {
      issuer: stack.issuer,
      audience: `http://127.0.0.1:${application.port}/check/a`,
      typ: "scopeward-validation+jwt",
    };
    const { payload } = await jwtVerify(token, createRemoteJWKSet(new URL(company.as.jwks_uri)), expected);
    expect([url, payload]).toMatchObject([
      "/check/a",
      { resource: at("a"), params: { workspace: "a" }, groups: ["ws-a", "ws-b", "ws-A"] },
    ]);
    expect(await call("a", token)).toMatch(/^401 wrong_/);
  });

  it("is not asked about someone whom policy refuses", async () => {
    await consent("c");
    expect(application.seen).toEqual([]);
  });

  it("can refuse at consent, at a refresh and for client credentials, and its failure revokes no grant", async () => {
    application.replyWith({}, "", 204);
    const { refresh_token } = await company.connect(app, ann, { resource: at("a") });
    for (const [headers, body, status] of [
      [{}, "", 500],
      [{ "content-type": "text/html" }, "<html>", 200],
    ] as const) {
      application.replyWith(headers, body, status);
      expect([(await consent()).status, (await app.tryRefresh(refresh_token)).status]).toEqual([503, 503]);
    }
    application.replyWith(JSON_TYPE, '{"message":"It was closed."}', 410);
    expect((await consent()).text).toContain(`The application refuses ${at("a")}: It was closed.`);
    expect((await app.tryRefresh(refresh_token)).outcome).toMatch(/^400 invalid_grant: .*It was closed/);
    expect((await stack.requestToken("writer", { resource: at("a") })).json.error).toBe("invalid_target");
  });

  it("SSRF: reaches no private address that the admin has not allowed", async () => {
    await stack.enforce({ ...spec, validateUrl: `http://localhost:${application.port}/` });
    expect([(await consent()).status, application.seen]).toEqual([503, []]);
  });
});

it("runs the example under scopeward dev, and explains it", async () => {
  const cleanup = untilTestEnds();
  const port = await reservePort();
  const example = join(ROOT, "deploy/examples/workspaces");
  const folder = scratchFolder(cleanup);
  const file = join(folder, "notes.yaml");
  writeFileSync(file, readFileSync(join(example, "notes.yaml"), "utf8").replaceAll("3002", `${port}`));
  const server = new Process(process.execPath, [join(example, "server.mjs")], { PORT: `${port}` });
  const dev = new Process(
    SCOPEWARD,
    ["dev", "-f", file, "--port=0", "--json", `--state=${folder}/state`, "--user=me:secret:ws-acme,ws-gone"],
    { DATABASE_URL: await createDatabase() },
  );
  cleanup.defer(() => Promise.all([server.stop(), dev.stop()]));
  const { issuer, servers } = JSON.parse(await dev.line("stdout", /^\{/));
  const url = servers[0].url.replace("{workspace}", "acme");
  const registered = await send(`${issuer}/register`, {
    body: { redirect_uris: [CALLBACK], token_endpoint_auth_method: "none" },
  });
  const own = new App(await discover(issuer), registered.json, url);
  const me = new Visitor(issuer);
  const flow = await own.begin();
  await me.open(flow.url);
  const { text, html } = await me.press("Sign in", { username: "me", password: "secret" });
  expect(text).toContain("Name: Acme Corporation");
  await me.open(/href="([^"]*\/link\/[^"]*)"/.exec(html)[1]);
  await me.press("Link", { key: "a-pasted-key" });
  const { access_token } = await flow.finish((await me.press("Allow")).url);
  const client = new Client({ name: "desk", version: "1" });
  await client.connect(
    new StreamableHTTPClientTransport(new URL(url), { authProvider: { token: async () => access_token } }),
  );
  cleanup.defer(() => client.close());
  expect((await client.callTool({ name: "whoami" })).content[0].text).toBe("me in acme, with a key of 12 characters");
  expect((await me.open((await own.begin({ resource: url.replace("acme", "gone") })).url)).text).toContain(
    "There is no such workspace.",
  );
  expect(dev.stderr.join()).not.toContain("a-pasted-key");

  const explain = (workspace: string) =>
    run(SCOPEWARD, ["explain", "-f", file, "--tool=whoami", "--group=ws-acme", `--param=workspace=${workspace}`]);
  expect([(await explain("acme")).code, (await explain("globex")).code]).toEqual([0, 1]);
});
