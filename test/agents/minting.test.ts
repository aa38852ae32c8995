import { decodeJwt } from "jose";
import { beforeAll, beforeEach, expect, it } from "vitest";
import { exchange, newKey, outcomeOf, via } from "../harness/agents.ts";
import { JSON_TYPE } from "../harness/calls.ts";
import { Company, TICKETS, toUser } from "../harness/company.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { type Stack, secretOf } from "../harness/stack.ts";

const teardown = untilFileEnds();
let company: Company;
let stack: Stack;
beforeAll(async () => {
  company = await Company.start(teardown);
  stack = company.stack;
  for (const name of ["portal", "other-portal"]) await stack.putClient(name, { trusted: true });
  await stack.putClient("worker", { grantTypes: ["token_exchange"] });
  await stack.putClient("public", { trusted: true, grantTypes: ["device_code"], authentication: undefined });
  const named = { ...toUser("new@example.com", "tickets:read"), via: [{ name: "portal" }] };
  await stack.putServer({
    ...TICKETS,
    grants: [...TICKETS.grants, named, via(["portal", "worker", "reader", "public"], "support", "tickets:read")],
  });
  await stack.startSidecar();
});
beforeEach(() => stack.upstream.reset());

async function mint(body: object, client = "portal", secret = secretOf(client)) {
  const headers = { ...JSON_TYPE, authorization: `Basic ${btoa(`${client}.support:${secret}`)}` };
  const response = await fetch(`${stack.issuer}/v1/delegations`, {
    method: "POST",
    headers,
    body: JSON.stringify({ resource: stack.url, ...body }),
  });
  return { status: response.status, json: await response.json() };
}

it("mints a token for a person, which is listed in their connected apps only on request, and which they can revoke", async () => {
  const login = company.addUser();
  const visitor = await company.signedIn(login);
  const user = `${login}@example.com`;
  const { json } = await mint({ user, scopes: ["tickets:read"], lifetime: "5m", actor: "<b>research</b> agent" });
  expect(json).toMatchObject({
    token_type: "Bearer",
    expires_in: expect.closeTo(300, -1),
    scope: "tickets:read",
    subject: `user:acme:${login}`,
  });
  expect([await stack.call(json.access_token), await stack.call(json.access_token, "close_ticket")]).toEqual([
    "200",
    "200 not_granted",
  ]);
  expect(stack.upstream.seen).toMatchObject([
    {
      headers: {
        "x-scopeward-subject": json.subject,
        "x-scopeward-groups": "support",
        "x-scopeward-actor": "<b>research</b> agent",
        "x-scopeward-client-id": "portal.support",
      },
    },
  ]);
  expect((await company.admin(`/grants?person=${user}`)).json.grants).toMatchObject([
    { id: json.grant_id, kind: "minted", actor: "<b>research</b> agent", username: user },
  ]);
  const exchanged = (await exchange(stack, "worker", json.access_token)).token;

  const apps = async (query = "") =>
    JSON.parse((await visitor.open(`${stack.issuer}/v1/account/apps${query}`)).html).apps.map(({ kind }) => kind);
  expect([await apps(), await apps("?delegated=true")]).toEqual([[], ["exchange", "minted"]]);
  const { text, html } = await visitor.open(`${stack.issuer}/account?delegated=true`);
  expect([text, html]).toEqual([
    expect.stringContaining("for <b>research</b> agent"),
    expect.not.stringContaining("<b>"),
  ]);
  await visitor.open(`${stack.issuer}/v1/account/apps/${json.grant_id}`, { method: "DELETE" });
  await expect
    .poll(() => Promise.all([json.access_token, exchanged].map((token) => stack.call(token))))
    .toEqual(Array(2).fill("401 token_revoked"));
});

