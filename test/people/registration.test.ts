import { beforeAll, describe, expect, it } from "vitest";
import { CALLBACK } from "../harness/app.ts";
import { Company } from "../harness/company.ts";
import { untilFileEnds } from "../harness/scratch.ts";

const teardown = untilFileEnds();
let company: Company;
beforeAll(async () => {
  company = await Company.start(teardown);
});

async function send(method: string, url: string, body?: unknown, token?: unknown) {
  const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(url, { method, headers, body: JSON.stringify(body) });
  const json = response.status === 204 ? {} : await response.json();
  return {
    json,
    outcome: [response.status, json.error && `${json.error}: ${json.error_description}`].filter(Boolean).join(" "),
  };
}
const register = (metadata: unknown) => send("POST", `${company.stack.issuer}/register`, metadata);
const UNUSABLE = [
  "javascript:alert(1)",
  "JavaScript:alert(1)",
  " javascript:alert(1)",
  "data:text/html,x",
  "file:///etc/passwd",
  "http://app.example/cb",
  "http://localhost.evil.example/cb",
  "https://user@app.example/cb",
  "https://app.example/cb#part",
  "https://app.example\\@evil.example/",
  "https://app.example/cb\r\nSet-Cookie: a=b",
  "https:app.example",
  "/relative",
  7,
];

it("validates each redirect URI separately, and keeps the usable ones", async () => {
  expect((await register({ redirect_uris: [...UNUSABLE, CALLBACK] })).json.redirect_uris).toEqual([CALLBACK]);
  expect((await register({ redirect_uris: UNUSABLE })).outcome).toMatch(
    /^400 invalid_redirect_uri: redirect_uris must have/,
  );
});

it("treats null and empty fields as absent, and sanitises the name", async () => {
  const { json, outcome } = await register({
    redirect_uris: [CALLBACK],
    client_name: ` A\0\u202e\napp\ud800${"!".repeat(500)}`,
    grant_types: null,
    jwks_uri: "",
    token_endpoint_auth_method: null,
  });
  expect([outcome, json.client_name]).toEqual(["201", `A app\ufffd${"!".repeat(122)}`]);
});

it("keeps only the known members of a JWK, however deeply the others are nested", async () => {
  const body = `{"redirect_uris":["${CALLBACK}"],"jwks":{"keys":[{"kty":"EC","a":${"[".repeat(20_000)}${"]".repeat(20_000)}}]}}`;
  const response = await fetch(`${company.stack.issuer}/register`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body,
  });
  expect((await response.json()).jwks).toEqual({ keys: [{ kty: "EC" }] });
});

it.each([
  ["a list", [], /must be a JSON object/],
  ["a URI that is no list", { redirect_uris: CALLBACK }, /redirect_uris: .*expected array/],
  ["client_credentials alone", { grant_types: ["client_credentials"] }, /needs an OAuthClient/],
  ["the implicit flow alone", { response_types: ["token"] }, /must include code/],
  ["an unknown way to authenticate", { token_endpoint_auth_method: "tls_client_auth" }, /must be one of/],
  ["assertions with no keys", { token_endpoint_auth_method: "private_key_jwt" }, /needs jwks or jwks_uri/],
  ["keys over plain HTTP", { jwks_uri: "http://app.example/keys" }, /jwks_uri: must be an https URL/],
  ["a private key", { jwks: { keys: [{ kty: "OKP", d: "x" }] } }, /must be public/],
  [
    "metadata that is too large",
    { redirect_uris: Array.from({ length: 10 }, (_, n) => `app://${n}/${"x".repeat(1000)}`) },
    /limit of 8 KiB/,
  ],
])("refuses %s", async (_name, changes, reason) => {
  const { outcome } = await register(Array.isArray(changes) ? changes : { redirect_uris: [CALLBACK], ...changes });
  expect(outcome).toMatch(/^400 invalid_client_metadata/);
  expect(outcome).toMatch(reason);
});

