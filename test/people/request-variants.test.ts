import { randomUUID } from "node:crypto";
import { decodeJwt, SignJWT } from "jose";
import { beforeAll, describe, expect, it } from "vitest";
import { DEVICE_CODE, exchange, JWT_BEARER, outcomeOf, via } from "../harness/agents.ts";
import { type App, CALLBACK } from "../harness/app.ts";
import { postForm } from "../harness/calls.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { grant, secretOf } from "../harness/stack.ts";
import type { Visitor } from "../harness/visitor.ts";

const teardown = untilFileEnds();
let company: Company;
let visitor: Visitor;
let app: App;

/** Every caller below may have all of these, so a `scope` that is misread shows in the token. */
const NAMES = ["read", "list", "write", "read+write"];

beforeAll(async () => {
  company = await Company.start(teardown);
  await company.restart({ SCOPEWARD_OIDC_PROVIDERS: JSON.stringify([{ ...company.idp.settings, acceptIdJag: true }]) });
  await company.stack.putServer({
    ...TICKETS,
    scopes: NAMES.map((name) => ({ name, tools: [name] })),
    grants: [
      grant("agent", ...NAMES),
      via(["agent"], "support", ...NAMES),
      { scopes: NAMES, subjects: [{ kind: "Group", name: "support" }] },
    ],
  });
  await company.stack.putClient("agent", {
    grantTypes: ["client_credentials", "token_exchange", "jwt_bearer"],
    trusted: true,
  });
  visitor = await company.signedIn("lee");
  app = await company.register({
    redirect_uris: [CALLBACK],
    grant_types: ["authorization_code", "refresh_token", DEVICE_CODE],
  });
});

type Asked = { resource: string; scope?: string };

function idJag(asked: Asked): Promise<string> {
  const claims = { sub: "u1", client_id: "agent.support", groups: ["support"], jti: randomUUID(), ...asked };
  return new SignJWT({ iss: company.idp.issuer, aud: company.stack.issuer, ...claims })
    .setIssuedAt()
    .setExpirationTime("5m")
    .setProtectedHeader({ alg: "RS256", typ: "oauth-id-jag+jwt" })
    .sign(company.idp.privateKey);
}

/** Each resolves to the token response, or to the error. */
const FLOWS: Record<string, (asked: Asked) => Promise<{ access_token?: string }>> = {
  "the code flow": (asked) => company.connect(app, visitor, asked),
  "a refresh": async (asked) =>
    (await app.tryRefresh((await company.connect(app, visitor)).refresh_token, undefined, asked)).json,
  "the device flow": async (asked) => {
    const { json } = await app.post(asked, undefined, "/device_authorization");
    if (json.error) return json;
    await visitor.open(json.verification_uri_complete);
    await visitor.press("Allow");
    return (await app.post({ grant_type: DEVICE_CODE, device_code: json.device_code, resource: asked.resource })).json;
  },
  "client credentials": async (asked) => (await company.stack.requestToken("agent", asked)).json,
  "a token exchange": async (asked) =>
    (await exchange(company.stack, "agent", (await company.connect(app, visitor)).access_token, asked)).json,
  "an ID-JAG": async (asked) =>
    (await company.stack.post("/token", "agent", { grant_type: JWT_BEARER, assertion: await idJag(asked), ...asked }))
      .json,
  minting: async ({ resource, scope }) => {
    const credentials = { client_id: "agent.support", client_secret: secretOf("agent") };
    const response = await fetch(`${company.stack.issuer}/v1/delegations`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ ...credentials, user: "lee", resource, scopes: scope }),
    });
    return response.json();
  },
};

describe.each(Object.entries(FLOWS))("%s", (_name, flow) => {
  const claimsFor = async (asked: Asked) => {
    const answer = await flow(asked);
    return answer.access_token ? decodeJwt(answer.access_token) : answer;
  };

  it("ignores a query in the resource", async () => {
    const { url } = company.stack;
    for (const resource of [`${url}?source=plugin`, `${url.replace("http", "HTTP")}/?`, `${new URL(url).origin}?a=/b`])
      expect(await claimsFor({ resource }), resource).toMatchObject({ aud: url });
  });

  it("reads a list of scopes with any separator that clients use", async () => {
    for (const scope of ["read,list", " read,\tlist,\nread,", "read+list", "read%20list;read"])
      expect(await claimsFor({ resource: company.stack.url, scope }), scope).toMatchObject({ scope: "list read" });
  });
});

it.each([
  ["read,offline_access", "read"],
  ["openid+read+offline_access", "read"],
  ["read%2Coffline_access", "read"],
  ["read+write", "read+write"],
])("offers for scope=%s only %s, whether or not the server is named", async (scope, offered) => {
  for (const resource of [company.stack.url, undefined]) {
    await visitor.open((await app.begin({ scope, resource })).url);
    expect(visitor.formOf("Allow").body.getAll("scope")).toEqual([offered]);
  }
});

it("accepts a resource or a scope that is repeated with an equivalent value", async () => {
  const { url, issuer } = company.stack;
  const credentials = {
    grant_type: "client_credentials",
    client_id: "agent.support",
    client_secret: secretOf("agent"),
  };
  const repeats = [
    ["resource", url],
    ["resource", `${url}?source=plugin`],
    ["scope", "read list"],
    ["scope", "list,read"],
  ];
  const { json } = await postForm(`${issuer}/token`, [...Object.entries(credentials), ...repeats]);
  expect(json).toMatchObject({ scope: "list read" });
});

it.each([
  ["a fragment after a query", (url: string) => `${url}?a#b`, /^400 invalid_target: .*fragment/],
  [
    "the server's URL only in its query",
    (url: string) => `https://other.example/?${url}`,
    /^400 invalid_target: No MCP/,
  ],
  ["a user", (url: string) => `${url.replace("//", "//me@")}?a`, /^400 invalid_target: .*no user/],
])("refuses a resource with %s", async (_name, spell, outcome) => {
  expect(outcomeOf(await company.stack.requestToken("agent", { resource: spell(company.stack.url) }))).toMatch(outcome);
});

it("rejects a scope name with a comma or white space", async () => {
  for (const name of ["a,b", "a b", "a\tb"])
    await expect(company.stack.putServer({ scopes: [{ name }], grants: [] })).rejects.toThrow("no space, comma");
});
