import { decodeJwt } from "jose";
import * as oauth from "oauth4webapi";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { type App, CALLBACK, INSECURE } from "../harness/app.ts";
import { Company, TICKETS, toGroup } from "../harness/company.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { secretOf } from "../harness/stack.ts";
import type { Visitor } from "../harness/visitor.ts";

const teardown = untilFileEnds();
let company: Company;
let app: App;
let visitor: Visitor;
const WEB = "https://app.example/callback";

beforeAll(async () => {
  company = await Company.start(teardown);
  await company.stack.startSidecar();
});
beforeEach(async () => {
  app = await company.register();
  visitor = await company.signedIn();
  company.stack.upstream.reset();
});

it("completes the code flow, and passes the person's identity to the server", async () => {
  const login = company.addUser(["support", "a, b"]);
  const newBrowser = company.visitor();
  const flow = await app.begin({ scope: "tickets:write" });
  const asked = company.idp.authorizeRequests.length;
  expect((await newBrowser.open(flow.url)).text).toContain(
    "Test app (not verified) wants to use Support tickets for you, and to send you back to a program on this device (127.0.0.1). It asks for tickets:write, tickets:read.",
  );
  expect(company.idp.authorizeRequests).toHaveLength(asked);

  const { text } = await company.signIn(newBrowser, login);
  for (const part of [
    "Allow Test app to use Support tickets?",
    "Not verified",
    company.stack.url,
    CALLBACK,
    "Any program on this device",
    "Change tickets create and close tickets issue refunds tickets:write, which always includes tickets:read",
    `Signed in as ${login}@example.com`,
  ])
    expect(text).toContain(part);
  const { status, url } = await newBrowser.press("Allow");
  expect(status).toBe(303);

  const tokens = await flow.finish(url);
  expect(tokens).toMatchObject({
    scope: "tickets:read tickets:write",
    expires_in: 900,
    refresh_token: expect.any(String),
  });
  const request = new Request(company.stack.url, { headers: { authorization: `Bearer ${tokens.access_token}` } });
  await oauth.validateJwtAccessToken(company.as, request, company.stack.url, INSECURE);
  expect(await company.stack.call(tokens.access_token, "close_ticket")).toBe("200");
  expect(company.stack.upstream.seen[0].headers).toMatchObject({
    "x-scopeward-subject": `user:acme:${login}`,
    "x-scopeward-username": `${login}@example.com`,
    "x-scopeward-groups": "support,a%2C b",
    "x-scopeward-client-id": app.client.client_id,
  });
});

