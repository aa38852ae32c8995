import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { decodeJwt } from "jose";
import { beforeAll, describe, expect, it } from "vitest";
import type { App } from "../harness/app.ts";
import { Company, TICKETS, toGroup, toUser } from "../harness/company.ts";
import { IdentityProvider } from "../harness/identity-provider.ts";
import { reservePort, scratchFolder, untilFileEnds } from "../harness/scratch.ts";
import { Visitor } from "../harness/visitor.ts";

const teardown = untilFileEnds();
let company: Company;
/** A provider that issues no refresh token, and puts its claims in the ID token under other names. */
let partner: IdentityProvider;
let app: App;
let account: string;

beforeAll(async () => {
  company = await Company.start(teardown);
  const { issuer } = company.stack;
  account = `${issuer}/account`;
  partner = teardown.add(
    await IdentityProvider.start("partner", issuer, { refreshTokens: false, claimsInIdToken: true }),
  );
  company.origins.push(partner.issuer);
  const clientSecretFile = join(scratchFolder(teardown), "secret");
  writeFileSync(clientSecretFile, `${partner.settings.clientSecret}\n`);
  company.variables.SCOPEWARD_OIDC_PROVIDERS = JSON.stringify([
    company.idp.settings,
    {
      ...partner.settings,
      clientSecret: undefined,
      clientSecretFile,
      clientAuthentication: "client_secret_basic",
      usernameClaim: "preferred_username",
      groupsClaim: "realm.roles",
      usernamePrefix: "partner:",
      groupsPrefix: "partner:",
      requiredClaims: { hd: "partner.example" },
    },
    { name: "absent", issuer: `http://127.0.0.1:${await reservePort()}`, clientId: "x" },
  ]);
  await company.restart();
  const grants = [
    ...TICKETS.grants,
    toUser("boss@example.com", "tickets:admin"),
    toGroup("partner:support", "tickets:read"),
  ];
  await company.stack.putServer({ ...TICKETS, grants });
  await company.stack.startSidecar();
  app = await company.register();
});

const fromPartner = (login: string, hd = "partner.example") =>
  partner.addUser(login, [], { preferred_username: login, realm: { roles: ["support"] }, hd });

it("keeps the people of several providers apart, each with its own claims", async () => {
  const claimsOf = async (login: string, provider?: string) =>
    decodeJwt((await company.connect(app, await company.signedIn(login, provider))).access_token);
  expect(await claimsOf(company.idp.addUser("sam", ["support"]))).toMatchObject({
    sub: "user:acme:sam",
    username: "sam@example.com",
    groups: ["support"],
    scope: "tickets:read tickets:write",
  });
  expect(await claimsOf(fromPartner("sam"), "partner")).toMatchObject({
    sub: "user:partner:sam",
    username: "partner:sam",
    groups: ["partner:support"],
    scope: "tickets:read",
  });
  expect(await claimsOf("lee")).toMatchObject({ sub: "user:local:lee", username: "lee", groups: ["support"] });
});

it.each([
  [true, 200],
  [false, 403],
  [undefined, 403],
])("with email_verified %s, a grant to that email gives %i", async (email_verified, status) => {
  const visitor = await company.signedIn(company.addUser([], { email: "boss@example.com", email_verified }));
  const screen = await visitor.open((await app.begin()).url);
  expect([screen.status, screen.text.includes("has not verified your email address")]).toEqual([
    status,
    status === 403,
  ]);
});

describe("a sign-in that fails says why, and begins no session:", () => {
  it.each([
    [
      "a wrong password",
      (visitor) => visitor.press("Sign in", { username: "lee", password: "noor's password" }),
      403,
      /username or the password is wrong/,
    ],
    [
      "an unknown user with no password",
      (visitor) => visitor.press("Sign in", { username: "ghost" }),
      403,
      /username or the password is wrong/,
    ],
    [
      "a wrong CSRF token",
      (visitor) => visitor.press("Sign in", { username: "lee", password: "lee's password", form_token: "x" }),
      403,
      /form is out of date/,
    ],
    [
      "a claim that is required",
      (visitor) => company.signIn(visitor, fromPartner("eve", "gmail.com"), "partner"),
      403,
      /its claim hd is not partner.example/,
    ],
    [
      "the provider's refusal",
      async (visitor) => (await visitor.press("Continue with acme")) && visitor.press("Cancel"),
      403,
      /acme did not sign you in: cancelled/,
    ],
    [
      "a provider that is down",
      (visitor) => visitor.press("Continue with absent"),
      503,
      /Signing in with absent failed/,
    ],
  ])("%s", async (_name, attempt, status, reason) => {
    const visitor = company.visitor();
    await visitor.open(account);
    expect(await attempt(visitor)).toMatchObject({ status, text: expect.stringMatching(reason) });
    expect((await visitor.open(account)).url).toContain("/sign-in");
  });
});

