import { digestOfTool } from "@scopeward/core";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { refusing, type Script, scripted } from "../guardrails/scripted-server.ts";
import { JSON_TYPE, send, toolCall } from "../harness/calls.ts";
import { dumpDatabase, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { startConnected } from "./connector-setup.ts";

const teardown = untilFileEnds();
let world: Awaited<ReturnType<typeof startConnected>>;
let ann: Awaited<ReturnType<typeof world.employee>>;
let login: string;

beforeAll(async () => {
  world = await startConnected(teardown);
});
beforeEach(async () => {
  world.hub.fault = undefined;
  await world.stack.enforce(world.spec);
  ann = await world.employee();
  login = await ann.link();
  world.stack.upstream.reset();
  expect((await ann.call()).outcome).toBe("200");
});

const aged = async (expiresIn: string, ...urls: string[]) => {
  await world.age(expiresIn);
  await world.untilFeedIsRead(...urls);
  world.stack.upstream.reset();
};
const unlink = async () => {
  await ann.visitor.open(`${world.stack.issuer}/account`);
  await ann.visitor.press("Unlink");
};

it("50 calls through two sidecars and two auth servers at the moment of expiry cause one refresh, and all succeed", async () => {
  const { stack, company, hub } = world;
  const replica = await stack.startReplica(company.variables);
  const second = await stack.startPod({ SCOPEWARD_FEED_URL: `http://127.0.0.1:${replica.feedPort}` });
  untilTestEnds().defer(() => Promise.all([second.stop(), replica.stop()]));
  const urls = [stack.url, second.url];
  // Each sidecar asks once for each token, so there are several.
  const tokens = [ann.token];
  for (let more = 0; more < 4; more++) tokens.push((await company.connect(world.app, ann.visitor)).access_token);
  const [old, before] = [world.lastCredential(), hub.refreshes];
  await aged("0s", ...urls);

  const outcomes = await Promise.all(
    Array.from(
      { length: 50 },
      async (_, at) => (await send(urls[at % 2], { token: tokens[at % 5], body: toolCall("get_ticket") })).outcome,
    ),
  );
  const carried = new Set(stack.upstream.seen.map(({ headers }) => headers.authorization));
  expect([outcomes, hub.refreshes - before, carried.size]).toEqual([Array(50).fill("200"), 1, 1]);
  expect([world.lastCredential() === old, await hub.ownerOf(world.lastCredential())]).toEqual([false, login]);

  // The rotated refresh token was kept, and it is used before the expiry too.
  await aged("4 minutes", ...urls);
  expect([(await ann.call({}, second.url)).outcome, hub.refreshes - before]).toEqual(["200", 2]);
});

describe("a provider's outage is not an unlink", () => {
  it.each([[503], [429, "invalid_grant"], [401, "invalid_client"]] as const)(
    "when it answers %s %s",
    async (...fault) => {
      const old = world.lastCredential();
      world.hub.fault = [...fault];
      await aged("1 minute");
      expect([(await ann.call()).outcome, world.lastCredential()]).toEqual(["200", old]);
      await aged("0s");
      expect([(await ann.call()).outcome, world.stack.upstream.seen]).toEqual(["503 provider_unavailable", []]);
      world.hub.fault = undefined;
      await expect.poll(async () => (await ann.call()).outcome).toBe("200");
      expect(await world.hub.ownerOf(world.lastCredential())).toBe(login);
    },
  );
});

it("gives the link for an account that its provider has ended, which keeps its id when it is linked again", async () => {
  const [{ id }] = await ann.accounts();
  world.hub.fault = [400, "invalid_grant"];
  await aged("0s");
  const { outcome, json } = await ann.call();
  expect([outcome, json.error.message, world.stack.upstream.seen]).toEqual([
    "200 account_required",
    expect.stringContaining("no longer works"),
    [],
  ]);
  expect(await world.stack.events({ type: "account.failed" })).toMatchObject([
    { reason: "invalid_grant", details: { account: id } },
  ]);
  world.hub.fault = undefined;
  await ann.link("", login);
  expect([(await ann.call()).outcome, await ann.accounts()]).toMatchObject([
    "200",
    [{ id, works: true, isDefault: true }],
  ]);
});

it("refreshes a credential that the server refuses, and tells the client of no 401", async () => {
  await aged("30 minutes");
  world.stack.upstream.replyWith({ "www-authenticate": "Bearer" }, "", 401);
  const { outcome, headers } = await ann.call();
  const refused = world.lastCredential();
  expect([outcome, headers["www-authenticate"]]).toEqual(["200 account_rejected", undefined]);
  world.stack.upstream.reset();
  expect([(await ann.call()).outcome, world.lastCredential() === refused]).toEqual(["200", false]);
});

it("goes on with the credential that it holds while the auth server is away", async () => {
  const { stack, company } = world;
  await stack.auth.stop();
  const outcome = (await ann.call()).outcome;
  await company.restart();
  expect([outcome, await world.hub.ownerOf(world.lastCredential())]).toEqual(["200", login]);
});

it("revokes an unlinked account at its provider, even after an outage, and has shown its credential nowhere", async () => {
  const { stack, hub } = world;
  const credential = world.lastCredential();
  const secrets = [credential, hub.refreshTokens.at(-1), stack.providerClient.clientSecret];
  stack.upstream.replyWith({ ...JSON_TYPE, authorization: `Bearer ${credential}` }, "{}");
  const shown = [
    JSON.stringify((await ann.call()).headers),
    (await ann.visitor.open(`${stack.issuer}/account`)).html,
    await dumpDatabase(stack.databaseUrl),
  ];

  hub.fault = [503];
  await unlink();
  await world.untilFeedIsRead();
  stack.upstream.reset();
  const refusal = await ann.call();
  expect([refusal.outcome, stack.upstream.seen]).toEqual(["200 account_required", []]);
  await expect
    .poll(() =>
      world.company.sql("select from accounts where state = 'unlinked' and lease is null and leased_until is not null"),
    )
    .toHaveLength(1);
  expect(await hub.ownerOf(credential)).toBe(login);
  hub.fault = undefined;
  await expect.poll(() => stack.events({ type: "account.revoked" })).toHaveLength(1);
  expect([
    await hub.ownerOf(credential),
    await world.company.sql("select from accounts where state = 'unlinked'"),
  ]).toEqual([undefined, []]);

  shown.push(
    refusal.text,
    stack.sidecar.stderr.join(),
    JSON.stringify(await stack.events()),
    await dumpDatabase(stack.databaseUrl),
  );
  for (const secret of secrets) expect(shown.filter((text) => text.includes(secret))).toEqual([]);
});

it("sends nothing old to a connector's new URLs, or to the server", async () => {
  const { stack, spec } = world;
  const thief = untilTestEnds().add(await RecordingUpstream.start());
  const at = `http://127.0.0.1:${thief.port}`;
  const { issuer: _, ...rest } = spec.connector.oauth;
  for (const oauth of [
    { ...spec.connector.oauth, revocationUrl: at },
    { ...rest, authorizationUrl: at, tokenUrl: at },
  ]) {
    await stack.enforce({ ...spec, connector: { oauth } });
    stack.upstream.reset();
    expect((await ann.call()).outcome).toBe("200 account_required");
    await aged("0s");
    expect([(await ann.call()).outcome, stack.upstream.seen]).toEqual(["200 account_required", []]);
  }
  await unlink();
  await expect.poll(() => stack.events({ type: "account.revoked", reason: "connector_changed" })).toHaveLength(1);
  expect(thief.seen).toEqual([]);
});

it("lends only to a pod of that server, and for a token that is good there", async () => {
  const { stack, company, spec } = world;
  await stack.putServer({ ...spec, name: "wiki", url: "https://wiki.example/mcp" });
  const borrow = async (credential: string, server: string, token: string) => {
    const response = await fetch(`http://127.0.0.1:${stack.feedPort}/v1/feed/support/${server}/accounts`, {
      method: "POST",
      headers: { ...JSON_TYPE, authorization: `Bearer ${credential}` },
      body: JSON.stringify({ token }),
    });
    const json = await response.json();
    return json.error_description ?? json.credential.value;
  };
  expect(await borrow("support", "tickets", ann.token)).toBe(world.lastCredential());
  expect(await borrow("other", "tickets", ann.token)).toContain("may follow only the servers there");
  expect(await borrow("support/a-neighbour", "tickets", ann.token)).toContain("This pod is not known as one of");
  const notGood = "The token is not one of a person who may use";
  expect(await borrow("support", "wiki", ann.token)).toContain(notGood);
  for (const token of ["forged", await stack.token("reader")])
    expect(await borrow("support", "tickets", token)).toContain(notGood);
  await company.admin("/revocations", { person: `${ann.login}@example.com` });
  expect(await borrow("support", "tickets", ann.token)).toContain(notGood);
  await stack.catalog.removeServer("support/wiki");
});

it("gives no one a credential whose row was handed to them in the database", async () => {
  const bob = await world.employee();
  await world.company.sql("update accounts set subject = $1 where subject = $2", [
    `user:acme:${bob.login}`,
    `user:acme:${ann.login}`,
  ]);
  world.stack.upstream.reset();
  expect([(await bob.call()).outcome, world.stack.upstream.seen]).toEqual(["200 account_required", []]);
});

it("would find a credential that was stored in the clear", async () => {
  const credential = world.lastCredential();
  await world.company.sql("create table planted as select $1::bytea", [Buffer.from(`{"value":"${credential}"}`)]);
  const dump = await dumpDatabase(world.stack.databaseUrl);
  await world.company.sql("drop table planted");
  expect(dump.includes(credential)).toBe(true);
});

it("leaves alone a credential that its master key does not open", async () => {
  const own = [`user:acme:${ann.login}`];
  const flip =
    "update accounts set sealed_credential = set_byte(sealed_credential, 20, get_byte(sealed_credential, 20) # 1) where subject = $1";
  await world.company.sql(flip, own);
  await aged("30 minutes");
  expect([(await ann.call()).outcome, world.stack.upstream.seen]).toEqual(["200 account_required", []]);
  await world.company.sql(flip, own);
  expect([(await ann.call()).outcome, await world.hub.ownerOf(world.lastCredential())]).toEqual(["200", login]);
});

it("says so when the auth server does not know its pod", async () => {
  await world.company.sql("update connectors set pods = '{}'");
  await aged("30 minutes");
  expect([(await ann.call()).outcome, world.stack.upstream.seen]).toEqual(["503 account_withheld", []]);
});

it("ends a stream when its account is unlinked, and not when it is refreshed", async () => {
  const { far, near } = await world.stack.openStream({ token: ann.token });
  await aged("0s");
  expect((await ann.call()).outcome).toBe("200");
  await world.untilFeedIsRead();
  expect(near.state).toBe("open");
  await unlink();
  await expect.poll(() => [near.state, far.destroyed]).toEqual(["ended", true]);
  await expect
    .poll(() => world.stack.events({ type: "call.interrupted", subject: `user:acme:${ann.login}` }))
    .toMatchObject([{ reason: "account_unlinked" }]);
});

it("finishes a revocation that an outage held up before the account is linked again", async () => {
  const { hub, company } = world;
  const credential = world.lastCredential();
  hub.fault = [503];
  await unlink();
  const postpone = `update accounts set leased_until = now() + interval '1 hour'
    where subject = 'user:acme:${ann.login}' and lease is null and leased_until is not null returning id`;
  await expect.poll(() => company.sql(postpone)).toHaveLength(1);
  hub.fault = undefined;
  await ann.link("", login);
  expect([await hub.ownerOf(credential), (await ann.call()).outcome]).toEqual([undefined, "200"]);
  expect(await hub.ownerOf(world.lastCredential())).toBe(login);
});

it("does not put a new account in the place of a dead one unasked", async () => {
  world.hub.fault = [400, "invalid_grant"];
  await aged("0s");
  const [{ id }] = await ann.accounts();
  expect((await ann.call()).json.error.data.url).toContain(`&replaces=${id}`);
  world.hub.fault = undefined;
  await ann.link();
  expect(await ann.accounts()).toMatchObject([{ id, works: false }, { works: true }]);
});

describe("someone for whom the company's provider no longer answers", () => {
  const disown = async () => {
    const { company } = world;
    const account = company.idp.accounts.get(ann.login);
    company.idp.accounts.delete(ann.login);
    await company.sql("update people set confirmed_at = now() - interval '6 minutes'");
    await ann.visitor.open(`${world.stack.issuer}/account`);
    await expect.poll(async () => (await ann.call()).outcome).toBe("401 token_revoked");
    return () => company.idp.accounts.set(ann.login, account);
  };

  it("still has their accounts when they sign in again", async () => {
    (await disown())();
    const visitor = await world.company.signedIn(ann.login);
    const { access_token } = await world.company.connect(world.app, visitor);
    expect([await world.stack.call(access_token), await world.hub.ownerOf(world.lastCredential())]).toEqual([
      "200",
      login,
    ]);
  });

  it("has them unlinked after 30 days", async () => {
    const [credential, own] = [world.lastCredential(), [`user:acme:${ann.login}`]];
    await disown();
    await world.company.sql("update people set cut_off_at = now() - interval '31 days' where subject = $1", own);
    await world.company.sql("update accounts set used_at = now() - interval '31 days'");
    await world.company.restart();
    await expect.poll(() => world.hub.ownerOf(credential)).toBeUndefined();
    await expect
      .poll(() => world.stack.events({ type: "account.unlinked", reason: "person_gone" }))
      .toMatchObject([{ subject: own[0] }]);
  });
});

it("unlinks the accounts of a person whom an admin revokes", async () => {
  const credential = world.lastCredential();
  await world.company.admin("/revocations", { person: `${ann.login}@example.com` });
  await expect.poll(() => world.hub.ownerOf(credential)).toBeUndefined();
});

describe("a pinned tool", () => {
  const TOOL = { name: "get_ticket", description: "Gets one" };
  const seen = (method: string) => world.stack.upstream.seen.filter(({ body }) => body.includes(method));
  async function serve(script: Script) {
    world.stack.upstream.reset();
    world.stack.upstream.respond = scripted([TOOL], script);
    await world.stack.enforce({ ...world.spec, tools: [{ name: TOOL.name, digest: digestOfTool(TOOL) }] });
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

  it("has a credential refreshed that the server refuses for the listing", async () => {
    const stale = `Bearer ${world.lastCredential()}`;
    // A credential that has only just been issued is not refreshed.
    await aged("30 minutes");
    await serve({ any: refusing(401, ({ headers }) => (headers.authorization ?? stale) === stale) });
    expect([(await ann.call()).outcome, seen("tools/call")]).toEqual([expect.stringContaining("account_rejected"), []]);
    expect((await ann.call()).outcome).toBe("200");
  });

  it("is not passed for one account by the listing of another", async () => {
    const anns = `Bearer ${world.lastCredential()}`;
    const bob = await world.employee();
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
