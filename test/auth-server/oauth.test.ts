import { hashChosenSecret } from "@scopeward/auth-server/catalog";
import { decodeJwt } from "jose";
import * as oauth from "oauth4webapi";
import { beforeAll, describe, expect, it } from "vitest";
import { getJson, postForm, scrape } from "../harness/calls.ts";
import { dumpDatabase, untilFileEnds } from "../harness/scratch.ts";
import { GRANTS, grant, Stack, secretOf } from "../harness/stack.ts";

const teardown = untilFileEnds();
let stack: Stack;
const SECOND = "https://second.example.com";
const CHOSEN = "p@ss word+100%:é";

beforeAll(async () => {
  stack = await Stack.start(teardown);
  await stack.putServer({ grants: [...GRANTS, grant("chosen", "tickets:read"), grant("capped", "tickets:write")] });
  await stack.putServer({
    name: "second",
    url: `${SECOND}/`,
    tokens: { lifetime: "90s" },
    grants: [grant("writer", "tickets:read")],
  });
  await stack.putClient("nobody");
  await stack.putClient("capped", { scopes: ["tickets:read", "tickets:admin"] });
  await stack.putClient("chosen", {}, [{ hash: await hashChosenSecret(`${CHOSEN}\n`, "salt") }]);
});

const basic = (id: string, secret: string) => ({
  authorization: `Basic ${Buffer.from(`${id}:${secret}`).toString("base64")}`,
});
const READER = basic("reader.support", secretOf("reader"));
const introspect = async (client: string, token: string) => (await stack.post("/introspect", client, { token })).json;

it.each([
  ["Basic", oauth.ClientSecretBasic],
  ["the body", oauth.ClientSecretPost],
])("takes a strict client from discovery to revocation, with its secret in %s", async (_name, method) => {
  const options = { [oauth.allowInsecureRequests]: true };
  const issuer = new URL(stack.issuer);
  const as = await oauth.processDiscoveryResponse(
    issuer,
    await oauth.discoveryRequest(issuer, { algorithm: "oauth2", ...options }),
  );
  const client = { client_id: "chosen.support" };
  const response = await oauth.clientCredentialsGrantRequest(
    as,
    client,
    method(CHOSEN),
    { resource: stack.url },
    options,
  );
  expect(response.headers.get("cache-control")).toBe("no-store");
  const { access_token: token, ...rest } = await oauth.processClientCredentialsResponse(as, client, response);
  expect(rest).toEqual({ token_type: "bearer", expires_in: 900, scope: "tickets:read" });

  const claims = await oauth.validateJwtAccessToken(
    as,
    new Request(stack.url, { headers: { authorization: `Bearer ${token}` } }),
    stack.url,
    options,
  );
  expect(claims).toMatchObject({
    iss: stack.issuer,
    aud: stack.url,
    sub: "client:support/chosen",
    client_id: "chosen.support",
  });

  const ask = async () =>
    oauth.processIntrospectionResponse(
      as,
      client,
      await oauth.introspectionRequest(as, client, method(CHOSEN), token, options),
    );
  expect(await ask()).toMatchObject({ active: true, scope: "tickets:read", aud: stack.url, exp: claims.exp });
  await oauth.processRevocationResponse(await oauth.revocationRequest(as, client, method(CHOSEN), token, options));
  expect(await ask()).toEqual({ active: false });
});

