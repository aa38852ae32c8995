import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import * as oauth from "oauth4webapi";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { parse } from "yaml";
import { CALLBACK } from "../harness/app.ts";
import { Company } from "../harness/company.ts";
import { A_PUBLIC_ADDRESS } from "../harness/fake-internet.ts";
import { ROOT, run, SCOPEWARD } from "../harness/process.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import type { Visitor } from "../harness/visitor.ts";

const teardown = untilFileEnds();
let company: Company;
let visitor: Visitor;
let host: string;
let id: string;

const documentAt = (url: string, changes: object = {}) => ({
  client_id: url,
  client_name: "Documented",
  redirect_uris: [CALLBACK],
  ...changes,
});
const publish = (page: object | ((response) => unknown), url = id) => company.internet.pages.set(url, page);
const authorize = async (clientId = id) => {
  const { status, text } = await visitor.open((await company.app(clientId).begin()).url);
  return `${status} ${text}`;
};
const age = (interval: string) =>
  company.sql(
    "update outside_clients set fresh_until = fresh_until - $1::interval, fetched_at = fetched_at - $1::interval where client_id = $2",
    [interval, id],
  );

beforeAll(async () => {
  company = await Company.start(teardown);
  visitor = await company.signedIn();
});
beforeEach(() => {
  host = `${randomUUID()}.example`;
  id = `https://${host}/client.json`;
  company.internet.dialled.length = 0;
  publish(documentAt(id));
});

it("is advertised with public clients, without which Claude does not use it", () => {
  expect(company.as).toMatchObject({
    client_id_metadata_document_supported: true,
    token_endpoint_auth_methods_supported: expect.arrayContaining(["none", "private_key_jwt"]),
  });
  expect(company.as).not.toHaveProperty("scopes_supported");
});

it("shows whose host the name comes from, and is fetched once for as long as its headers say", async () => {
  publish((response) =>
    response.writeHead(200, { "cache-control": "max-age=7200" }).end(JSON.stringify(documentAt(id))),
  );
  expect(await authorize()).toMatch(new RegExp(`^200 .*Allow Documented .*Not verified Its details come from ${host}`));
  await age("119 minutes");
  publish(documentAt(id, { client_name: "Renamed" }));
  expect(await authorize()).toContain("Allow Documented");
  expect(company.internet.fetchesOf(id)).toBe(1);
  await age("1 minute");
  expect(await authorize()).toContain("Allow Renamed");
});

describe("a fetch, with SSRF protection", () => {
  it.each([
    "127.0.0.1",
    "0.0.0.0",
    "10.0.0.1",
    "172.16.0.1",
    "192.168.0.1",
    "169.254.169.254",
    "100.64.0.1",
    "198.18.0.1",
    "224.0.0.1",
    "::1",
    "::",
    "fd00::1",
    "fe80::1",
    "::ffff:10.0.0.1",
    "::a00:1",
    "64:ff9b::a00:1",
    "2002:a00:1::",
  ])("opens no connection if the host resolves to %s, even beside a public address", async (address) => {
    company.internet.dns.set(host, [[A_PUBLIC_ADDRESS, address]]);
    expect(await authorize()).toMatch(/^503 .*could not be fetched: .* is not at a public address/);
    expect(company.internet.dialled).toEqual([]);
  });

  it.each([
    ["https://127.0.0.1/c", /not at a public address/],
    ["https://[::1]/c", /not at a public address/],
    ["https://2130706433/c", /must be normalised/],
    ["https://a.example:8443/c", /must be normalised/],
    ["https://a.example/", /must be normalised/],
    ["https://a.example/x/../c", /must be normalised/],
    ["https://u@a.example/c", /must be normalised/],
    ["https://a.example/c?x", /must be normalised/],
    ["http://a.example/c", /This app is not known/],
  ])("opens no connection for %s", async (url, reason) => {
    expect(await authorize(url)).toMatch(reason);
    expect(company.internet.dialled).toEqual([]);
  });

  it("connects to the address that it validated, despite DNS rebinding", async () => {
    company.internet.dns.set(host, [[A_PUBLIC_ADDRESS], ["127.0.0.1"]]);
    expect(await authorize()).toMatch(/^200/);
    await age("1 hour");
    await authorize();
    expect(company.internet.dialled).toEqual([`${A_PUBLIC_ADDRESS} 443`]);
  });

  it("follows no redirect", async () => {
    publish((response) => response.writeHead(302, { location: "https://inside.example/c" }).end());
    expect(await authorize()).toMatch(/^503 .*it answered 302, and redirects are not followed/);
    expect(company.internet.dialled).toHaveLength(1);
  });

  it.each([
    ["size", (response) => response.write(" ".repeat(70_000)), /larger than the limit of 64 KiB/],
    ["time", (response) => response.write("{"), /did not answer in 5 s|timeout/],
  ])("is bounded in %s", async (_name, page, reason) => {
    publish(page);
    expect(await authorize()).toMatch(reason);
  });

  it("is not made at /token for a client that has never used /authorize", async () => {
    expect((await company.app(id).tryRefresh("any")).outcome).toMatch(/^401 invalid_client/);
    expect(company.internet.dialled).toEqual([]);
  });
});