it("caps the lifetime at the server's, binds to a given key, and finds a local user who has not signed in", async () => {
  const { thumbprint } = await newKey();
  const { json } = await mint({ user: "lee", lifetime: 86_400, dpop_jkt: thumbprint });
  expect([json.expires_in, json.token_type]).toEqual([900, "DPoP"]);
  expect(decodeJwt(json.access_token)).toMatchObject({
    sub: "user:local:lee",
    groups: ["support"],
    cnf: { jkt: thumbprint },
    act: { sub: "client:support/portal" },
  });
});

it("gives someone who has never signed in what is granted to their name, and an admin can revoke that", async () => {
  const { json } = await mint({ user: "new@example.com" });
  expect(decodeJwt(json.access_token)).toMatchObject({
    sub: "user:_vouched:new@example.com",
    groups: [],
    scope: "tickets:read",
  });
  expect((await company.admin("/revocations", { person: "new@example.com" })).json.revoked.grants).toBe(1);
  await expect.poll(() => stack.call(json.access_token)).toBe("401 token_revoked");
});

it("refuses to exchange a minted token for another server, and revokes its grant with the token", async () => {
  await stack.putServer({
    ...TICKETS,
    name: "second",
    url: "https://second.example/mcp",
    grants: [via(["worker"], "support", "tickets:read")],
  });
  const { access_token: token, grant_id } = (await mint({ user: "lee" })).json;
  expect((await exchange(stack, "worker", token, { resource: "https://second.example/mcp" })).outcome).toMatch(
    /^400 invalid_target: .*only that server/,
  );
  await stack.post("/revoke", "portal", { token });
  expect((await company.admin(`/grants?all=true&grant=${grant_id}`)).json.grants).toMatchObject([{ state: "revoked" }]);
});

it("mints nothing for someone whom the identity provider has removed", async () => {
  const login = company.addUser();
  await company.signedIn(login);
  company.idp.accounts.delete(login);
  await company.sql("update people set confirmed_at = now() - interval '6 minutes'");
  for (const _time of [1, 2])
    expect(outcomeOf(await mint({ user: `${login}@example.com` }))).toMatch(
      /^400 invalid_grant: No identity provider can confirm/,
    );
});

it.each([
  [
    "a scope that the person has only through their own consent",
    [{ scopes: ["tickets:write"] }],
    /^400 invalid_scope: .*delegated: tickets:write\./,
  ],
  [
    "a trusted client that no via names",
    [{}, "other-portal"],
    /^400 invalid_scope: No grant .* names the client support\/other-portal/,
  ],
  ["a client that via names but is not trusted", [{}, "reader"], /^403 unauthorized_client/],
  ["a wrong secret", [{}, "portal", "guess"], /^401 invalid_client/],
  ["a public client", [{}, "public", ""], /^401 invalid_client: A public client/],
  ["a person with no grant", [{ user: "noor" }], /^400 invalid_scope: No grant/],
  ["an unknown subject", [{ user: "user:acme:nobody" }], /^400 invalid_grant/],
  ["groups of the client's choosing", [{ groups: ["support"] }], /^400 invalid_request: .*groups/],
  [
    "an actor that poses as a client",
    [{ actor: "client:support/worker" }],
    /^400 invalid_request: .*actor: may not look like a subject/,
  ],
  ["an empty list of scopes", [{ scopes: [] }], /^400 invalid_request: .*scopes/],
  ["a lifetime in words", [{ lifetime: "a while" }], /^400 invalid_request: .*lifetime: must be a number of seconds/],
  ["an unknown server", [{ resource: "https://other.example/mcp" }], /^400 invalid_target/],
])("refuses %s", async (_name, [body, ...credentials], outcome) => {
  expect(outcomeOf(await mint({ user: "lee", ...body }, ...credentials))).toMatch(outcome);
});

it("revokes a client's minted tokens when it is no longer trusted", async () => {
  const { json } = await mint({ user: "lee" });
  await stack.putClient("portal");
  await expect.poll(() => stack.call(json.access_token)).toBe("401 token_revoked");
});
