import * as oauth from "oauth4webapi";
import { beforeAll, expect, it } from "vitest";
import { DEVICE_CODE, outcomeOf } from "../harness/agents.ts";
import { CALLBACK, INSECURE } from "../harness/app.ts";
import { getJson, postForm } from "../harness/calls.ts";
import { Company } from "../harness/company.ts";
import { dumpDatabase, untilFileEnds } from "../harness/scratch.ts";

const teardown = untilFileEnds();
const HEADLESS = { client_name: "Night shift", grant_types: [DEVICE_CODE, "refresh_token"] };
let company: Company;
let app: Awaited<ReturnType<Company["register"]>>;
beforeAll(async () => {
  company = await Company.start(teardown);
  await company.stack.startSidecar();
  app = await company.register(HEADLESS);
});

async function begin({ as, client, authentication } = app) {
  const response = await oauth.deviceAuthorizationRequest(
    as,
    client,
    authentication,
    { resource: company.stack.url },
    INSECURE,
  );
  return oauth.processDeviceAuthorizationResponse(as, client, response);
}
const poll = async ({ device_code }, by = app) => (await by.post({ grant_type: DEVICE_CODE, device_code })).outcome;

it("works with oauth4webapi, and grants the scopes that the person leaves ticked", async () => {
  const { as, client, authentication } = app;
  const codes = await begin();
  const redeem = async () =>
    oauth.processDeviceCodeResponse(
      as,
      client,
      await oauth.deviceCodeGrantRequest(as, client, authentication, codes.device_code, INSECURE),
    );
  await expect(redeem()).rejects.toMatchObject({ error: "authorization_pending" });
  await expect(redeem()).rejects.toMatchObject({ error: "slow_down" });
  const dump = await dumpDatabase(company.stack.databaseUrl);
  expect([codes.device_code, codes.user_code].filter((code) => dump.includes(code))).toEqual([]);

  const visitor = company.visitor();
  expect((await visitor.open(codes.verification_uri_complete)).text).toContain(
    "Night shift (not verified) wants to use Support tickets for you.",
  );
  expect((await company.signIn(visitor, "lee")).text).toMatch(
    new RegExp(`Allow Night shift .* Code ${codes.user_code} Go on only if`),
  );
  expect((await visitor.press("Allow", { scope: "tickets:read" })).text).toContain("Night shift carries on by itself");
  const { access_token, refresh_token, scope } = await redeem();
  expect([scope, await company.stack.call(access_token)]).toEqual(["tickets:read", "200"]);
  expect((await app.refresh(refresh_token)).scope).toBe("tickets:read");
  expect(await poll(codes)).toMatch(/^400 invalid_grant: .*used before/);
  expect((await visitor.open(codes.verification_uri_complete)).status).toBe(404);
  expect((await visitor.open(`${as.issuer}/account`)).text).toMatch(/Night shift uses Support tickets .* with a code/);

  // The device flow always asks for consent, and accepts a user code in any case and spacing.
  const typed = ` ${(await begin()).user_code.toLowerCase().replace("-", " ")}`;
  expect((await visitor.open(`${codes.verification_uri}?${new URLSearchParams({ user_code: typed })}`)).text).toContain(
    "Allow Night shift",
  );
});

it.each([
  ["says no", "lee", "Deny"],
  ["is granted nothing", "noor", "Tell the app"],
])("tells the agent when the person %s", async (_name, login, button) => {
  const codes = await begin();
  const visitor = await company.signedIn(login);
  await visitor.open(codes.verification_uri_complete);
  expect((await visitor.press(button)).text).toContain("has been given nothing");
  expect(await poll(codes)).toMatch(/^400 access_denied/);
});

it("accepts the first of two people's decisions, and issues one token for twenty concurrent polls", async () => {
  const codes = await begin();
  const first = await company.signedIn();
  const second = await company.signedIn();
  for (const visitor of [first, second]) await visitor.open(codes.verification_uri_complete);
  await first.press("Allow");
  expect((await second.press("Allow")).text).toContain("no longer open");
  const outcomes = await Promise.all(Array.from({ length: 20 }, () => poll(codes)));
  expect(outcomes.sort()).toEqual([
    "200",
    ...Array(19).fill("400 invalid_grant: The device_code has been used before."),
  ]);
});