describe("/token", () => {
  it.each([
    ["all that is granted, when none is asked for", "writer", "", "tickets:read tickets:write"],
    ["no more than is asked for", "writer", "tickets:read", "tickets:read"],
    [
      "what can be granted of what is asked for",
      "reader",
      "tickets:admin invented tickets:read offline_access",
      "tickets:read",
    ],
    ["only granted scopes that are within the client's ceiling", "capped", "", "tickets:read"],
  ])("gives %s", async (_name, client, scope, expected) => {
    const { json } = await stack.requestToken(client, { scope });
    expect([json.scope, decodeJwt(json.access_token).scope]).toEqual([expected, expected]);
  });

  it.each([SECOND, `${SECOND}/`, "HTTPS://Second.Example.COM:443/"])(
    "gives one audience, and that server's lifetime, for %s",
    async (resource) => {
      const { aud, exp, iat } = decodeJwt(await stack.token("writer", { resource }));
      expect([aud, exp - iat]).toEqual([SECOND, 90]);
    },
  );

  it("infers the resource for a client that can reach only one", async () => {
    expect(decodeJwt(await stack.token("reader", { resource: "" })).aud).toBe(stack.url);
  });

  it.each([
    ["that is not form-encoded", basic("chosen.support", CHOSEN), {}],
    ["with the same id in the body", READER, { client_id: "reader.support" }],
  ])("accepts a Basic secret %s", async (_name, headers, form) => {
    expect(
      (await postForm(`${stack.issuer}/token`, { grant_type: "client_credentials", ...form }, headers)).status,
    ).toBe(200);
  });

  it.each([
    [
      "a wrong secret",
      "reader",
      { client_secret: secretOf("writer") },
      "401 invalid_client",
      /unknown, or its secret is wrong/,
    ],
    [
      "a wrong secret for a client with a user-chosen secret",
      "chosen",
      {},
      "401 invalid_client",
      /unknown, or its secret is wrong/,
    ],
    ["an unknown client", "ghost", {}, "401 invalid_client", /unknown, or its secret is wrong/],
    ["an id with a NUL", "reader", { client_id: "a\0' or 1=1 --" }, "401 invalid_client", /unknown/],
    ["no secret", "reader", { client_secret: "" }, "401 invalid_client", /Send a client id and secret/],
    ["no grant type", "reader", { grant_type: "" }, "400 invalid_request", /grant_type is missing/],
    ["another grant type", "reader", { grant_type: "password" }, "400 unsupported_grant_type", /client_credentials/],
    [
      "an unknown resource",
      "reader",
      { resource: `${SECOND}/mcp` },
      "400 invalid_target",
      /No MCPToolServer has the URL/,
    ],
    ["a resource with a fragment", "writer", { resource: `${SECOND}#` }, "400 invalid_target", /fragment/],
    ["no resource, where there are two", "writer", { resource: "" }, "400 invalid_target", /one server/],
    [
      "a server that grants the client nothing",
      "reader",
      { resource: SECOND },
      "400 invalid_scope",
      /No ScopePolicy grants OAuthClient support\/reader/,
    ],
    ["a client that no policy grants scopes to", "nobody", {}, "400 invalid_scope", /No ScopePolicy grants/],
    [
      "only scopes that are not granted",
      "reader",
      { scope: "invented" },
      "400 invalid_scope",
      /may ask for: tickets:read$/,
    ],
    ["a body over the limit", "reader", { padding: "x".repeat(1_000_000) }, "413 invalid_request", /limit of 1 MB/],
  ])("refuses %s", async (_name, client, form, outcome, description) => {
    const { status, json } = await stack.requestToken(client, form);
    expect(`${status} ${json.error}`).toBe(outcome);
    expect(json).toEqual({ error: json.error, error_description: expect.stringMatching(description) });
  });

  it.each([
    ["two secrets", [["client_secret", secretOf("reader")]], "invalid_request"],
    ["another id in the body", [["client_id", "writer.support"]], "invalid_request"],
    [
      "a repeated parameter",
      [
        ["scope", "a"],
        ["scope", "b"],
      ],
      "invalid_request",
    ],
    [
      "two resources",
      [
        ["resource", SECOND],
        ["resource", `${SECOND}/x`],
      ],
      "invalid_target",
    ],
  ])("refuses Basic with %s", async (_name, form, error) => {
    const { status, json } = await postForm(
      `${stack.issuer}/token`,
      [["grant_type", "client_credentials"], ...form],
      READER,
    );
    expect([status, json.error]).toEqual([400, error]);
  });

  it("refuses JSON, and names the content type that it accepts", async () => {
    const response = await fetch(`${stack.issuer}/token`, {
      method: "POST",
      headers: { ...READER, "content-type": "application/json" },
      body: "{}",
    });
    expect(await response.json()).toEqual({
      error: "invalid_request",
      error_description: expect.stringContaining("x-www-form-urlencoded"),
    });
  });
});

describe("/introspect and /revoke", () => {
  it.each(["/introspect", "/revoke"])("%s requires client authentication", async (path) => {
    const token = await stack.token("reader");
    expect((await postForm(stack.issuer + path, { token, client_id: "reader.support" })).json.error).toBe(
      "invalid_client",
    );
    expect((await introspect("reader", token)).active).toBe(true);
  });

  it("do not let a client introspect or revoke another client's token", async () => {
    const token = await stack.token("reader");
    expect(await introspect("writer", token)).toEqual({ active: false });
    expect((await stack.post("/revoke", "writer", { token })).json.error).toBe("unauthorized_client");
    expect((await introspect("reader", token)).active).toBe(true);
  });

  it("treat a malformed token as inactive", async () => {
    expect(await introspect("reader", "nonsense")).toEqual({ active: false });
    expect((await stack.post("/revoke", "reader", { token: "nonsense" })).status).toBe(200);
  });

  it("report the scopes that policy still grants", async () => {
    const token = await stack.token("writer");
    await stack.putServer({ grants: [grant("writer", "tickets:read")] });
    expect((await introspect("writer", token)).scope).toBe("tickets:read");
    await stack.putServer({ grants: [] });
    expect(await introspect("writer", token)).toEqual({ active: false });
    await stack.putServer();
  });

  it.each([
    ["is left as it is", true, () => stack.putClient("writer", { displayName: "Renamed" })],
    ["gets a ceiling", false, () => stack.putClient("writer", { scopes: ["tickets:read"] })],
    ["loses its secret", false, () => stack.putClient("writer", {}, [])],
    ["is deleted", false, () => stack.catalog.removeClient("support/writer")],
  ])("report a token whose client %s, and is then restored, as active: %s", async (_name, active, change) => {
    const token = await stack.token("writer");
    await change();
    await stack.putClient("writer");
    expect((await introspect("writer", token)).active).toBe(active);
    expect((await introspect("writer", await stack.token("writer"))).active).toBe(true);
  });
});

it("keeps metrics and the feed off its public listener", async () => {
  await stack.token("reader");
  expect(await getJson(`${stack.issuer}/health`)).toEqual({ status: 200, json: { status: "ok" } });
  for (const path of ["/metrics", "/v1/feed/support/tickets", "/.well-known/openid-configuration"]) {
    expect((await getJson(stack.issuer + path)).status, path).toBe(404);
  }
  const metrics = await scrape(stack.auth.metricsPort);
  expect(metrics).toMatch(/^scopeward_auth_tokens_issued_total\{grant_type="client_credentials"\} [1-9]/m);
  expect(metrics).not.toContain("openid");
});

it("stores no secret, token or private key in the clear", async () => {
  const token = await stack.token("reader");
  await stack.post("/revoke", "reader", { token });
  const dump = await dumpDatabase(stack.databaseUrl);
  expect(dump).toContain("reader.support");
  const sealed = Buffer.from(/<sealed_private_key>([^<]+)/.exec(dump)[1], "base64").toString("latin1");
  for (const secret of [secretOf("reader"), CHOSEN, token.split(".")[2], "PRIVATE KEY", '"d":'])
    expect(dump + sealed).not.toContain(secret);
});
