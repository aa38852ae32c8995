import * as fc from "fast-check";
import { decodeJwt } from "jose";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { ACCESS_TOKEN, exchange, newKey, via } from "../harness/agents.ts";
import { postForm, send, toolCall } from "../harness/calls.ts";
import { Company, TICKETS, toGroup } from "../harness/company.ts";
import { reservePort, untilFileEnds } from "../harness/scratch.ts";
import type { Stack } from "../harness/stack.ts";

const teardown = untilFileEnds();
const AGENTS = ["planner", "worker", "desk", "unlisted"];
const GRANTS = [
  ...TICKETS.grants,
  via(["planner", "desk"], "support", "tickets:write"),
  via(["worker"], "support", "tickets:read"),
];
const SERVER = { ...TICKETS, grants: GRANTS, delegation: { client: "desk" } };
let company: Company;
let stack: Stack;
let app: Awaited<ReturnType<Company["register"]>>;
let billing: string;
let payroll: string;

const otherServer = (name: string, url: string, grants: object[]) =>
  stack.putServer({
    name,
    url,
    grants,
    tokens: { lifetime: "1h" },
    scopes: [
      { name: `${name}:read`, tools: ["get_invoice"] },
      { name: `${name}:write`, tools: ["refund"] },
    ],
  });

beforeAll(async () => {
  company = await Company.start(teardown);
  stack = company.stack;
  for (const name of AGENTS) await stack.putClient(name, { grantTypes: ["token_exchange", "client_credentials"] });
  await stack.startSidecar();
  await stack.enforce(SERVER);
  billing = `http://127.0.0.1:${await reservePort()}/mcp`;
  payroll = "https://payroll.example/mcp";
  await otherServer("billing", billing, [
    via(["desk", "planner"], "support", "billing:read"),
    toGroup("support", "billing:write"),
  ]);
  await otherServer("payroll", payroll, [toGroup("support", "payroll:read")]);
  await stack.startPod({ SCOPEWARD_SERVER: "support/billing", SCOPEWARD_LISTEN: new URL(billing).host });
  app = await company.register();
});
beforeEach(() => stack.upstream.reset());

const signIn = (scope?: string) => company.connect(app, undefined, { scope });
const callBilling = async (token: string, tool = "get_invoice") =>
  (await send(billing, { token, body: toolCall(tool) })).outcome;

async function chainFrom(root: string, clients = ["planner", "planner", "worker"]) {
  const tokens = [root];
  for (const client of clients) tokens.push((await exchange(stack, client, tokens.at(-1))).token);
  expect(await Promise.all(tokens.map((token) => stack.call(token)))).toEqual(tokens.map(() => "200"));
  return tokens;
}

it("gives an agent a narrower token, and the server sees the person and the actor", async () => {
  const { access_token } = await signIn();
  const first = await exchange(stack, "planner", access_token);
  const second = await exchange(stack, "worker", first.token);
  expect(first.json).toMatchObject({
    scope: "tickets:read tickets:write",
    issued_token_type: ACCESS_TOKEN,
    token_type: "Bearer",
  });
  expect(second.json.refresh_token).toBeUndefined();
  const { sub, username, exp } = decodeJwt(access_token);
  expect(decodeJwt(second.token)).toMatchObject({
    sub,
    exp,
    scope: "tickets:read",
    client_id: "worker.support",
    act: { sub: "client:support/worker", act: { sub: "client:support/planner" } },
  });
  expect(await stack.call(second.token, "close_ticket")).toBe("200 not_granted");
  expect(await stack.call(second.token)).toBe("200");
  expect(stack.upstream.seen).toMatchObject([
    {
      headers: {
        "x-scopeward-subject": sub,
        "x-scopeward-username": username,
        "x-scopeward-actor": "client:support/worker",
      },
    },
  ]);
  expect((await stack.post("/introspect", "worker", { token: second.token })).json.act.sub).toBe(
    "client:support/worker",
  );
});

it("names the requested scopes that cannot be delegated", async () => {
  const { access_token } = await signIn("tickets:read");
  expect(
    (await exchange(stack, "planner", access_token, { scope: "tickets:read tickets:write made-up" })).outcome,
  ).toBe("400 invalid_scope: These scopes cannot be delegated: tickets:write made-up. These can: tickets:read");
});

