import { digestOfTool } from "@scopeward/core";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { refusing, type Script, scripted } from "../guardrails/scripted-server.ts";
import { JSON_TYPE, send, toolCall } from "../harness/calls.ts";
import { dumpDatabase, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { startConnected } from "./connector-setup.ts";

const teardown = untilFileEnds();
let setup: Awaited<ReturnType<typeof startConnected>>;
let ann: Awaited<ReturnType<typeof setup.employee>>;
let login: string;

beforeAll(async () => {
  setup = await startConnected(teardown);
});
beforeEach(async () => {
  setup.hub.fault = undefined;
  await setup.stack.enforce(setup.spec);
  ann = await setup.employee();
  login = await ann.link();
  setup.stack.upstream.reset();
  expect((await ann.call()).outcome).toBe("200");
});

const expireIn = async (expiresIn: string, ...urls: string[]) => {
  await setup.age(expiresIn);
  await setup.untilFeedIsRead(...urls);
  setup.stack.upstream.reset();
};
const unlink = async () => {
  await ann.visitor.open(`${setup.stack.issuer}/account`);
  await ann.visitor.press("Unlink");
};

it("50 calls through two sidecars and two auth servers at the moment of expiry cause one refresh, and all succeed", async () => {
  const { stack, company, hub } = setup;
  const replica = await stack.startReplica(company.variables);
  const second = await stack.startPod({ SCOPEWARD_FEED_URL: `http://127.0.0.1:${replica.feedPort}` });
  untilTestEnds().defer(() => Promise.all([second.stop(), replica.stop()]));
  const urls = [stack.url, second.url];
  // A sidecar makes one request per token, so use several tokens.
  const tokens = [ann.token];
  for (let more = 0; more < 4; more++) tokens.push((await company.connect(setup.app, ann.visitor)).access_token);
  const old = setup.lastCredential();
  const before = hub.refreshes;
  await expireIn("0s", ...urls);

  const outcomes = await Promise.all(
    Array.from(
      { length: 50 },
      async (_, at) => (await send(urls[at % 2], { token: tokens[at % 5], body: toolCall("get_ticket") })).outcome,
    ),
  );
  const sent = new Set(stack.upstream.seen.map(({ headers }) => headers.authorization));
  expect([outcomes, hub.refreshes - before, sent.size]).toEqual([Array(50).fill("200"), 1, 1]);
  expect([setup.lastCredential() === old, await hub.ownerOf(setup.lastCredential())]).toEqual([false, login]);

  // The rotated refresh token was stored, and a refresh also happens shortly before expiry.
  await expireIn("4 minutes", ...urls);
  expect([(await ann.call({}, second.url)).outcome, hub.refreshes - before]).toEqual(["200", 2]);
});

describe("a provider's outage does not unlink the account", () => {
  it.each([[503], [429, "invalid_grant"], [401, "invalid_client"]] as const)(
    "when it answers %s %s",
    async (...fault) => {
      const old = setup.lastCredential();
      setup.hub.fault = [...fault];
      await expireIn("1 minute");
      expect([(await ann.call()).outcome, setup.lastCredential()]).toEqual(["200", old]);
      await expireIn("0s");
      expect([(await ann.call()).outcome, setup.stack.upstream.seen]).toEqual(["503 provider_unavailable", []]);
      setup.hub.fault = undefined;
      await expect.poll(async () => (await ann.call()).outcome).toBe("200");
      expect(await setup.hub.ownerOf(setup.lastCredential())).toBe(login);
    },
  );
});

it("returns the link URL when the provider has revoked an account, and relinking keeps the account's id", async () => {
  const [{ id }] = await ann.accounts();
  setup.hub.fault = [400, "invalid_grant"];
  await expireIn("0s");
  const { outcome, json } = await ann.call();
  expect([outcome, json.error.message, setup.stack.upstream.seen]).toEqual([
    "200 account_required",
    expect.stringContaining("no longer works"),
    [],
  ]);
  expect(await setup.stack.events({ type: "account.failed" })).toMatchObject([
    { reason: "invalid_grant", details: { account: id } },
  ]);
  setup.hub.fault = undefined;
  await ann.link("", login);
  expect([(await ann.call()).outcome, await ann.accounts()]).toMatchObject([
    "200",
    [{ id, works: true, isDefault: true }],
  ]);
});

it("refreshes a credential that the server refuses, and does not pass the 401 on to the client", async () => {
  await expireIn("30 minutes");
  setup.stack.upstream.replyWith({ "www-authenticate": "Bearer" }, "", 401);
  const { outcome, headers } = await ann.call();
  const refused = setup.lastCredential();
  expect([outcome, headers["www-authenticate"]]).toEqual(["200 account_rejected", undefined]);
  setup.stack.upstream.reset();
  expect([(await ann.call()).outcome, setup.lastCredential() === refused]).toEqual(["200", false]);
});

it("keeps using its cached credential while the auth server is unavailable", async () => {
  const { stack, company } = setup;
  await stack.auth.stop();
  const outcome = (await ann.call()).outcome;
  await company.restart();
  expect([outcome, await setup.hub.ownerOf(setup.lastCredential())]).toEqual(["200", login]);
});

it("revokes an unlinked account at its provider, even after an outage, and never exposes its credential", async () => {
  const { stack, hub } = setup;
  const credential = setup.lastCredential();
  const secrets = [credential, hub.refreshTokens.at(-1), stack.providerClient.clientSecret];
  stack.upstream.replyWith({ ...JSON_TYPE, authorization: `Bearer ${credential}` }, "{}");
  const shown = [
    JSON.stringify((await ann.call()).headers),
    (await ann.visitor.open(`${stack.issuer}/account`)).html,
    await dumpDatabase(stack.databaseUrl),
  ];

  hub.fault = [503];
  await unlink();
  await setup.untilFeedIsRead();
  stack.upstream.reset();
  const refusal = await ann.call();
  expect([refusal.outcome, stack.upstream.seen]).toEqual(["200 account_required", []]);
  await expect
    .poll(() =>
      setup.company.sql("select from accounts where state = 'unlinked' and lease is null and leased_until is not null"),
    )
    .toHaveLength(1);
  expect(await hub.ownerOf(credential)).toBe(login);
  hub.fault = undefined;
  await expect.poll(() => stack.events({ type: "account.revoked" })).toHaveLength(1);
  expect([
    await hub.ownerOf(credential),
    await setup.company.sql("select from accounts where state = 'unlinked'"),
  ]).toEqual([undefined, []]);

  shown.push(
    refusal.text,
    stack.sidecar.stderr.join(),
    JSON.stringify(await stack.events()),
    await dumpDatabase(stack.databaseUrl),
  );
  for (const secret of secrets) expect(shown.filter((text) => text.includes(secret))).toEqual([]);
});

it("sends no old credential to a connector's new URLs, or to the server", async () => {
  const { stack, spec } = setup;
  const newProvider = untilTestEnds().add(await RecordingUpstream.start());
  const at = `http://127.0.0.1:${newProvider.port}`;
  const { issuer: _, ...rest } = spec.connector.oauth;
  for (const oauth of [
    { ...spec.connector.oauth, revocationUrl: at },
    { ...rest, authorizationUrl: at, tokenUrl: at },
  ]) {
    await stack.enforce({ ...spec, connector: { oauth } });
    stack.upstream.reset();
    expect((await ann.call()).outcome).toBe("200 account_required");
    await expireIn("0s");
    expect([(await ann.call()).outcome, stack.upstream.seen]).toEqual(["200 account_required", []]);
  }
  await unlink();
  await expect.poll(() => stack.events({ type: "account.revoked", reason: "connector_changed" })).toHaveLength(1);
  expect(newProvider.seen).toEqual([]);
});

it("gives a credential only to a pod of that server, and only for a token that is valid there", async () => {
  const { stack, company, spec } = setup;
  await stack.putServer({ ...spec, name: "wiki", url: "https://wiki.example/mcp" });
  const requestCredential = async (credential: string, server: string, token: string) => {
    const response = await fetch(`http://127.0.0.1:${stack.feedPort}/v1/feed/support/${server}/accounts`, {
      method: "POST",
      headers: { ...JSON_TYPE, authorization: `Bearer ${credential}` },
      body: JSON.stringify({ token }),
    });
    const json = await response.json();
    return json.error_description ?? json.credential.value;
  };
  expect(await requestCredential("support", "tickets", ann.token)).toBe(setup.lastCredential());
  expect(await requestCredential("other", "tickets", ann.token)).toContain("may follow only the servers there");
  expect(await requestCredential("support/a-neighbour", "tickets", ann.token)).toContain(
    "This pod is not registered as a pod of",
  );
  const invalidToken = "The token does not belong to a person who may use";
  expect(await requestCredential("support", "wiki", ann.token)).toContain(invalidToken);
  for (const token of ["forged", await stack.token("reader")])
    expect(await requestCredential("support", "tickets", token)).toContain(invalidToken);
  await company.admin("/revocations", { person: `${ann.login}@example.com` });
  expect(await requestCredential("support", "tickets", ann.token)).toContain(invalidToken);
  await stack.catalog.removeServer("support/wiki");
});

it("does not use a credential whose database row was reassigned to another person", async () => {
  const bob = await setup.employee();
  await setup.company.sql("update accounts set subject = $1 where subject = $2", [
    `user:acme:${bob.login}`,
    `user:acme:${ann.login}`,
  ]);
  setup.stack.upstream.reset();
  expect([(await bob.call()).outcome, setup.stack.upstream.seen]).toEqual(["200 account_required", []]);
});

it("the database dump that these tests search does reveal a plaintext credential", async () => {
  const credential = setup.lastCredential();
  await setup.company.sql("create table planted as select $1::bytea", [Buffer.from(`{"value":"${credential}"}`)]);
  const dump = await dumpDatabase(setup.stack.databaseUrl);
  await setup.company.sql("drop table planted");
  expect(dump.includes(credential)).toBe(true);
});

it("leaves a credential unchanged if the master key cannot decrypt it", async () => {
  const own = [`user:acme:${ann.login}`];
  const flip =
    "update accounts set sealed_credential = set_byte(sealed_credential, 20, get_byte(sealed_credential, 20) # 1) where subject = $1";
  await setup.company.sql(flip, own);
  await expireIn("30 minutes");
  expect([(await ann.call()).outcome, setup.stack.upstream.seen]).toEqual(["200 account_required", []]);
  await setup.company.sql(flip, own);
  expect([(await ann.call()).outcome, await setup.hub.ownerOf(setup.lastCredential())]).toEqual(["200", login]);
});

it("answers account_withheld when the auth server does not know the sidecar's pod", async () => {
  await setup.company.sql("update connectors set pods = '{}'");
  await expireIn("30 minutes");
  expect([(await ann.call()).outcome, setup.stack.upstream.seen]).toEqual(["503 account_withheld", []]);
});

it("ends a stream when its account is unlinked, and not when it is refreshed", async () => {
  const { far, near } = await setup.stack.openStream({ token: ann.token });
  await expireIn("0s");
  expect((await ann.call()).outcome).toBe("200");
  await setup.untilFeedIsRead();
  expect(near.state).toBe("open");
  await unlink();
  await expect.poll(() => [near.state, far.destroyed]).toEqual(["ended", true]);
  await expect
    .poll(() => setup.stack.events({ type: "call.interrupted", subject: `user:acme:${ann.login}` }))
    .toMatchObject([{ reason: "account_unlinked" }]);
});

it("finishes a revocation that an outage delayed before the account is linked again", async () => {
  const { hub, company } = setup;
  const credential = setup.lastCredential();
  hub.fault = [503];
  await unlink();
  const postpone = `update accounts set leased_until = now() + interval '1 hour'
    where subject = 'user:acme:${ann.login}' and lease is null and leased_until is not null returning id`;
  await expect.poll(() => company.sql(postpone)).toHaveLength(1);
  hub.fault = undefined;
  await ann.link("", login);
  expect([await hub.ownerOf(credential), (await ann.call()).outcome]).toEqual([undefined, "200"]);
  expect(await hub.ownerOf(setup.lastCredential())).toBe(login);
});

it("does not replace a broken account with a new one unless asked to", async () => {
  setup.hub.fault = [400, "invalid_grant"];
  await expireIn("0s");
  const [{ id }] = await ann.accounts();
  expect((await ann.call()).json.error.data.url).toContain(`&replaces=${id}`);
  setup.hub.fault = undefined;
  await ann.link();
  expect(await ann.accounts()).toMatchObject([{ id, works: false }, { works: true }]);
});

describe("a person whom the company's identity provider no longer confirms", () => {
  const removeFromProvider = async () => {
    const { company } = setup;
    const account = company.idp.accounts.get(ann.login);
    company.idp.accounts.delete(ann.login);
    await company.sql("update people set confirmed_at = now() - interval '6 minutes'");
    await ann.visitor.open(`${setup.stack.issuer}/account`);
    await expect.poll(async () => (await ann.call()).outcome).toBe("401 token_revoked");
    return () => company.idp.accounts.set(ann.login, account);
  };

  it("still has their accounts when they sign in again", async () => {
    (await removeFromProvider())();
    const visitor = await setup.company.signedIn(ann.login);
    const { access_token } = await setup.company.connect(setup.app, visitor);
    expect([await setup.stack.call(access_token), await setup.hub.ownerOf(setup.lastCredential())]).toEqual([
      "200",
      login,
    ]);
  });

  it("has them unlinked after 30 days", async () => {
    const credential = setup.lastCredential();
    const own = [`user:acme:${ann.login}`];
    await removeFromProvider();
    await setup.company.sql("update people set cut_off_at = now() - interval '31 days' where subject = $1", own);
    await setup.company.sql("update accounts set used_at = now() - interval '31 days'");
    await setup.company.restart();
    await expect.poll(() => setup.hub.ownerOf(credential)).toBeUndefined();
    await expect
      .poll(() => setup.stack.events({ type: "account.unlinked", reason: "person_gone" }))
      .toMatchObject([{ subject: own[0] }]);
  });
});

it("unlinks the accounts of a person whom an admin revokes", async () => {
  const credential = setup.lastCredential();
  await setup.company.admin("/revocations", { person: `${ann.login}@example.com` });
  await expect.poll(() => setup.hub.ownerOf(credential)).toBeUndefined();
});

describe("a pinned tool", () => {
  const TOOL = { name: "get_ticket", description: "Gets one" };
  const seen = (method: string) => setup.stack.upstream.seen.filter(({ body }) => body.includes(method));
  async function serve(script: Script) {
    setup.stack.upstream.reset();
    setup.stack.upstream.respond = scripted([TOOL], script);
    await setup.stack.enforce({ ...setup.spec, tools: [{ name: TOOL.name, digest: digestOfTool(TOOL) }] });
  }
  const needingCredential = (status: number): Script => ({
    any: refusing(status, ({ headers }) => !headers.authorization),
  });

  it.each<[string, Script]>([
    ["401", needingCredential(401)],
    ["403", needingCredential(403)],
    ["500", needingCredential(500)],
    ["a JSON-RPC error", needingCredential(200)],
    ["an empty list", { "tools/list": ({ headers, reply }) => reply({ tools: headers.authorization ? [TOOL] : [] }) }],
  ])("is listed once with the caller's credential, where the server answers others with %s", async (_name, script) => {
    await serve(script);
    expect([(await ann.call()).outcome, (await ann.call()).outcome]).toEqual(["200", "200"]);
    const credentials = seen("tools/list").flatMap(({ headers }) => headers.authorization ?? []);
    expect(credentials).toEqual([seen("tools/call")[0].headers.authorization]);
  });

  it("triggers a credential refresh when the server rejects the credential for tools/list", async () => {
    const stale = `Bearer ${setup.lastCredential()}`;
    // A credential that has only just been issued is not refreshed.
    await expireIn("30 minutes");
    await serve({ any: refusing(401, ({ headers }) => (headers.authorization ?? stale) === stale) });
    expect([(await ann.call()).outcome, seen("tools/call")]).toEqual([expect.stringContaining("account_rejected"), []]);
    expect((await ann.call()).outcome).toBe("200");
  });

  it("is checked separately for each account", async () => {
    const anns = `Bearer ${setup.lastCredential()}`;
    const bob = await setup.employee();
    await bob.link();
    await serve({
      ...needingCredential(401),
      "tools/list": ({ headers, reply }) =>
        reply({ tools: [headers.authorization === anns ? TOOL : { name: TOOL.name }] }),
    });
    const outcomes = [(await ann.call()).outcome, (await bob.call()).outcome, (await ann.call()).outcome];
    expect([outcomes, seen("tools/call").length]).toEqual([["200", "200 tool_changed", "200"], 2]);
  });
});