it("lets a client read, change and delete its own registration, and no other", async () => {
  const metadata = { client_name: "One", redirect_uris: [CALLBACK], token_endpoint_auth_method: "client_secret_post" };
  const app = await company.register(metadata);
  const { registration_client_uri: uri, registration_access_token: token, client_id, client_secret } = app.client;
  const other = (await register(metadata)).json.registration_access_token;
  for (const method of ["GET", "PUT", "DELETE"])
    for (const wrong of [undefined, other, client_secret])
      expect((await send(method, uri, undefined, wrong)).outcome).toMatch(/^401 invalid_token/);
  expect((await send("GET", uri, undefined, token)).json).toEqual(app.client);

  const changed = { ...metadata, client_id, client_name: "Two", redirect_uris: ["app://new"] };
  expect((await send("PUT", uri, { ...changed, client_id: "another" }, token)).outcome).toMatch(
    /client_id must be this client's/,
  );
  expect((await send("PUT", uri, { ...changed, client_secret: "mine" }, token)).outcome).toMatch(
    /cannot choose its client_secret/,
  );
  expect((await send("PUT", uri, changed, token)).json).toEqual({ ...app.client, ...changed });
  const visitor = await company.signedIn();
  expect((await visitor.open((await app.begin()).url)).text).toContain("wrong return address");

  const { refresh_token } = await company.connect(app, visitor, { redirect_uri: "app://new" });
  expect((await send("DELETE", uri, undefined, token)).outcome).toBe("204");
  expect((await app.tryRefresh(refresh_token, undefined, { client_secret: String(client_secret) })).outcome).toMatch(
    /^401 invalid_client/,
  );
  expect((await visitor.open(`${company.stack.issuer}/account`)).text).toContain("No app acts for you");
});

it("keeps a bounded number of unused registrations, refuses no new one, and never drops a used one", async () => {
  await company.restart({ SCOPEWARD_UNUSED_CLIENTS_KEPT: "50" });
  const used = await company.register();
  const abandoned = await company.register();
  const { refresh_token } = await company.connect(used);
  for (let batch = 0; batch < 50; batch++) {
    const answers = await Promise.all(Array.from({ length: 10 }, () => register({ redirect_uris: [CALLBACK] })));
    expect(new Set(answers.map(({ outcome }) => outcome))).toEqual(new Set(["201"]));
  }
  expect(await company.sql("select count(*)::int from outside_clients where not is_used")).toEqual([{ count: 50 }]);
  expect((await used.tryRefresh(refresh_token)).outcome).toBe("200");
  expect((await abandoned.tryRefresh("any")).outcome).toMatch(/^401 invalid_client/);
  expect((await company.connect(await company.register())).scope).toContain("tickets:read");
});

describe("by setting", () => {
  it("is limited to listed hosts, for those that have registered before too", async () => {
    await company.restart();
    const earlier = await company.register({ redirect_uris: ["https://other.example/cb"] });
    const { refresh_token } = await company.connect(earlier);
    const mixed = await company.register({ redirect_uris: ["https://other.example/cb", CALLBACK] });
    const through = await company.connect(mixed);
    await company.restart({ SCOPEWARD_REGISTRATION_HOSTS: "Claude.ai, *.cursor.com, localhost, cursor:" });
    const allowed = ["https://claude.ai/cb", "https://www.cursor.com/cb", CALLBACK, "cursor://a/b"];
    const others = [
      "https://claude.ai.evil.example/cb",
      "https://notcursor.com/cb",
      "https://a.claude.ai/cb",
      "other://claude.ai/cb",
    ];
    expect((await register({ redirect_uris: [...others, ...allowed] })).json.redirect_uris).toEqual(allowed);
    expect((await register({ redirect_uris: others })).outcome).toMatch(/^400 invalid_redirect_uri: None of these/);
    expect((await earlier.tryRefresh(refresh_token)).outcome).toMatch(/^401 invalid_client/);
    expect((await mixed.tryRefresh(through.refresh_token)).outcome).toMatch(
      /^400 invalid_grant: .*may no longer register/,
    );
  });

  it("is off", async () => {
    const earlier = await company.register();
    await company.restart({ SCOPEWARD_REGISTRATION: "false" });
    expect(company.as).not.toHaveProperty("registration_endpoint");
    expect((await register({ redirect_uris: [CALLBACK] })).outcome).toMatch(/^404 not_found: Clients cannot register/);
    expect((await company.visitor().open((await earlier.begin()).url)).text).toContain("This app is not known");
  });
});