it("refuses an issued token once policy no longer names its client, though the person keeps the scope", async () => {
  const [own, delegated] = await chainFrom((await signIn()).access_token, ["worker"]);
  await stack.enforce(TICKETS);
  stack.upstream.reset();
  expect([await stack.call(delegated), stack.upstream.seen]).toEqual(["401 no_effective_scope", []]);
  expect(await stack.call(own)).toBe("200");
  await stack.enforce(SERVER);
});

it.each([
  [
    "a client that no via names",
    (token) => ["unlisted", token],
    /^400 invalid_target: No grant .* via that names the client support\/unlisted/,
  ],
  [
    "a server whose grant to the person has no via",
    (token) => ["planner", token, { resource: payroll }],
    /^400 invalid_target: No grant/,
  ],
  ["a client without the grant type", (token) => ["reader", token], /^400 unauthorized_client/],
  [
    "a client's own token",
    async () => ["planner", await stack.token("reader")],
    /^400 invalid_request: .*only a person's/,
  ],
  ["a made-up token", (token) => ["planner", `${token}x`], /^400 invalid_request: .*not issued here/],
  [
    "an expired token",
    async (token) => ["planner", await stack.mint({ ...decodeJwt(token), exp: 1 })],
    /^400 invalid_request: .*expired/,
  ],
  [
    "another client's actor_token",
    async (token) => ["planner", token, { actor_token: await stack.token("reader"), actor_token_type: ACCESS_TOKEN }],
    /^400 invalid_request: The actor is/,
  ],
  [
    "a request for a refresh token",
    (token) => ["planner", token, { requested_token_type: "urn:ietf:params:oauth:token-type:refresh_token" }],
    /^400 invalid_request/,
  ],
  [
    "a sixth actor",
    async (token) => ["planner", (await chainFrom(token, Array(5).fill("planner"))).at(-1)],
    /^400 invalid_request: .*limit of 5 actors/,
  ],
])("refuses %s", async (_name, attempt, outcome) => {
  expect((await exchange(stack, ...(await attempt((await signIn()).access_token)))).outcome).toMatch(outcome);
});

it("exchanges a bound token only with a proof by its key, and binds the new one", async () => {
  const key = await newKey();
  const thief = await newKey();
  const url = `${stack.issuer}/token`;
  const bound = (await exchange(stack, "planner", (await signIn()).access_token, {}, { dpop: await key.prove(url) }))
    .token;
  for (const headers of [undefined, { dpop: await thief.prove(url) }])
    expect((await exchange(stack, "worker", bound, {}, headers)).outcome).toMatch(
      /^400 invalid_request: .*bound to a key/,
    );
  expect(decodeJwt((await exchange(stack, "worker", bound, {}, { dpop: await key.prove(url) })).token).cnf).toEqual({
    jkt: key.thumbprint,
  });
});

describe("a tool server that calls a second one", () => {
  async function ticketFor(token: string) {
    await stack.call(token);
    const { headers } = stack.upstream.seen.pop();
    expect(JSON.stringify(headers)).not.toContain(token.split(".")[2]);
    return headers["x-scopeward-delegation"] as string;
  }

  it("exchanges a delegation ticket, and gets only what the second server's policy allows via its client", async () => {
    const { access_token, refresh_token } = await signIn();
    const ticket = await ticketFor(access_token);
    const { token, json } = await exchange(stack, "desk", ticket, { resource: billing });
    expect([json.scope, await callBilling(token), await callBilling(token, "refund")]).toEqual([
      "billing:read",
      "200",
      "200 not_granted",
    ]);
    expect(stack.upstream.seen).toMatchObject([
      { headers: { "x-scopeward-subject": decodeJwt(access_token).sub, "x-scopeward-actor": "client:support/desk" } },
    ]);
    expect(stack.upstream.seen[0].headers["x-scopeward-delegation"]).toBeUndefined();
    await app.post({ token: refresh_token }, undefined, "/revoke");
    await expect.poll(() => callBilling(token)).toBe("401 token_revoked");
    expect((await exchange(stack, "desk", ticket, { resource: billing })).outcome).toMatch(/has been revoked/);
  });

  it("gets a ticket that is not an access token, that no other client can use, and that cannot be forged from a jti", async () => {
    const { access_token } = await signIn();
    const ticket = await ticketFor(access_token);
    expect([await stack.call(ticket), stack.upstream.seen]).toEqual(["401 malformed_token", []]);
    expect((await exchange(stack, "planner", ticket, { resource: billing })).outcome).toMatch(
      /delegation.client is another client/,
    );
    expect((await exchange(stack, "desk", `swd_${decodeJwt(access_token).jti}${"A".repeat(22)}`)).outcome).toMatch(
      /not issued here/,
    );
    expect(await ticketFor(await stack.token("reader"))).toBeUndefined();
  });
});