it("refuses a misspelt scope, and does not treat it as a request for all scopes", async () => {
  const form = { resource: company.stack.url, scope: "tickets:raed" };
  expect((await app.post(form, undefined, "/device_authorization")).outcome).toMatch(/^400 invalid_scope/);
  const { json } = await app.post({ scope: form.scope }, undefined, "/device_authorization");
  expect((await (await company.signedIn()).open(json.verification_uri_complete)).text).toContain(
    "You do not have access",
  );
});

it("a device code expires, even while the consent page is open", async () => {
  const codes = await begin();
  const visitor = await company.signedIn();
  await visitor.open(codes.verification_uri_complete);
  await company.sql("update device_codes set expires_at = now()");
  expect((await visitor.press("Allow")).text).toContain("no longer open");
  expect(await poll(codes)).toMatch(/^400 expired_token/);
});

it("accepts a code only from its client and in its flow, so PKCE cannot be skipped", async () => {
  const both = await company.register({ redirect_uris: [CALLBACK], grant_types: ["authorization_code", DEVICE_CODE] });
  const codes = await begin(both);
  const visitor = await company.signedIn();
  await visitor.open(codes.verification_uri_complete);
  await visitor.press("Allow");
  expect(await poll(codes)).toMatch(/^400 invalid_grant: .*unknown to this client/);
  expect(
    (await both.post({ grant_type: "authorization_code", code: codes.device_code, code_verifier: "a".repeat(43) }))
      .outcome,
  ).toMatch(/unknown to this client/);
  const { formOf, callback } = await company.consent(both, visitor);
  expect(await poll({ device_code: formOf(callback).code }, both)).toMatch(
    /^400 invalid_grant: .*unknown to this client/,
  );
  expect(await poll(codes, both)).toBe("200");
  expect((await (await company.register()).post({}, undefined, "/device_authorization")).outcome).toMatch(
    /^400 unauthorized_client/,
  );
});

it("works for a client that is known by its metadata document, with a custom consent page", async () => {
  await company.restart({ SCOPEWARD_CONSENT_URL: "https://own.example/consent" });
  const id = "https://agent.example/client.json";
  company.internet.pages.set(id, { client_id: id, ...HEADLESS });
  const codes = await begin(company.app(id));
  const visitor = await company.signedIn();
  const api = `${company.stack.issuer}/v1/consent/${new URL((await visitor.open(codes.verification_uri_complete)).url).searchParams.get("id")}`;
  expect((await getJson(`${api}/context`)).json.device).toEqual({ userCode: codes.user_code });
  const confirmed = await fetch(`${api}/confirm`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: '{"scopes":["tickets:read"]}',
  });
  expect((await visitor.open((await confirmed.json()).returnTo)).text).toContain("Connected");
  expect(await poll(codes, company.app(id))).toBe("200");
});

it("does not bypass the allowlist of hosts for DCR", async () => {
  await company.restart({ SCOPEWARD_REGISTRATION_HOSTS: "claude.ai" });
  await expect(company.register(HEADLESS)).rejects.toMatchObject({ error: "invalid_client_metadata" });
  const posing = await company.register({
    redirect_uris: ["https://claude.ai/callback"],
    grant_types: ["authorization_code", DEVICE_CODE],
  });
  expect((await posing.post({}, undefined, "/device_authorization")).outcome).toMatch(/^400 unauthorized_client/);
  expect(
    outcomeOf(await postForm(company.as.device_authorization_endpoint, { client_id: app.client.client_id })),
  ).toMatch(/^401 invalid_client/);
});

it("rate limits a DCR client, even with a secret", async () => {
  await company.restart({ SCOPEWARD_LIMIT_OTHER: "2" });
  const confidential = await company.register({ ...HEADLESS, token_endpoint_auth_method: "client_secret_post" });
  for (const _time of [1, 2]) await begin(confidential);
  await expect(begin(confidential)).rejects.toMatchObject({ status: 429 });
});

it("locks out guessing of user codes, and does not count a waiting agent's polls as failures", async () => {
  await company.restart({ SCOPEWARD_LIMIT_TOKEN_FAILURES: "2" });
  const codes = await begin();
  for (let count = 0; count < 4; count++) expect(await poll(codes)).toMatch(/^400 (authorization_pending|slow_down)/);
  const statuses = [];
  for (let guess = 0; guess < 10; guess++)
    statuses.push((await company.visitor().open(`${codes.verification_uri}?user_code=AAAA-AAA${guess}`)).status);
  expect([...statuses, (await company.visitor().open(codes.verification_uri_complete)).status]).toEqual([
    ...Array(10).fill(404),
    429,
  ]);
});