describe("/authorize", () => {
  it.each([
    ["no PKCE", { code_challenge: undefined, code_challenge_method: undefined }, /^invalid_request: PKCE is required/],
    ["plain PKCE", { code_challenge_method: "plain" }, /^invalid_request: PKCE is required/],
    ["a challenge with no method", { code_challenge_method: undefined }, /^invalid_request: PKCE is required/],
    ["a challenge that is no digest", { code_challenge: "short" }, /^invalid_request: PKCE is required/],
    ["the implicit flow", { response_type: "token" }, /^unsupported_response_type/],
    ["an unknown server", { resource: "https://other.example/mcp" }, /^invalid_target: No MCPToolServer/],
    ["a resource with a fragment", { resource: "https://other.example/mcp#" }, /^invalid_target: .*fragment/],
    ["a state past the limit", { state: "s".repeat(4097) }, /^invalid_request: .*limit of 4096/],
  ])("sends %s back to the client, with iss and state", async (_name, parameters, error) => {
    const flow = await app.begin(parameters);
    expect(flow.errorIn((await visitor.open(flow.url)).url)).toMatch(error);
  });

  it("does not redirect an error to an unverified client's site (open redirect), but offers a link", async () => {
    const flow = await (await company.register({ redirect_uris: [WEB] })).begin({ response_type: "token" });
    const { status, headers, html } = await visitor.open(flow.url);
    expect([status, headers.get("location")]).toEqual([400, null]);
    const link = /href="(https:[^"]+)"/.exec(html)[1].replaceAll("&#38;", "&");
    expect(flow.errorIn(link)).toMatch(/^unsupported_response_type/);
  });

  it.each([
    "http://localhost:33418/callback",
    "http://127.0.0.1:33418/callback/",
    "http://127.0.0.1:33418/callback?a=1",
    "http://127.0.0.1:1@evil.example/callback",
    "http://127.0.0.1.evil.example/callback",
    "http://127.0.0.1:99999/callback",
    "https://127.0.0.1:33418/callback",
    "https://app.example:443/callback",
    "https://APP.example/callback",
    "https://app.example/callback#",
  ])("shows both URIs, and does not redirect, for %s", async (redirect_uri) => {
    const flow = await (await company.register({ redirect_uris: [CALLBACK, WEB] })).begin({ redirect_uri });
    const { status, headers, text } = await visitor.open(flow.url);
    expect([status, headers.get("location")]).toEqual([400, null]);
    expect(text).toContain(`Requested ${redirect_uri} Registered ${CALLBACK} ${WEB}`);
  });

  it.each([
    ["http://localhost/cb", "http://localhost:61000/cb"],
    ["http://127.0.0.1:33418/", "http://127.0.0.1:5"],
    ["http://[::1]:1/cb", "http://[::1]/cb"],
    ["http://127.0.0.1/cb?to=127.0.0.1%3a80&b=~", "http://127.0.0.1:9/cb?to=127.0.0.1%3a80&b=~"],
  ])("with %s registered, redirects to %s exactly as requested", async (registered, requested) => {
    const { callback, finish } = await company.consent(
      await company.register({ redirect_uris: [registered] }, requested),
      visitor,
    );
    expect(callback.slice(0, requested.length + 6).replace(/[?&]code=$/, "")).toBe(requested);
    expect((await finish(callback)).scope).toContain("tickets:read");
  });

  it("serves two tabs that a new browser opens at once, though one's cookie replaces the other's", async () => {
    const first = company.visitor();
    const second = company.visitor();
    const flow = await app.begin();
    const { url } = await first.open(flow.url);
    await second.open((await app.begin()).url);
    await second.open(url);
    const { url: consent } = await company.signIn(second, "lee");
    expect((await visitor.open(consent)).text).toContain("no longer open");
    expect((await flow.finish((await second.press("Allow")).url)).scope).toContain("tickets:read");
  });

  it("bounds the size of a stored request, and keeps only the newest 20,000", async () => {
    const scope = Array.from({ length: 1500 }, (_, index) => `junk${index}`).join(" ");
    for (const resource of [undefined, company.stack.url])
      await company.visitor().open((await app.begin({ scope, resource })).url);
    expect((await company.sql("select max(length(request::text)) from authorizations"))[0].max).toBeLessThan(1200);
    await company.sql(
      "select setval(pg_get_serial_sequence('authorizations', 'position'), max(position) + 19999) from authorizations",
    );
    await company.visitor().open((await app.begin()).url);
    expect(await company.sql("select count(*)::int from authorizations")).toEqual([{ count: 1 }]);
  });

  it("returns any state unchanged", async () => {
    const state = 'a b+c&d=\0é😀<"';
    expect(new URL((await company.consent(app, visitor, { state })).callback).searchParams.get("state")).toBe(state);
  });

  it("tells the user of an unknown client how to recover, and does not redirect", async () => {
    const ghost = company.app(`mcp_client.${"0".repeat(32)}`);
    const { status, headers, text } = await visitor.open((await ghost.begin()).url);
    expect([status, headers.get("location")]).toEqual([400, null]);
    expect(text).toMatch(/This app is not known.*remove this MCP server.*Add it again/);
    expect((await ghost.tryRefresh("any")).outcome).toMatch(/^401 invalid_client/);
  });

  it.each([
    [undefined, "tickets:read tickets:write"],
    ["claudeai openid", "tickets:read tickets:write"],
    ["tickets:read offline_access", "tickets:read"],
    ["tickets:read tickets:admin invented", "tickets:read"],
  ])("for the scope %s grants %s", async (scope, granted) => {
    expect((await company.connect(app, visitor, { scope })).scope).toBe(granted);
  });

  it.each(
    [undefined, "tickets:read offline_access"].flatMap((scope) =>
      [undefined, "consent"].map((prompt) => [scope, prompt]),
    ),
  )("gives a refresh token for the scope %s and the prompt %s, and passes no prompt on", async (scope, prompt) => {
    const newBrowser = company.visitor();
    const flow = await app.begin({ scope, prompt, ui_locales: "de" });
    await newBrowser.open(flow.url);
    await company.signIn(newBrowser, company.addUser());
    expect(company.idp.authorizeRequests.at(-1).has("prompt")).toBe(false);
    expect((await flow.finish((await newBrowser.press("Allow")).url)).refresh_token).toEqual(expect.any(String));
  });
});