it.each([
  ["another's id", { client_id: "https://other.example/c" }, /Its client_id is not its URL/],
  ["a secret", { client_secret: "s" }, /It has a client_secret/],
  [
    "a shared secret as its only method",
    { token_endpoint_auth_method: "client_secret_basic" },
    /must be one of none, private_key_jwt/,
  ],
  ["no usable URI", { redirect_uris: ["javascript:1"] }, /redirect_uris must have/],
])("is refused with %s, and the refusal is not cached", async (_name, changes, reason) => {
  publish(documentAt(id, changes));
  const page = await authorize();
  expect(page).toMatch(/^400 .*invalid_client/);
  expect(page).toMatch(reason);
  publish(documentAt(id));
  expect(await authorize()).toMatch(/^200/);
});

it.each([
  ["403", (response) => response.writeHead(403).end("bot challenge")],
  ["HTML", (response) => response.writeHead(200, { "content-type": "text/html" }).end("<html>")],
  ["other JSON", { error: "maintenance" }],
  ["nothing", (response) => response.destroy()],
])("has a last good copy for 14 days, on every replica, while its host answers %s", async (_name, page) => {
  const app = company.app(id);
  const { refresh_token } = await company.connect(app, visitor);
  publish(page);
  await age("13 days");
  const replica = await company.startReplica();
  const { json, outcome } = await app.tryRefresh(refresh_token, replica);
  expect([outcome, await authorize()]).toEqual(["200", expect.stringContaining("Allow Documented")]);
  await age("1 day");
  expect((await app.tryRefresh(json.refresh_token)).outcome).toMatch(
    /^503 temporarily_unavailable: .*could not be fetched/,
  );

  await company.stack.putClient("pinned", {
    clientId: id,
    grantTypes: undefined,
    authentication: undefined,
    redirectUris: [CALLBACK],
    displayName: "Pinned",
  });
  const fetches = company.internet.fetchesOf(id);
  expect((await app.tryRefresh(json.refresh_token)).outcome).toBe("200");
  expect(await authorize()).toContain("Allow Pinned");
  expect(company.internet.fetchesOf(id)).toBe(fetches);
  await company.stack.catalog.removeClient("support/pinned");
  expect((await company.admin(`/grants?${new URLSearchParams({ client: id })}`)).json.grants).toEqual([]);
});

it("tells the person, and a device, how an admin can do without the fetch", async () => {
  publish((response) => response.destroy());
  const hint = /could not be fetched: .* An admin can apply an OAuthClient .* deploy\/clients/;
  expect(await authorize()).toMatch(hint);
  expect((await company.app(id).post({}, undefined, "/device_authorization")).outcome).toMatch(hint);
});