describe("a revocation", () => {
  const outcomesOf = (tokens: string[]) => Promise.all(tokens.map((token) => stack.call(token)));
  const VALID = "200";
  const REVOKED = "401 token_revoked";

  it("of the root access token revokes its chain, but not the chain of the grant's next token", async () => {
    const { access_token, refresh_token } = await signIn();
    const revokedChain = await chainFrom(access_token);
    const otherChain = await chainFrom((await app.refresh(refresh_token)).access_token);
    await app.post({ token: access_token }, undefined, "/revoke");
    await expect.poll(() => outcomesOf(revokedChain)).toEqual([REVOKED, REVOKED, REVOKED, REVOKED]);
    expect(await outcomesOf(otherChain)).toEqual([VALID, VALID, VALID, VALID]);
  });

  it("in the middle of a chain revokes the later tokens, and the admin API shows each grant's parent", async () => {
    const chain = await chainFrom((await signIn()).access_token);
    const list = async () =>
      (await company.admin(`/grants?all=true&person=${decodeJwt(chain[0]).sub}`)).json.grants.reverse();
    const grants = await list();
    expect(grants.map(({ kind, parent }) => [kind, parent])).toEqual([
      ["consent", undefined],
      ...grants.slice(0, 3).map(({ id }) => ["exchange", id]),
    ]);
    await company.admin(`/grants/${grants[2].id}`, undefined, "DELETE");
    await expect.poll(() => outcomesOf(chain)).toEqual([VALID, VALID, REVOKED, REVOKED]);
    expect((await list()).map(({ revokedReason }) => revokedReason)).toEqual([
      undefined,
      undefined,
      "by_admin",
      "origin_revoked",
    ]);
  });

  it("of a client's tokens, as after a leak of its secret, revokes the tokens exchanged from them", async () => {
    const chain = await chainFrom((await signIn()).access_token, ["desk", "worker"]);
    const spec = { grantTypes: ["token_exchange"] };
    await stack.putClient("desk", spec, [{ hash: "sha256:another" }]);
    await expect.poll(() => outcomesOf(chain)).toEqual([VALID, REVOKED, REVOKED]);
    await stack.putClient("desk", spec);
  });

  it("reaches a delegated call that is still running after its token has expired", async () => {
    const { access_token, refresh_token } = await signIn();
    const { token } = await exchange(stack, "planner", access_token);
    const { near } = await stack.openStream({ token, body: toolCall("get_ticket") });
    await company.sql(
      "update grants set expires_at = now() - interval '1 minute' where kind = 'exchange' and subject = $1",
      [decodeJwt(token).sub],
    );
    await app.post({ token: refresh_token }, undefined, "/revoke");
    await expect.poll(() => near.text).toContain("token_revoked");
  });

  it("does not deadlock with another revocation in the same chains", async () => {
    for (let round = 0; round < 6; round++) {
      await chainFrom((await signIn()).access_token, ["planner", "worker", "planner", "worker"]);
      const answers = await Promise.all(
        ["planner", "worker"].map((client) => company.admin("/revocations", { client })),
      );
      expect(answers.map(({ status }) => status)).toEqual([200, 200]);
    }
  });

  it("covers the tokens of concurrent exchanges", async () => {
    for (let round = 0; round < 5; round++) {
      const { access_token, refresh_token } = await signIn();
      const issued = [(await exchange(stack, "planner", access_token)).token];
      const workers = Array.from({ length: 6 }, async () => {
        for (let tries = 0; tries < 200; tries++) {
          const { token, outcome } = await exchange(
            stack,
            "planner",
            issued[tries % 2 ? 0 : Math.min(issued.length - 1, 2)],
          );
          if (!token) return outcome;
          issued.push(token);
        }
      });
      await expect.poll(() => issued.length).toBeGreaterThan(6);
      await postForm(`${stack.issuer}/revoke`, {
        client_id: app.client.client_id,
        token: round % 2 ? access_token : refresh_token,
      });
      expect(await Promise.all(workers)).toEqual(workers.map(() => expect.stringContaining("has been revoked")));
      await expect.poll(async () => new Set(await outcomesOf(issued))).toEqual(new Set([REVOKED]));
    }
  });
});