describe("the resource", () => {
  const audienceOf = async (parameters: Record<string, string | undefined>, who = visitor) =>
    decodeJwt((await company.connect(app, who, parameters)).access_token).aud;

  beforeAll(async () => {
    const scopes = [{ name: "wiki:read" }];
    for (const name of ["wiki", "blog"])
      await company.stack.putServer({
        name,
        url: `https://shared.example/${name}`,
        scopes,
        grants: [toGroup(name, "wiki:read")],
      });
  });

  it("is inferred where the person has one server, or the scopes name one, and not otherwise", async () => {
    expect(await audienceOf({ resource: undefined })).toBe(company.stack.url);
    const both = await company.signedIn(company.addUser(["support", "wiki"]));
    expect(await audienceOf({ resource: undefined, scope: "wiki:read" }, both)).toBe("https://shared.example/wiki");
    const flow = await app.begin({ resource: undefined });
    expect(flow.errorIn((await both.open(flow.url)).url)).toMatch(/^invalid_target: A token is for one server/);
  });

  it("may be an origin that has one server, but not one that has two", async () => {
    expect(await audienceOf({ resource: `${new URL(company.stack.url).origin}/` })).toBe(company.stack.url);
    const flow = await app.begin({ resource: "https://shared.example/" });
    expect(flow.errorIn((await visitor.open(flow.url)).url)).toMatch(/^invalid_target: .* has several servers/);
  });

  it("cannot be changed at /token", async () => {
    const { formOf, callback, finish } = await company.consent(
      app,
      await company.signedIn(company.addUser(["support", "wiki"])),
    );
    const resource = "https://shared.example/wiki";
    expect((await app.post({ ...formOf(callback), resource })).outcome).toMatch(
      /^400 invalid_target: This grant is for/,
    );
    const { refresh_token } = await finish(callback);
    expect((await app.tryRefresh(refresh_token, undefined, { resource })).outcome).toMatch(/^400 invalid_target/);
  });
});