it("accepts an SSO response only once, in the browser that started it, and at that provider's own callback", async () => {
  const visitor = new Visitor(company.stack.issuer);
  await visitor.open(account);
  const atProvider = new Visitor(company.idp.issuer);
  await atProvider.open((await visitor.press("Continue with acme")).url);
  const { url: callback } = await atProvider.press("Log in", { login: company.addUser() });
  const refused = /has expired, has been used, or was begun in another browser/;
  expect((await company.visitor().open(callback)).text).toMatch(refused);
  expect((await visitor.open(callback.replace("/acme/", "/partner/"))).text).toMatch(refused);
  expect((await visitor.open(callback)).url).toBe(account);
  expect((await visitor.open(callback)).text).toMatch(refused);
});

it.each(["https://evil.example/", "//evil.example", "/\\evil.example", "/consent/../../x"])(
  "does not redirect to %s after sign-in",
  async (next) => {
    const visitor = company.visitor();
    await visitor.open(account);
    expect((await visitor.press("Sign in", { username: "noor", password: "noor's password", next })).url).toBe(account);
  },
);

it("ends the session at sign-out, keeps the apps, and forces a new login at the provider", async () => {
  const visitor = await company.signedIn();
  const { refresh_token } = await company.connect(app, visitor);
  const thief = company.visitor();
  for (const [name, value] of visitor.cookies) thief.cookies.set(name, value);
  await visitor.open(account);
  expect((await visitor.press("Sign out")).text).toContain("You are signed out");
  expect((await thief.open(account)).url).toContain("/sign-in");
  expect((await app.tryRefresh(refresh_token)).outcome).toBe("200");
  expect((await visitor.press("Continue with acme")).text).toContain("Log in");
});

it("ends a session after its lifetime", async () => {
  const login = company.addUser();
  const visitor = await company.signedIn(login);
  await company.sql("update sessions set expires_at = expires_at - interval '12 hours' where subject = $1", [
    `user:acme:${login}`,
  ]);
  expect((await visitor.open(account)).url).toContain("/sign-in");
});