it("does not gain a newly added scope by an exchange to another server and back", async () => {
  const billingToken = (
    await exchange(stack, "planner", (await signIn("tickets:read")).access_token, { resource: billing })
  ).token;
  await stack.putServer({
    ...SERVER,
    scopes: [...TICKETS.scopes, { name: "new" }],
    grants: [...GRANTS, via(["planner"], "support", "new")],
  });
  const { json } = await exchange(stack, "planner", billingToken, { resource: stack.url });
  await stack.enforce(SERVER);
  expect(json.scope).toBe("tickets:read");
});

it("no chain of exchanges gains a scope, a longer lifetime, or an audience that policy does not allow", async () => {
  const servers = { tickets: stack.url, billing, payroll };
  const ALLOWED = {
    tickets: {
      planner: ["tickets:read", "tickets:write"],
      desk: ["tickets:read", "tickets:write"],
      worker: ["tickets:read"],
    },
    billing: { planner: ["billing:read"], desk: ["billing:read"] },
    payroll: {},
  };
  const roots = [(await signIn()).access_token, (await signIn("tickets:read")).access_token];
  const scope = fc.subarray(
    ["tickets:read", "tickets:write", "tickets:admin", "billing:read", "billing:write", "payroll:read"],
    { maxLength: 2 },
  );
  const step = fc.record({
    client: fc.constantFrom(...AGENTS, "planner", "desk"),
    server: fc.constantFrom("tickets", "tickets", "billing", "billing", "payroll"),
    scopes: fc.oneof({ weight: 2, arbitrary: fc.constant([]) }, fc.constant(["tickets:read"]), scope),
  });
  const counts = { issued: 0, refused: 0, returnsNarrowed: 0 };
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...roots), fc.array(step, { minLength: 4, maxLength: 9 }), async (root, steps) => {
      let token = root;
      let at = "tickets";
      const scopesAt = { tickets: decodeJwt(root).scope.split(" ") };
      for (const { client, server, scopes } of steps) {
        const answer = await exchange(stack, client, token, { resource: servers[server], scope: scopes.join(" ") });
        counts[answer.token ? "issued" : "refused"]++;
        if (!answer.token) {
          expect(answer.outcome).toMatch(/^400 invalid_(scope|target|request): ./);
          continue;
        }
        const before = decodeJwt(token);
        const after = decodeJwt(answer.token);
        const scopesAfter = after.scope.split(" ");
        expect(ALLOWED[server][client] ?? []).toEqual(expect.arrayContaining(scopesAfter));
        expect(scopesAt[server] ?? scopesAfter).toEqual(expect.arrayContaining(scopesAfter));
        expect([after.aud, after.sub, after.act.sub, after.act.act]).toEqual([
          servers[server],
          before.sub,
          `client:support/${client}`,
          before.act,
        ]);
        expect(after.exp).toBeLessThanOrEqual(before.exp);
        if (at !== server && scopesAt[server]?.length < ALLOWED[server][client].length) counts.returnsNarrowed++;
        token = answer.token;
        at = server;
        scopesAt[server] = scopesAfter;
      }
    }),
    { seed: 7, numRuns: 100 },
  );
  expect(Math.min(counts.issued, counts.refused, 20 * counts.returnsNarrowed)).toBeGreaterThan(100);
});
