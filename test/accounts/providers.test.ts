import { readFileSync } from "node:fs";
import type { ServerResponse } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { UnsecuredJWT } from "jose";
import { beforeAll, describe, expect, it } from "vitest";
import { parse } from "yaml";
import { JSON_TYPE } from "../harness/calls.ts";
import { A_PUBLIC_ADDRESS } from "../harness/fake-internet.ts";
import { ROOT } from "../harness/process.ts";
import { untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { LINK_PATH, startConnected } from "./connector-setup.ts";

// Each shipped example, against a fake that responds in the formats that its provider documents.

const teardown = untilFileEnds();
let setup: Awaited<ReturnType<typeof startConnected>>;
beforeAll(async () => {
  setup = await startConnected(teardown);
  setup.stack.providerClient = { clientId: "the-id", clientSecret: "the-secret" };
});

const BASIC = `Basic ${btoa("the-id:the-secret")}`;
const POSTED = { client_id: "the-id", client_secret: "the-secret" };
const idToken = (claims: object) => new UnsecuredJWT({ sub: "1", ...claims }).encode();

const PROVIDERS = {
  github: {
    authorization: { origin: "https://github.com/login/oauth/authorize", query: { prompt: "select_account" } },
    tokenUrl: "https://github.com/login/oauth/access_token",
    pages: { "https://api.github.com/user": { id: 583231, login: "octocat", email: null } },
    client: { form: POSTED },
    linked: {
      access_token: "access-1",
      expires_in: 28800,
      refresh_token: "refresh-1",
      refresh_token_expires_in: 15897600,
      scope: "",
      token_type: "bearer",
    },
    refreshed: (n: number) => ({
      access_token: `access-${n}`,
      expires_in: 28800,
      refresh_token: `refresh-${n}`,
      token_type: "bearer",
    }),
    rotates: true,
    transient: [200, { error: "incorrect_client_credentials" }],
    permanent: [
      200,
      { error: "bad_refresh_token", error_description: "The refresh token passed is incorrect or expired." },
    ],
    label: "octocat",
    revocation: {
      url: "https://api.github.com/applications/the-id/grant",
      reply: [204],
      seen: [{ method: "DELETE", authorization: BASIC, body: '{"access_token":"access-3"}' }],
    },
  },
  google: {
    authorization: {
      origin: "https://accounts.google.com/o/oauth2/v2/auth",
      query: { access_type: "offline", scope: "openid email https://www.googleapis.com/auth/calendar.readonly" },
    },
    tokenUrl: "https://oauth2.googleapis.com/token",
    pages: {
      "https://accounts.google.com/.well-known/openid-configuration": {
        issuer: "https://accounts.google.com",
        authorization_endpoint: "https://accounts.google.com/o/oauth2/v2/auth",
        token_endpoint: "https://oauth2.googleapis.com/token",
        revocation_endpoint: "https://oauth2.googleapis.com/revoke",
        token_endpoint_auth_methods_supported: ["client_secret_post", "client_secret_basic"],
      },
    },
    client: { authorization: BASIC },
    linked: {
      access_token: "access-1",
      expires_in: 3599,
      refresh_token: "refresh-1",
      token_type: "Bearer",
      id_token: idToken({ email: "ann@gmail.example" }),
    },
    refreshed: (n: number) => ({ access_token: `access-${n}`, expires_in: 3599, token_type: "Bearer" }),
    rotates: false,
    transient: [500, { error: "internal_failure" }],
    permanent: [400, { error: "invalid_grant", error_description: "Token has been expired or revoked." }],
    label: "ann@gmail.example",
    revocation: {
      url: "https://oauth2.googleapis.com/revoke",
      reply: [400, { error: "invalid_token" }],
      seen: [{ body: "token=refresh-1" }, { body: "token=access-3" }],
    },
  },
  slack: {
    authorization: { origin: "https://slack.com/oauth/v2/authorize", query: { user_scope: "search:read,chat:write" } },
    tokenUrl: "https://slack.com/api/oauth.v2.access",
    client: { form: POSTED },
    linked: {
      ok: true,
      access_token: "the-bot's",
      token_type: "bot",
      team: { id: "T1", name: "Acme" },
      enterprise: null,
      authed_user: {
        id: "U1",
        access_token: "access-1",
        refresh_token: "refresh-1",
        expires_in: 43200,
        token_type: "user",
      },
    },
    refreshed: (n: number) => ({
      ok: true,
      access_token: `access-${n}`,
      refresh_token: `refresh-${n}`,
      expires_in: 43200,
      token_type: "user",
    }),
    rotates: true,
    transient: [200, { ok: false, error: "internal_error" }],
    permanent: [200, { ok: false, error: "invalid_refresh_token" }],
    label: "Acme",
    revocation: {
      url: "https://slack.com/api/auth.revoke",
      reply: [200, { ok: true, revoked: true }],
      seen: [{ authorization: "Bearer refresh-3" }, { authorization: "Bearer access-3" }],
    },
  },
  microsoft: {
    authorization: {
      origin: "https://login.microsoftonline.com/organizations/oauth2/v2.0/authorize",
      query: { scope: "openid profile offline_access Calendars.Read" },
    },
    tokenUrl: "https://login.microsoftonline.com/organizations/oauth2/v2.0/token",
    client: { form: POSTED },
    linked: {
      token_type: "Bearer",
      expires_in: "3599",
      ext_expires_in: 3599,
      access_token: "access-1",
      refresh_token: "refresh-1",
      id_token: idToken({ preferred_username: "ann@contoso.example" }),
    },
    refreshed: (n: number) => ({
      token_type: "Bearer",
      expires_in: 3599,
      access_token: `access-${n}`,
      refresh_token: `refresh-${n}`,
    }),
    rotates: true,
    transient: [401, { error: "invalid_client", error_codes: [7000222] }],
    permanent: [400, { error: "interaction_required", error_codes: [50076] }],
    label: "ann@contoso.example",
  },
};

/** Serves the current value of `reply` at a URL, and records the requests. */
function serve(url: string, reply: unknown[]) {
  const endpoint = { reply, seen: [] };
  setup.company.internet.pages.set(url, async (response: ServerResponse) => {
    const { method, headers } = response.req;
    const body = await text(response.req);
    endpoint.seen.push({
      method,
      body,
      authorization: headers.authorization,
      accept: headers.accept,
      form: Object.fromEntries(new URLSearchParams(body)),
    });
    response.writeHead(endpoint.reply[0] as number, JSON_TYPE).end(JSON.stringify(endpoint.reply[1]));
  });
  return endpoint;
}

/** Goes to the provider's authorization URL, and then opens the callback with a code. */
async function linkAt(visitor) {
  const { text } = await visitor.open(setup.stack.issuer + LINK_PATH);
  const url = new URL((await visitor.press(/Continue to .*?(?= Unlink it)/.exec(text)[0])).url);
  const back = await visitor.open(
    `${url.searchParams.get("redirect_uri")}?code=the-code&state=${url.searchParams.get("state")}`,
  );
  return { url, back };
}

describe.each(Object.entries(PROVIDERS))("the example for %s", (name, provider) => {
  const { connector } = parse(readFileSync(join(ROOT, `deploy/connectors/${name}.yaml`), "utf8")).spec;
  async function linked() {
    for (const [url, page] of Object.entries(provider.pages ?? {})) setup.company.internet.pages.set(url, page);
    await setup.stack.enforce({ ...setup.spec, connector });
    const tokens = serve(provider.tokenUrl, [200, provider.linked]);
    const ann = await setup.employee();
    const { url } = await linkAt(ann.visitor);
    const afterExpiry = async (reply: unknown[]) => {
      tokens.reply = reply;
      await setup.age("0s");
      await setup.company.sql("update accounts set leased_until = null");
      await setup.untilFeedIsRead();
      return (await ann.call()).outcome;
    };
    return { ann, tokens, url, afterExpiry };
  }

  it("links, refreshes twice, and revokes", async () => {
    const { ann, tokens, url, afterExpiry } = await linked();
    expect([url.origin + url.pathname, Object.fromEntries(url.searchParams)]).toMatchObject([
      provider.authorization.origin,
      { ...provider.authorization.query, client_id: "the-id", code_challenge_method: "S256" },
    ]);
    expect(await ann.accounts()).toMatchObject([{ label: provider.label }]);
    expect([(await ann.call()).outcome, setup.lastCredential()]).toEqual(["200", "access-1"]);
    for (const n of [2, 3])
      expect([await afterExpiry([200, provider.refreshed(n)]), setup.lastCredential()]).toEqual(["200", `access-${n}`]);
    expect(tokens.seen).toMatchObject(Array(3).fill({ ...provider.client, accept: "application/json" }));
    expect(tokens.seen.map(({ form }) => form.code ?? form.refresh_token)).toEqual([
      "the-code",
      "refresh-1",
      provider.rotates ? "refresh-2" : "refresh-1",
    ]);

    const revocations = provider.revocation && serve(provider.revocation.url, provider.revocation.reply);
    await ann.visitor.open(`${setup.stack.issuer}/account`);
    await ann.visitor.press("Unlink");
    const revoked = () => setup.stack.events({ type: "account.revoked", subject: `user:acme:${ann.login}` });
    await expect
      .poll(async () => (await revoked()).map(({ reason }) => reason))
      .toEqual([revocations ? undefined : "no_revocation_url"]);
    expect(revocations?.seen ?? []).toMatchObject(provider.revocation?.seen ?? []);
  });

  it("distinguishes a transient error from a permanent one", async () => {
    const { afterExpiry } = await linked();
    expect([await afterExpiry(provider.transient), await afterExpiry(provider.permanent)]).toEqual([
      "503 provider_unavailable",
      "200 account_required",
    ]);
  });
});

it("SSRF: reaches no private address that the admin has not allowed, and follows no redirect to one", async () => {
  const { stack, company } = setup;
  const listener = untilTestEnds().add(await RecordingUpstream.start());
  const ann = await setup.employee();
  company.internet.dns.set("inner.example", [[A_PUBLIC_ADDRESS, "10.0.0.7"]]);
  company.internet.pages.set("https://outer.example/token", (response) =>
    response.writeHead(307, { location: `http://127.0.0.1:${listener.port}` }).end(),
  );
  company.internet.dialled.length = 0;
  for (const [tokenUrl, problem] of [
    ["https://inner.example/token", "inner.example is not at a public address"],
    [`http://localhost:${listener.port}/token`, "localhost is not at a public address"],
    ["https://outer.example/token", "it answered 307"],
  ]) {
    await stack.enforce({
      ...setup.spec,
      connector: { oauth: { authorizationUrl: "https://outer.example/auth", tokenUrl, secretRef: { name: "x" } } },
    });
    expect((await linkAt(ann.visitor)).back.text).toContain(problem);
  }
  expect([company.internet.dialled, listener.seen, await ann.accounts()]).toEqual([
    [`${A_PUBLIC_ADDRESS} 443`],
    [],
    [],
  ]);
});