describe("consent", () => {
  it("grants only what stays ticked, and asks again for the rest when a call needs it", async () => {
    const web = await company.register({ redirect_uris: [WEB] });
    const flow = await web.begin();
    await visitor.open(flow.url);
    expect((await visitor.press("Allow", { scope: [] })).text).toContain("Tick at least one permission");
    const tokens = await flow.finish((await visitor.press("Allow", { scope: ["tickets:read", "tickets:admin"] })).url);
    expect(tokens.scope).toBe("tickets:read");
    expect(await company.stack.call(tokens.access_token, "close_ticket")).toBe("403 insufficient_scope");
    expect(company.stack.upstream.seen).toEqual([]);
    expect((await visitor.open((await web.begin({ scope: "tickets:read tickets:write" })).url)).text).toContain(
      "Change tickets",
    );
  });

  it("can be denied, and is answered once", async () => {
    const flow = await app.begin();
    await visitor.open(flow.url);
    const { action, body } = visitor.formOf("Allow");
    expect(flow.errorIn((await visitor.press("Deny")).url)).toBe("access_denied: The person said no.");
    expect((await visitor.open(action, { method: "POST", body })).text).toContain("This request is no longer open");
  });

  it("needs the CSRF token, from this browser and for this person, whatever the Origin", async () => {
    const flow = await app.begin();
    await visitor.open(flow.url);
    const { action, body } = visitor.formOf("Allow");
    const other = await company.signedIn();
    await other.open((await app.begin()).url);
    const forged = new URLSearchParams({
      ...Object.fromEntries(body),
      form_token: other.formOf("Allow").body.get("form_token"),
    });
    expect(await visitor.open(action, { method: "POST", body: forged })).toMatchObject({
      status: 403,
      text: expect.stringContaining("The form is out of date"),
    });
    expect((await other.open(action, { method: "POST", body: forged })).text).toContain("begun in another browser");
    visitor.headers.origin = "null";
    expect(flow.errorIn((await visitor.open(action, { method: "POST", body })).url)).toBe("no error");
  });

  it.each([
    ["an https client", { redirect_uris: [WEB] }, {}, true],
    [
      "a client with a secret, on loopback",
      { redirect_uris: [CALLBACK], token_endpoint_auth_method: "client_secret_post" },
      {},
      true,
    ],
    ["a public client on loopback", { redirect_uris: [CALLBACK] }, {}, false],
    ["a public client on loopback, by https", { redirect_uris: ["https://127.0.0.1:8443/cb"] }, {}, false],
    ["a public client with a scheme of its own", { redirect_uris: ["app://callback"] }, {}, false],
    ["prompt=consent", { redirect_uris: [WEB] }, { prompt: "consent" }, false],
    ["another of the client's URIs", { redirect_uris: [WEB, `${WEB}2`] }, { redirect_uri: `${WEB}2` }, false],
  ])("for %s is remembered: %#", async (_name, metadata, parameters, isRemembered) => {
    const client = await company.register(metadata);
    await company.connect(client, visitor);
    const again = async (who: Visitor) => (await who.open((await client.begin(parameters)).url)).status;
    expect(await again(visitor)).toBe(isRemembered ? 303 : 200);
    expect(await again(await company.signedIn())).toBe(200);
    await visitor.open(`${company.stack.issuer}/account`);
    await visitor.press("Revoke");
    expect(await again(visitor)).toBe(200);
  });

  it.each([
    ["nothing", [], undefined, "Nothing has been granted to you on Support tickets."],
    [
      "none of what is asked",
      ["staff"],
      "tickets:admin",
      "What Test app asks for on Support tickets has not been granted to you.",
    ],
    [
      "the server only through another client",
      ["picky"],
      undefined,
      "You may use Support tickets, but not through Test app.",
    ],
  ])("tells someone who is granted %s so, and whom to ask", async (_name, groups, scope, reason) => {
    await company.stack.putServer({
      ...TICKETS,
      grants: [...TICKETS.grants, { ...toGroup("picky", "tickets:read"), via: [{ name: "portal" }] }],
    });
    const outsider = await company.signedIn(company.addUser(groups));
    const flow = await app.begin({ scope });
    const { status, text } = await outsider.open(flow.url);
    expect([status, text]).toEqual([
      403,
      expect.stringContaining(`${reason} To get access, ask support-leads@example.com`),
    ]);
    expect((await outsider.press("Back to the app", { decision: "allow", scope: "tickets:read" })).status).toBe(403);
    expect(flow.errorIn((await outsider.press("Back to the app")).url)).toMatch(
      /^access_denied: Policy grants this person none/,
    );
  });
});