describe("a ready-made OAuthClient", () => {
  /** What each app sends to /authorize. */
  const APPS = {
    "claude-code.yaml": ["https://claude.ai/oauth/claude-code-client-metadata", "http://localhost:53682/callback"],
    "claude.yaml": ["https://claude.ai/oauth/mcp-oauth-client-metadata", "https://claude.ai/api/mcp/auth_callback"],
    "codex.yaml": ["https://chatgpt.com/oauth/codex/client.json", "http://127.0.0.1:41873/callback"],
    "cursor.yaml": ["https://cursor.com/oauth/mcp-client.json", "http://localhost:8787/callback"],
    "goose.yaml": ["https://goose-docs.ai/oauth/client-metadata.json", "http://127.0.0.1:50112/oauth_callback"],
    "opencode.yaml": ["https://opencode.ai/oauth/opencode/client.json", "http://127.0.0.1:19876/callback"],
    "vscode.yaml": ["https://vscode.dev/oauth/client-metadata.json", "http://127.0.0.1:33418/"],
    "zed.yaml": ["https://zed.dev/oauth/client-metadata.json", "http://127.0.0.1:61204/callback"],
  };
  const folder = join(ROOT, "deploy/clients");

  it("is valid, and is listed here", async () => {
    expect(readdirSync(folder).sort()).toEqual(Object.keys(APPS).sort());
    expect(await run(SCOPEWARD, ["check", "-f", folder])).toMatchObject({ code: 0 });
  });

  it.each(Object.entries(APPS))("%s signs its app in with no fetch", async (file, [clientId, redirectUri]) => {
    const { metadata, spec } = parse(readFileSync(join(folder, file), "utf8"));
    await company.stack.putClient(metadata.name, { grantTypes: undefined, authentication: undefined, ...spec });
    const app = company.app(clientId, redirectUri);
    const { refresh_token } = await company.connect(app, visitor);
    expect([(await app.tryRefresh(refresh_token)).outcome, company.internet.dialled]).toEqual(["200", []]);
  });
});

it("stops working when its owner withdraws it, and an outage does not bring it back", async () => {
  const app = company.app(id);
  const { refresh_token } = await company.connect(app, visitor);
  company.internet.pages.delete(id);
  await age("1 hour");
  expect((await app.tryRefresh(refresh_token)).outcome).toMatch(/^401 invalid_client: .*There is none at that URL/);
  publish((response) => response.destroy());
  expect(await authorize()).toMatch(/^503/);
  const fetches = company.internet.fetchesOf(id);
  expect((await app.tryRefresh(refresh_token)).outcome).toMatch(/^503/);
  expect(company.internet.fetchesOf(id)).toBe(fetches);
});

