import { randomUUID } from "node:crypto";
import { CrossAppAccessProvider } from "@modelcontextprotocol/client";
import { decodeJwt, SignJWT } from "jose";
import { beforeAll, expect, it } from "vitest";
import { JWT_BEARER, newKey, outcomeOf } from "../harness/agents.ts";
import { Company, TICKETS, toUser } from "../harness/company.ts";
import { connectWith, startEverything } from "../harness/everything.ts";
import { reservePort, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { type Stack, secretOf } from "../harness/stack.ts";

const teardown = untilFileEnds();
let company: Company;
let stack: Stack;

function idJag(changes = {}, typ = "oauth-id-jag+jwt", key = company.idp.privateKey) {
  const iat = Math.floor(Date.now() / 1000);
  const claims = {
    iss: company.idp.issuer,
    aud: stack.issuer,
    sub: "u1",
    client_id: "editor.support",
    resource: stack.url,
    groups: ["support"],
  };
  return new SignJWT({ ...claims, jti: randomUUID(), iat, exp: iat + 300, ...changes })
    .setProtectedHeader({ alg: "RS256", typ })
    .sign(key);
}
const present = (assertion: string, form = {}) =>
  stack.post("/token", "editor", { grant_type: JWT_BEARER, assertion, ...form });

beforeAll(async () => {
  company = await Company.start(teardown);
  stack = company.stack;
  await stack.putClient("editor", { grantTypes: ["jwt_bearer"] });
  await stack.startSidecar();
  expect(company.as.authorization_grant_profiles_supported).toBeUndefined();
  expect(outcomeOf(await present(await idJag()))).toMatch(/^400 invalid_grant: .*not a provider with acceptIdJag/);
  await company.restart({ SCOPEWARD_OIDC_PROVIDERS: JSON.stringify([{ ...company.idp.settings, acceptIdJag: true }]) });
});

it("is advertised, works once, and gives what the assertion, the request and policy all allow", async () => {
  expect(company.as.authorization_grant_profiles_supported).toEqual(["urn:ietf:params:oauth:grant-profile:id-jag"]);
  const assertion = await idJag({ scope: "tickets:read tickets:admin", aud: `${stack.issuer}/` });
  const { json } = await present(assertion, { scope: "tickets:write tickets:admin" });
  expect([json.scope, json.refresh_token, decodeJwt(json.access_token).sub]).toEqual([
    "tickets:read",
    undefined,
    "user:acme:u1",
  ]);
  expect(await stack.call(json.access_token)).toBe("200");
  expect(outcomeOf(await present(assertion))).toMatch(/^400 invalid_grant: .*used before/);
  expect(outcomeOf(await present(await idJag(), { scope: "tickets:raed" }))).toMatch(/^400 invalid_scope/);
});

it("refuses an assertion issued before an admin revoked the person, or their identity provider removed them", async () => {
  const login = company.addUser();
  await company.signedIn(login);
  const { json } = await present(await idJag({ sub: "u2" }));
  const earlier = [await idJag({ sub: "u2" }), await idJag({ sub: login })];
  await company.admin("/revocations", { person: "user:acme:u2" });
  await expect.poll(() => stack.call(json.access_token)).toBe("401 token_revoked");
  company.idp.accounts.delete(login);
  await company.sql("update people set confirmed_at = now() - interval '6 minutes'");
  for (const assertion of [...earlier, ...earlier])
    expect(outcomeOf(await present(assertion))).toMatch(/^400 invalid_grant: .*revoked since it was issued/);
});

it("keeps ID-JAG grants when the person's own sign-in has expired", async () => {
  const login = company.addUser();
  await company.signedIn(login);
  await company.sql(
    "update people set sealed_credential = null, confirmed_at = now() - interval '8 days' where username like $1",
    [`${login}@%`],
  );
  for (const _time of [1, 2]) await present(await idJag({ sub: login }));
  await company.signedIn(login);
  expect((await company.admin(`/grants?person=user:acme:${login}`)).json.grants).toHaveLength(2);
});

it("takes the groups of someone who has signed in from the provider, and works for a client with a metadata document", async () => {
  const login = company.addUser(["staff"]);
  const id = "https://editor.example/client.json";
  await company.signedIn(login);
  company.internet.pages.set(id, { client_id: id, client_name: "Editor", grant_types: [JWT_BEARER] });
  const { json } = await company
    .app(id)
    .post({ grant_type: JWT_BEARER, assertion: await idJag({ sub: login, groups: undefined, client_id: id }) });
  expect(decodeJwt(json.access_token)).toMatchObject({
    username: `${login}@example.com`,
    groups: ["staff"],
    scope: "tickets:read",
  });
});

it.each([
  ["an ID token", () => idJag({}, "JWT"), /^400 invalid_grant: .*typ/],
  [
    "signed by another key",
    async () => idJag({}, undefined, (await newKey("RS256")).pair.privateKey),
    /^400 invalid_grant: .*signature/,
  ],
  ["from another issuer", () => idJag({ iss: "https://other.example" }), /^400 invalid_grant: .*not a provider/],
  ["for another auth server", () => idJag({ aud: "https://other.example" }), /^400 invalid_grant: .*aud/],
  [
    "for two audiences",
    () => idJag({ aud: [stack.issuer, "https://other.example"] }),
    /^400 invalid_grant: .*another audience too/,
  ],
  ["for another client", () => idJag({ client_id: "reader.support" }), /^400 invalid_grant: .*another client/],
  ["expired", () => idJag({ exp: 1 }), /^400 invalid_grant: .*exp/],
  [
    "older than the replay cache would remember",
    () => idJag({ iat: Math.floor(Date.now() / 1000) - 3700 }),
    /^400 invalid_grant: .*iat/,
  ],
  ["without a jti", () => idJag({ jti: undefined }), /^400 invalid_grant: .*jti/],
  ["bound to a key", () => idJag({ cnf: { jkt: "a" } }), /^400 invalid_grant: .*bound to a key/],
  ["for an empty scope", () => idJag({ scope: "" }), /^400 invalid_scope/],
  ["for someone who is granted nothing", () => idJag({ groups: ["sales"] }), /^400 invalid_scope/],
  ["not a JWT", async () => "text", /^400 invalid_grant: .*not a JWT/],
])("refuses an assertion that is %s", async (_name, assertion, outcome) => {
  expect(outcomeOf(await present(await assertion()))).toMatch(outcome);
});

it("refuses a resource other than the assertion's", async () => {
  await stack.putServer({ ...TICKETS, name: "other", url: "https://other.example/mcp" });
  expect(outcomeOf(await present(await idJag(), { resource: "https://other.example/mcp" }))).toMatch(
    /^400 invalid_target/,
  );
});

it("works with the official SDK, and only a verified email matches a User", async () => {
  const port = await reservePort();
  const everything = await startEverything(port);
  untilTestEnds().defer(() => everything.stop());
  await stack.enforce({
    upstream: { port },
    scopes: [{ name: "all", tools: ["echo"] }],
    grants: [toUser("ada@example.com", "all")],
  });
  expect(outcomeOf(await present(await idJag({ email: "ada@example.com" })))).toMatch(/^400 invalid_scope/);
  const authProvider = new CrossAppAccessProvider({
    assertion: ({ authorizationServerUrl: aud, resourceUrl: resource, scope }) =>
      idJag({ aud, resource, scope, email: "ada@example.com", email_verified: true }),
    clientId: "editor.support",
    clientSecret: secretOf("editor"),
    expectedIssuer: stack.issuer,
  });
  const client = await connectWith(stack.url, { authProvider });
  expect((await client.callTool({ name: "echo", arguments: { message: "hi" } })).content[0].text).toBe("Echo: hi");
  await client.close();
});