describe("an OAuthClient", () => {
  const forPeople = { grantTypes: undefined, redirectUris: [WEB] };

  it("is shown as verified if it is trusted, keeps to its ceiling, and needs its secret", async () => {
    await company.stack.putClient("portal", {
      ...forPeople,
      displayName: "Portal",
      trusted: true,
      scopes: ["tickets:read"],
    });
    const portal = company.app("portal.support", WEB, oauth.ClientSecretBasic(secretOf("portal")));
    const flow = await portal.begin({ redirect_uri: undefined });
    expect((await visitor.open(flow.url)).text).toMatch(/Allow Portal .* App Verified /);
    const { url } = await visitor.press("Allow");
    expect((await portal.post(flow.formOf(url))).outcome).toMatch(/^401 invalid_client: Send a client id and secret/);
    expect((await flow.finish(url)).scope).toBe("tickets:read");
  });

  it("has its grants revoked when it is deleted, even if it is recreated", async () => {
    const spec = { ...forPeople, authentication: undefined };
    await company.stack.putClient("desktop", spec);
    const desktop = company.app("desktop.support", WEB);
    const tokens = await company.connect(desktop, visitor);
    await company.stack.catalog.removeClient("support/desktop");
    await company.stack.putClient("desktop", spec);
    expect((await desktop.tryRefresh(tokens.refresh_token)).outcome).toBe(
      "400 invalid_grant: The grant has been revoked: client_removed.",
    );
    await expect.poll(() => company.stack.call(tokens.access_token)).toBe("401 token_revoked");
  });

  it("does not become public when its Secret goes missing", async () => {
    await company.stack.putClient("lost", forPeople, []);
    const lost = company.app("lost.support", WEB);
    const { formOf, callback } = await company.consent(lost, visitor);
    expect((await lost.post(formOf(callback))).outcome).toMatch(/^401 invalid_client: Send a client id and secret/);
  });

  it("gets no code without the grant type, and no refresh token without that one", async () => {
    await company.stack.putClient("robot", { redirectUris: [WEB] });
    const flow = await company.app("robot.support", WEB).begin();
    expect(flow.errorIn((await visitor.open(flow.url)).url)).toMatch(/^unauthorized_client/);
    await company.stack.putClient("robot", {
      redirectUris: [WEB],
      grantTypes: ["authorization_code"],
      authentication: undefined,
    });
    expect(await company.connect(company.app("robot.support", WEB), visitor)).not.toHaveProperty("refresh_token");
  });
});

describe("a code", () => {
  it.each([
    ["another verifier", { code_verifier: "v".repeat(43) }, /^400 invalid_grant: The code_verifier does not match/],
    ["no verifier", { code_verifier: undefined }, /^400 invalid_request: .*code_verifier is missing/],
    [
      "another redirect URI",
      { redirect_uri: "http://127.0.0.1:1/callback" },
      /^400 invalid_grant: The redirect_uri is not/,
    ],
  ])("is refused with %s, and such a use revokes nothing", async (_name, change, outcome) => {
    const { formOf, callback, finish } = await company.consent(app, visitor);
    expect((await app.post({ ...formOf(callback), ...change })).outcome).toMatch(outcome);
    const { refresh_token } = await finish(callback);
    expect((await app.post({ ...formOf(callback), ...change })).outcome).toMatch(outcome);
    expect((await app.tryRefresh(refresh_token)).outcome).toBe("200");
  });

  it("is of no use to another client, or after five minutes", async () => {
    const { formOf, callback } = await company.consent(app, visitor);
    expect((await (await company.register()).post(formOf(callback))).outcome).toMatch(
      /^400 invalid_grant: The code is unknown/,
    );
    await company.sql("update grants set expires_at = expires_at - interval '5 minutes' where client_id = $1", [
      app.client.client_id,
    ]);
    expect((await app.post(formOf(callback))).outcome).toBe("400 invalid_grant: The code has expired.");
  });

  it("that is replayed revokes the tokens issued for it, and is recorded once", async () => {
    const { formOf, callback, finish } = await company.consent(app, visitor);
    const tokens = await finish(callback);
    expect(await company.stack.call(tokens.access_token)).toBe("200");
    for (const _ of [1, 2])
      expect((await app.post(formOf(callback))).outcome).toMatch(/^400 invalid_grant: The code has been used before/);
    await expect.poll(() => company.stack.call(tokens.access_token)).toBe("401 token_revoked");
    expect((await app.tryRefresh(tokens.refresh_token)).outcome).toBe(
      "400 invalid_grant: The grant has been revoked: code_replayed.",
    );
    expect((await company.admin("/anomalies")).json.anomalies).toMatchObject([
      {
        kind: "code_replayed",
        clientId: app.client.client_id,
        server: company.stack.url,
        evidence: { address: "127.0.0.1" },
      },
    ]);
  });
});