describe("an assertion", () => {
  let key: CryptoKey;
  let keysUrl: string;
  const sign = (claims: object = {}, by = key) =>
    new SignJWT({
      iss: id,
      sub: id,
      aud: company.stack.issuer,
      jti: randomUUID(),
      exp: Math.floor(Date.now() / 1000) + 60,
      ...claims,
    })
      .setProtectedHeader({ alg: "ES256" })
      .sign(by);
  /** The response is `invalid_grant` only if client authentication succeeded. */
  const present = async (client_assertion: string) =>
    (
      await company.app(id).tryRefresh("any", undefined, {
        client_id: undefined,
        client_assertion,
        client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
      })
    ).outcome;
  const AUTHENTICATED = /^400 invalid_grant/;

  beforeEach(async () => {
    const pair = await generateKeyPair("ES256");
    key = pair.privateKey;
    keysUrl = `https://keys.${host}/jwks.json`;
    publish({ keys: [await exportJWK(pair.publicKey)] }, keysUrl);
    publish(documentAt(id, { token_endpoint_auth_method: "private_key_jwt", jwks_uri: keysUrl }));
    await authorize();
  });

  it("works once, and is required of a client that offers nothing else", async () => {
    const assertion = await sign({ aud: `${company.stack.issuer}/token` });
    expect(await present(assertion)).toMatch(AUTHENTICATED);
    expect(await present(assertion)).toMatch(/^401 invalid_client: .*has been used before/);
    expect((await company.app(id).tryRefresh("any")).outcome).toMatch(
      /^401 invalid_client: This client must send a client_assertion/,
    );
    expect(company.internet.fetchesOf(keysUrl)).toBe(1);
  });

  it.each([
    ["another audience", () => sign({ aud: "https://other.example" }), /aud/],
    ["a second audience", () => sign({ aud: [company.stack.issuer, "https://other.example"] }), /another audience too/],
    ["another issuer", () => sign({ iss: "other" }), /iss/],
    ["no id", () => sign({ jti: undefined }), /jti/],
    ["an expiry in the past", () => sign({ exp: 1 }), /exp/],
    ["an expiry far in the future", () => sign({ exp: 4e9 }), /more than an hour/],
    ["another key", async () => sign({}, (await generateKeyPair("ES256")).privateKey), /signature/],
    ["no signature", async () => new UnsecuredJWT({ iss: id, sub: id }).encode(), /alg/],
  ])("is refused with %s", async (_name, make, reason) => {
    const outcome = await present(await make());
    expect(outcome).toMatch(/^401 invalid_client: The client_assertion is refused/);
    expect(outcome).toMatch(reason);
  });

  it("has its keys fetched with SSRF protection, and a failed fetch gives 503, not invalid_client", async () => {
    company.internet.dns.set(`keys.${host}`, [["10.0.0.1"]]);
    company.internet.dialled.length = 0;
    expect(await present(await sign())).toMatch(
      /^503 temporarily_unavailable: The client's keys.*not at a public address/,
    );
    expect(company.internet.dialled).toEqual([]);
  });

  it("has its keys fetched from no other port than 443", async () => {
    const jwks_uri = "https://keys.example:6443/x";
    id = (
      await company.register({ redirect_uris: [CALLBACK], token_endpoint_auth_method: "private_key_jwt", jwks_uri })
    ).client.client_id;
    company.internet.dialled.length = 0;
    expect([await present(await sign()), company.internet.dialled]).toEqual([
      expect.stringMatching(/^503 .*on port 443/),
      [],
    ]);
  });

  it("serves an OAuthClient with a jwksUri too", async () => {
    await company.stack.putClient("reader", { authentication: { jwksUri: keysUrl } }, []);
    const client = { client_id: "reader.support" };
    const response = await oauth.clientCredentialsGrantRequest(
      company.as,
      client,
      oauth.PrivateKeyJwt(key),
      {},
      { [oauth.allowInsecureRequests]: true },
    );
    expect((await oauth.processClientCredentialsResponse(company.as, client, response)).scope).toBe("tickets:read");
  });
});

describe("by setting", () => {
  it("may be on a private host that is listed, and on no other", async () => {
    await company.restart({ SCOPEWARD_PRIVATE_HOSTS: host });
    const url = `https://${host}:8443/client.json`;
    publish(documentAt(url), url);
    for (const name of [host, `a.${host}`]) company.internet.dns.set(name, [["10.0.0.1"]]);
    expect(await authorize(url)).toMatch(/^200/);
    expect(await authorize(`https://a.${host}/client.json`)).toContain("not at a public address");
    expect(company.internet.dialled).toEqual(["10.0.0.1 8443"]);
  });

  it.each([
    [{ SCOPEWARD_CLIENT_DOCUMENT_HOSTS: "claude.ai" }, /not one of those that are allowed/, true],
    [{ SCOPEWARD_CLIENT_DOCUMENTS: "false" }, /cannot be known by a metadata document here/, undefined],
  ])("is refused without a fetch, with %o", async (settings, reason, isAdvertised) => {
    await company.restart(settings);
    expect(await authorize()).toMatch(reason);
    expect([company.internet.dialled, company.as.client_id_metadata_document_supported]).toEqual([[], isAdvertised]);
  });
});