describe("at a refresh", () => {
  it("the groups are read again, and losing one revokes the access tokens of the person's other apps", async () => {
    const login = company.addUser(["staff", "support"]);
    const visitor = await company.signedIn(login);
    const first = await company.connect(app, visitor);
    const second = await company.connect(await company.register(), visitor);
    company.idp.addUser(login, ["staff"]);
    const { scope, access_token } = await app.refresh(first.refresh_token);
    expect([scope, decodeJwt(access_token).groups]).toEqual(["tickets:read", ["staff"]]);
    await expect.poll(() => company.stack.call(second.access_token)).toBe("401 token_revoked");
    expect(await company.stack.call(access_token)).toBe("200");
  });

  it("someone who has left loses every app and every session", async () => {
    const login = company.addUser();
    const visitor = await company.signedIn(login);
    const first = await company.connect(app, visitor);
    const second = await company.connect(app, visitor);
    company.idp.accounts.delete(login);
    expect((await app.tryRefresh(first.refresh_token)).outcome).toBe(
      "400 invalid_grant: The person must sign in again.",
    );
    await expect.poll(() => company.stack.call(second.access_token)).toBe("401 token_revoked");
    expect((await app.tryRefresh(second.refresh_token)).outcome).toMatch(/revoked: person_gone/);
    expect((await visitor.open(account)).url).toContain("/sign-in");
  });

  it.each([[500], [401], [200], [401, "unauthorized_client"], [400, "invalid_client"]])(
    "a provider that answers %i (%s) gives 503, and is asked again next time",
    async (...fault) => {
      const { refresh_token } = await company.connect(app);
      const before = company.idp.refreshes;
      company.idp.fault = fault;
      const { outcome } = await app.tryRefresh(refresh_token);
      company.idp.fault = undefined;
      expect(outcome).toMatch(/^503 temporarily_unavailable: The identity provider cannot be asked/);
      expect((await app.refresh(refresh_token)).refresh_token).toContain(".1.");
      expect(company.idp.refreshes).toBe(before + 1);
    },
  );

  it("a provider that refuses the token with another error code also ends the grant", async () => {
    const { refresh_token } = await company.connect(app);
    company.idp.fault = [400, "invalid_request"];
    const { outcome } = await app.tryRefresh(refresh_token);
    company.idp.fault = undefined;
    expect(outcome).toBe("400 invalid_grant: The person must sign in again.");
  });

  it("a provider's answer that comes after the client's 503 is kept", async () => {
    const { refresh_token } = await company.connect(app);
    const answer = Promise.withResolvers();
    company.idp.delay = answer.promise;
    expect((await app.tryRefresh(refresh_token)).outcome).toMatch(/^503 .*slow to answer/);
    company.idp.delay = undefined;
    answer.resolve(undefined);
    for (const _ of [1, 2]) expect((await app.tryRefresh(refresh_token)).outcome).toBe("200");
  });

  it("a replica that does not have the provider yet gives 503", async () => {
    const { refresh_token } = await company.connect(app);
    const replica = await company.startReplica({ SCOPEWARD_OIDC_PROVIDERS: "" });
    expect((await app.tryRefresh(refresh_token, replica)).outcome).toMatch(/^503 .*not set up here/);
  });

  it("a grant that policy no longer allows causes no further requests to the provider", async () => {
    const login = company.addUser();
    const { refresh_token } = await company.connect(app, await company.signedIn(login));
    company.idp.addUser(login, []);
    const before = company.idp.refreshes;
    for (const _ of [1, 2, 3]) expect((await app.tryRefresh(refresh_token)).outcome).toMatch(/Policy no longer grants/);
    expect(company.idp.refreshes).toBe(before + 1);
  });

  it("a sign-in that cannot be rechecked lasts a week, and no token outlasts it", async () => {
    const visitor = await company.signedIn(fromPartner("kim"), "partner");
    const pass = (interval: string) =>
      company.sql("update people set confirmed_at = confirmed_at - $1::interval where subject = 'user:partner:kim'", [
        interval,
      ]);
    const first = await company.connect(app, visitor);
    await pass("167 hours 55 minutes");
    const { refresh_token, expires_in } = await app.refresh(first.refresh_token);
    expect(expires_in).toBeLessThanOrEqual(300);
    await pass("5 minutes");
    expect((await app.tryRefresh(refresh_token)).outcome).toBe("400 invalid_grant: The person must sign in again.");
    expect((await company.connect(app, await company.signedIn("kim", "partner"))).expires_in).toBe(900);
    expect((await app.tryRefresh(refresh_token)).outcome).toMatch(/revoked: sign_in_expired/);
  });

  it("a local user with a new password must sign in again", async () => {
    const { refresh_token } = await company.connect(app, await company.signedIn("lee"));
    const replica = await company.startReplica({ SCOPEWARD_LOCAL_USERS: "lee:another:support" });
    expect((await app.tryRefresh(refresh_token, replica)).outcome).toBe(
      "400 invalid_grant: The person must sign in again.",
    );
  });
});

it.each([
  ["a consent", async () => (await app.begin()).url],
  ["the account page", () => account],
])("asks the provider before %s in an old session, and refuses someone who has left", async (_name, urlOf) => {
  const login = company.addUser();
  const visitor = await company.signedIn(login);
  company.idp.accounts.delete(login);
  await company.sql("update people set confirmed_at = confirmed_at - interval '5 minutes' where subject = $1", [
    `user:acme:${login}`,
  ]);
  expect((await visitor.open(await urlOf())).url).toContain("/sign-in");
});

it.each([
  [{ SCOPEWARD_OIDC_PROVIDERS: "name: a" }, /SCOPEWARD_OIDC_PROVIDERS: must be JSON/],
  [
    { SCOPEWARD_OIDC_PROVIDERS: '[{"name":"local","issuer":"http://a.example","clientID":"a"}]' },
    /0.name: is taken.*0.issuer: must be an https.*0.clientId: is required.*clientID/s,
  ],
  [
    {
      SCOPEWARD_OIDC_PROVIDERS:
        '[{"name":"a","issuer":"https://a.example","clientId":"a","clientSecretFile":"/absent"}]',
    },
    /clientSecretFile of the provider a cannot be read/,
  ],
  [
    { SCOPEWARD_LOCAL_USERS: "a:b\r\nsecret\r\na:c", SCOPEWARD_TRUSTED_PROXIES: "ingress" },
    /user 2 must be NAME:PASSWORD.*a is listed twice.*TRUSTED_PROXIES/s,
  ],
  [{ SCOPEWARD_REGISTRATION_HOSTS: "https://claude.ai" }, /must be a host, with no scheme/],
  [{ SCOPEWARD_BRAND_LOGO_FILE: "/dev/null" }, /LOGO_FILE cannot be used: it is not SVG/],
])("does not start with %o", async (settings, reason) => {
  await expect(company.startReplica(settings)).rejects.toThrow(reason);
});
