import { hashChosenSecret } from "@scopeward/auth-server/catalog";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { SharedLimiter } from "../../auth-server/src/platform/limits/shared-limiter.ts";
import { CALLBACK } from "../harness/app.ts";
import { getJson, postForm, send, toolCall } from "../harness/calls.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { FaultyLink } from "../harness/faulty-link.ts";
import { Process, run } from "../harness/process.ts";
import { HAS_REDIS } from "../harness/programs.ts";
import {
  createDatabase,
  dumpDatabase,
  reservePort,
  scratchFolder,
  untilFileEnds,
  untilTestEnds,
} from "../harness/scratch.ts";
import { ADMIN_KEY, grant, MASTER_KEY } from "../harness/stack.ts";

const teardown = untilFileEnds();
let company: Company;
beforeAll(async () => {
  company = await Company.start(teardown, { isRoomy: false, auth: { SCOPEWARD_TRUSTED_PROXIES: "127.0.0.1" } });
});

async function times<T>(count: number, step: (index: number) => Promise<T>): Promise<T[]> {
  const results = [];
  for (let index = 0; index < count; index++) results.push(await step(index));
  return results;
}
const countByStatus = (statuses: number[]) =>
  Object.fromEntries([...Map.groupBy(statuses, (status) => status)].map(([status, all]) => [status, all.length]));
/** These addresses appear only in a header. Nothing is sent to them. */
const from = (address: string) => ({ "x-forwarded-for": address });

describe("rate limits", () => {
  it("allow a person 10 failed requests a minute to /authorize, and say so in headers", async () => {
    const app = await company.register();
    const visitor = await company.signedIn();
    const { url } = await app.begin({ response_type: "token" });
    const screens = await times(11, () => visitor.open(url));
    expect(screens.map(({ headers }) => headers.get("x-ratelimit-remaining")).join("")).toBe("98765432100");
    const { status, headers, text } = screens[10];
    expect([status, headers.get("x-ratelimit-limit"), text]).toEqual([
      429,
      "10",
      expect.stringContaining("The limit of 10 sign-in requests a minute"),
    ]);
    expect(Number(headers.get("retry-after"))).toBeOneOf(Array.from({ length: 60 }, (_, second) => second + 1));
    expect((await (await company.signedIn()).open(url)).status).toBe(303);
  });

  it.each([
    ["a person", () => company.signedIn()],
    ["a browser that has not signed in", async () => company.visitor()],
  ])("let %s set up many clients in a minute", async (_who, arrive) => {
    const app = await company.register();
    const visitor = await arrive();
    Object.assign(visitor.headers, from("198.51.100.5"));
    const open = async () => (await visitor.open((await app.begin()).url)).status;
    expect(countByStatus([await open(), ...(await Promise.all(Array.from({ length: 20 }, open)))])).toEqual({
      200: 21,
    });
  });

  it("count only a metadata document that is not known yet against the limit on fetching them", async () => {
    const client_id = "https://app.example/device.json";
    const grant_types = ["urn:ietf:params:oauth:grant-type:device_code"];
    company.internet.pages.set(client_id, { client_id, grant_types });
    const origin = await company.startReplica({ SCOPEWARD_LIMIT_AUTHORIZE: "1" });
    const begin = async (client_id: string) =>
      (await postForm(`${origin}/device_authorization`, { client_id, resource: company.stack.url })).status;
    expect(countByStatus(await times(31, () => begin(client_id)))).toEqual({ 200: 31 });
    await times(30, (index) => begin(`https://app.example/${index}`));
    expect([company.internet.requests.length, await begin(client_id)]).toEqual([30, 200]);
  });

  it("let a whole office sign in through one client, while limiting unauthenticated requests from its address", async () => {
    const app = await company.register();
    const arrive = async () => {
      const visitor = company.visitor();
      Object.assign(visitor.headers, from("198.51.100.1"));
      await visitor.open((await app.begin()).url);
      return visitor;
    };
    expect(countByStatus(await times(15, async () => (await company.signIn(await arrive(), "lee")).status))).toEqual({
      200: 15,
    });
    expect(countByStatus(await times(11, async () => (await arrive()).screen.status))).toEqual({ 200: 10, 429: 1 });
    const late = await arrive();
    expect([late.screen.status, late.screen.headers.get("refresh")]).toEqual([429, "1"]);
    expect((await late.open(late.screen.url)).text).toContain("Test app");
  });

  it("limit one address to 30 times the limit, however many browsers it claims to be", async () => {
    const statuses = await times(301, async (index) => {
      const headers = { ...from("198.51.100.2"), cookie: `scopeward-browser=${String(index).padStart(43, "x")}` };
      return (await send(`${company.stack.issuer}/authorize`, { headers })).status;
    });
    expect(countByStatus(statuses)).toEqual({ 400: 300, 429: 1 });
  });

  it("answer 429 to failures past 20, but not to another person's refresh through the same client", async () => {
    const app = await company.register();
    const [retried, revoked, live] = await times(3, () => company.connect(app));
    for (const { refresh_token: token } of [retried, revoked]) await app.post({ token }, undefined, "/revoke");
    for (const token of ["made up", retried.refresh_token])
      expect(countByStatus(await times(21, async () => (await app.tryRefresh(token)).status))).toEqual({
        400: 20,
        429: 1,
      });
    expect((await app.tryRefresh(revoked.refresh_token)).outcome).toMatch(/^400 invalid_grant/);
    expect((await app.tryRefresh(live.refresh_token)).outcome).toBe("200");
  });

  it("stop the guessing of a chosen secret from one address, even with the right one, and never lock out a generated one", async () => {
    await company.stack.putClient("chosen", {}, [{ hash: await hashChosenSecret("the-secret-of-chosen", "salt") }]);
    await company.stack.putServer({ ...TICKETS, grants: [...TICKETS.grants, grant("chosen", "tickets:read")] });
    const ask = async (client: string, secret: string, address: string) =>
      (
        await postForm(
          `${company.stack.issuer}/token`,
          { grant_type: "client_credentials", client_id: `${client}.support`, client_secret: secret },
          from(address),
        )
      ).status;
    for (const client of ["chosen", "reader"]) {
      expect(await ask(client, `the-secret-of-${client}`, "2001:db8::1")).toBe(200);
      expect(countByStatus(await times(25, (guess) => ask(client, `guess ${guess}`, `2001:db8::${guess}`)))).toEqual({
        401: 20,
        429: 5,
      });
    }
    for (const padding of [" ", "\0"])
      expect(await ask("chosen", `the-secret-of-chosen${padding.repeat(24)}`, "2001:db8::1")).toBe(429);
    expect(await ask("chosen", "the-secret-of-chosen", "2001:db8::ff")).toBe(429);
    expect(await ask("chosen", "the-secret-of-chosen", "2001:db8:1::1")).toBe(200);
    expect(countByStatus(await times(150, () => ask("reader", "the-secret-of-reader", "2001:db8::1")))).toEqual({
      200: 150,
    });
  });

  it("never lock out a long secret, a revocation that works, or another app's registration", async () => {
    const secret = "a chosen secret of some length";
    const { issuer } = company.stack;
    await company.stack.putClient("chosen", {}, [{ hash: await hashChosenSecret(secret, "salt") }]);
    const ask = async (client_secret: string) => (await company.stack.requestToken("chosen", { client_secret })).status;
    expect([await ask(secret), (await times(21, () => ask("guess"))).at(-1), await ask(secret)]).toEqual([
      200, 429, 200,
    ]);

    const app = await company.register();
    const revoke = async (token: string) => (await app.post({ token }, undefined, "/revoke")).status;
    expect((await times(101, () => revoke("junk"))).at(-1)).toBe(429);
    expect(await revoke((await company.connect(app)).refresh_token)).toBe(200);

    const register = async (client_name: string) =>
      (await send(`${issuer}/register`, { body: { client_name, redirect_uris: [CALLBACK] } })).status;
    expect([(await times(101, () => register("Looping"))).at(-1), await register("Another")]).toEqual([429, 201]);
  });

  it("stop the guessing of a password", async () => {
    const visitor = company.visitor();
    await visitor.open(`${company.stack.issuer}/account`);
    const { action, body } = visitor.formOf("Sign in");
    const guess = async (password: string) =>
      (
        await visitor.open(action, {
          method: "POST",
          body: new URLSearchParams({ ...Object.fromEntries(body), username: "noor", password }),
        })
      ).status;
    expect(countByStatus(await Promise.all(Array.from({ length: 30 }, (_, index) => guess(`${index}`))))).toEqual({
      403: 10,
      429: 20,
    });
    expect(await guess("noor's password")).toBe(429);
  });

  it.each([
    ["POST", "/introspect", 30],
    ["POST", "/register", 100],
    ["GET", "/v1/admin/grants", 100],
    ["GET", "/v1/consent/x/context", 100],
    ["GET", "/account", 100],
    ["GET", "/.well-known/oauth-authorization-server", undefined],
    ["GET", "/health", undefined],
  ])("on %s %s refuse the request after %s", async (method, path, limit) => {
    const statuses = await times(
      110,
      async () => (await send(company.stack.issuer + path, { method, headers: from("198.51.100.3") })).status,
    );
    expect(statuses.indexOf(429)).toBe(limit ?? -1);
  });

  it("trust X-Forwarded-For only from a trusted proxy, and only its own entry", async () => {
    const fail = (origin: string, header: (index: number) => string) =>
      times(
        21,
        async (index) => (await postForm(`${origin}/token`, { client_id: "ghost" }, from(header(index)))).status,
      );
    expect(await fail(company.stack.issuer, (index) => `203.0.113.${index}`)).not.toContain(429);
    expect(await fail(company.stack.issuer, (index) => `203.0.113.${index}, 198.51.100.4:${index + 1}`)).toContain(429);
    expect(
      await fail(await company.startReplica({ SCOPEWARD_TRUSTED_PROXIES: "" }), (index) => `203.0.113.${index}`),
    ).toContain(429);
  });

  it("use a sliding window: a burst at the end of one minute still counts at the start of the next", async () => {
    const now = vi.spyOn(Date, "now");
    const limiter = new SharedLimiter(undefined);
    const request = { key: "key", calls: 3, perMs: 60_000, count: 1 };
    const at = (second: number) => now.mockReturnValue(second * 1000) && limiter.take([request]);
    const answers = [await at(0), await at(58), await at(59), await at(59), await at(61), await at(62), await at(118)];
    now.mockRestore();
    expect(answers.map(({ exceeded }) => !exceeded)).toEqual([true, true, true, false, true, false, true]);
    expect(answers[5].resetMs).toBe(56_000);
  });
});

it.skipIf(!HAS_REDIS)("shares rate limits through Redis, and falls back to per-replica limits without it", async () => {
  const cleanup = untilTestEnds();
  const port = String(await reservePort());
  const redis = new Process(
    "redis-server",
    ["--port", port, "--bind", "127.0.0.1", "--save", ""],
    {},
    scratchFolder(cleanup),
  );
  cleanup.defer(() => redis.stop("SIGKILL"));
  await redis.line("stdout", /Ready to accept/);
  const own = await Company.start(cleanup, { isRoomy: false, auth: { REDIS_URL: `redis://127.0.0.1:${port}` } });
  const replicas = [own.stack.issuer, await own.startReplica()];
  const health = () => Promise.all(replicas.map(async (origin) => (await getJson(`${origin}/health`)).json));
  const fail = async (count: number) =>
    countByStatus(
      await times(
        count,
        async (index) => (await postForm(`${replicas[index % 2]}/token`, { client_id: "ghost" })).status,
      ),
    );
  await expect.poll(health).toEqual([{ status: "ok" }, { status: "ok" }]);
  expect(await fail(30)).toEqual({ 401: 20, 429: 10 });

  // The counters are put back in time: five fall out of the window, and fifteen stay in it.
  const cli = async (...args: string[]) => (await run("redis-cli", ["-p", port, ...args])).stdout.trim().split("\n");
  const [key] = await cli("keys", "scopeward:requests:tokenFailures:*");
  const [now] = await cli("time");
  expect(Number(await cli("ttl", key))).toBeGreaterThan(0);
  await cli("del", key);
  await cli("rpush", key, `${(Number(now) - 60) * 1000} 5`, `${(Number(now) - 20) * 1000} 15`);
  expect(await fail(10)).toEqual({ 401: 5, 429: 5 });
  const visitor = await own.signedIn("lee");
  // A correct password is refunded, which deletes its counter.
  expect(await cli("keys", "scopeward:requests:passwordFailures:*")).toEqual([""]);
  const mistyping = own.visitor();
  await mistyping.open(`${own.stack.issuer}/account`);
  await mistyping.press("Sign in", { username: "lee", password: "wrong" });
  expect(await cli("keys", "scopeward:requests:passwordFailures:*")).toEqual([
    expect.stringContaining("passwordFailures"),
  ]);

  await redis.stop("SIGKILL");
  expect(await health()).toEqual(Array(2).fill({ status: "degraded", failing: ["redis"] }));
  expect(await fail(50)).toEqual({ 401: 40, 429: 10 });
  const app = await own.register();
  for (const who of [visitor, await own.signedIn()])
    expect((await app.tryRefresh((await own.connect(app, who)).refresh_token, replicas[1])).outcome).toBe("200");
});

it("answers 503 while Postgres is unavailable, and the same code and refresh token work afterwards", async () => {
  const cleanup = untilTestEnds();
  const databaseUrl = await createDatabase();
  const link = cleanup.add(await FaultyLink.to(Number(new URL(databaseUrl).port)));
  const own = await Company.start(cleanup, { databaseUrl: link.rewrite(databaseUrl) });
  const app = await own.register();
  const visitor = await own.signedIn();
  const { refresh_token } = await own.connect(app, visitor);
  const { formOf, callback } = await own.consent(app, visitor);

  link.cut();
  const unavailable = "503 temporarily_unavailable: The auth server cannot answer now. Try again.";
  expect([(await app.tryRefresh(refresh_token)).outcome, (await app.post(formOf(callback))).outcome]).toEqual([
    unavailable,
    unavailable,
  ]);
  const page = await visitor.open((await app.begin()).url);
  expect([page.status, page.text]).toEqual([
    503,
    expect.stringContaining(`Reference ${page.headers.get("x-request-id")}`),
  ]);
  expect(page.html).not.toMatch(/ECONN|terminated|\.ts:\d/);
  expect((await getJson(`${own.stack.issuer}/health`)).json.failing).toEqual(["db"]);

  link.restore();
  await expect.poll(async () => (await getJson(`${own.stack.issuer}/health`)).status).toBe(200);
  expect([(await app.tryRefresh(refresh_token)).outcome, (await app.post(formOf(callback))).outcome]).toEqual([
    "200",
    "200",
  ]);
});

describe("headers", () => {
  it.each(["/sign-in", "/authorize", "/token", "/nothing", "/%zz", "/assets/logo"])(
    "on %s forbid framing and sniffing, and include a request id",
    async (path) => {
      const { headers, text } = await send(company.stack.issuer + path, { headers: { "x-request-id": "<not this>" } });
      expect(headers).toMatchObject({
        "content-security-policy": expect.stringMatching(/^default-src 'none'.*frame-ancestors 'none'/),
        "x-frame-options": "DENY",
        "x-content-type-options": "nosniff",
        "referrer-policy": "no-referrer",
        "x-request-id": expect.stringMatching(/^[0-9a-f-]{36}$/),
      });
      expect(text).not.toMatch(/\.[jt]s:\d|<script/);
      expect(
        (await send(company.stack.issuer + path, { headers: { "x-request-id": "mine-1" } })).headers["x-request-id"],
      ).toBe("mine-1");
    },
  );

  it("on an https issuer lock cookies to the host, and ask for HSTS", async () => {
    const { headers } = await send(
      `${await company.startReplica({ SCOPEWARD_ISSUER: "https://auth.example.com" })}/sign-in`,
      {},
    );
    expect(headers["set-cookie"]).toMatch(
      /^__Host-scopeward-browser=[\w-]{43}; Max-Age=\d+; Path=\/; HttpOnly; Secure; SameSite=Lax$/,
    );
    expect(headers["strict-transport-security"]).toMatch(/^max-age=/);
  });

  it.each([
    ["/.well-known/oauth-authorization-server", "*"],
    ["/.well-known/openid-configuration", "*"],
    ["/register", "*"],
    ["/token", "*"],
    ["/revoke", "*"],
    ["/introspect", undefined],
    ["/authorize", undefined],
    ["/v1/account/apps/x", undefined],
    ["/v1/admin/grants", undefined],
    ["/v1/consent/x/context", undefined],
  ])("allow CORS on %s for the origin %s", async (path, origin) => {
    const asked = {
      origin: "https://page.example",
      "access-control-request-method": "POST",
      "access-control-request-headers": "mcp-protocol-version",
    };
    const preflight = await send(company.stack.issuer + path, { method: "OPTIONS", headers: asked });
    const answer = await send(company.stack.issuer + path, { method: "POST", headers: { origin: asked.origin } });
    expect(
      [preflight, answer].map(({ headers }) => [
        headers["access-control-allow-origin"],
        headers["access-control-allow-credentials"],
      ]),
    ).toEqual(Array(2).fill([origin, undefined]));
    expect([preflight.status, preflight.headers["access-control-allow-headers"]]).toEqual(
      origin ? [204, "mcp-protocol-version"] : [404, undefined],
    );
  });

  it("on an MCP server allow CORS only for its allowedOrigins, including on refusals, and hide Origin from the server", async () => {
    const { stack } = company;
    await stack.startSidecar();
    await stack.enforce({ ...TICKETS, allowedOrigins: ["https://Page.example:443"] });
    const origin = "https://page.example";
    const token = await stack.token("reader");
    const preflight = (from: string) =>
      stack.send({
        method: "OPTIONS",
        headers: {
          origin: from,
          "access-control-request-method": "POST",
          "access-control-request-headers": "authorization, mcp-name",
        },
      });
    for (const other of ["https://page.example.evil.example", "null"]) {
      for (const { outcome, headers } of [
        await preflight(other),
        await stack.send({ token, body: toolCall("get_ticket"), headers: { origin: other } }),
      ])
        expect([outcome, headers["access-control-allow-origin"]]).toEqual(["403 origin_not_allowed", undefined]);
    }
    expect(await preflight(origin)).toMatchObject({
      status: 204,
      headers: { "access-control-allow-origin": origin, "access-control-allow-headers": "authorization, mcp-name" },
    });
    expect(stack.upstream.seen).toEqual([]);
    const shared = {
      "access-control-allow-origin": origin,
      "access-control-expose-headers": expect.stringContaining("WWW-Authenticate, Mcp-Session-Id"),
    };
    for (const bearer of [undefined, token])
      expect(
        (await stack.send({ token: bearer, body: toolCall("get_ticket"), headers: { origin } })).headers,
      ).toMatchObject(shared);
    expect(stack.upstream.seen.map(({ headers }) => headers.origin)).toEqual([undefined]);
  });
});

it("can stop advertising the iss parameter, and still sends it", async () => {
  const own = await Company.start(untilTestEnds(), { auth: { SCOPEWARD_ADVERTISE_ISS: "false" } });
  expect([company.as, own.as].map((as) => as.authorization_response_iss_parameter_supported)).toEqual([
    true,
    undefined,
  ]);
  const { callback } = await own.consent(await own.register(), await own.signedIn());
  expect(new URL(callback).searchParams.get("iss")).toBe(own.stack.issuer);
});

it("stores no usable secret in the database", async () => {
  const own = await Company.start(untilTestEnds());
  const app = await own.register({ redirect_uris: [CALLBACK], token_endpoint_auth_method: "client_secret_post" });
  const visitor = await own.signedIn();
  const local = await own.signedIn("lee");
  const first = await own.connect(app, visitor);
  const second = await app.refresh(first.refresh_token);
  const unused = await own.consent(app, local);
  const halfway = own.visitor();
  await halfway.open((await app.begin()).url);
  await halfway.press("Continue with acme");

  const dump = await dumpDatabase(own.stack.databaseUrl);
  const sealed = [...dump.matchAll(/<sealed_\w+>([^<]+)/g)].map(([, value]) =>
    Buffer.from(value, "base64").toString("latin1"),
  );
  const secrets = [
    ...[first, second].flatMap(({ access_token, refresh_token }) => [
      access_token.split(".")[2],
      ...refresh_token.split(".").slice(2),
    ]),
    ...[visitor, local].flatMap(({ cookies }) => [cookies.get("scopeward-session"), cookies.get("scopeward-browser")]),
    ...own.idp.refreshTokens,
    own.idp.authorizeRequests.at(-1).get("state"),
    unused.formOf(unused.callback).code,
    app.client.client_secret,
    app.client.registration_access_token,
    own.idp.settings.clientSecret,
    "lee's password",
    ADMIN_KEY,
    MASTER_KEY,
  ];
  expect([secrets.length, sealed.length, dump.includes("user:local:lee")]).toEqual([20, 3, true]);
  expect(secrets.filter((secret) => (dump + sealed).includes(secret))).toEqual([]);
});

it("deletes what expired more than a day ago, and nothing else", async () => {
  const own = await Company.start(untilTestEnds());
  const app = await own.register();
  const tables = ["grants", "sessions", "authorizations", "sign_in_attempts", "access_tokens", "revocations"];
  const live = async (interval: string) => {
    const visitor = await own.signedIn();
    await app.post({ token: (await own.connect(app, visitor)).access_token }, undefined, "/revoke");
    await visitor.open((await app.begin()).url);
    const halfway = own.visitor();
    await halfway.open(`${own.stack.issuer}/account`);
    await halfway.press("Continue with acme");
    for (const table of tables)
      await own.sql(`update ${table} set expires_at = now() - $1::interval where expires_at > now()`, [interval]);
  };
  await live("25 hours");
  await live("23 hours");
  await own.sql("update people set confirmed_at = now() - interval '2 days'");
  const counts = () =>
    Promise.all(
      [...tables, "people"].map(async (table) => (await own.sql(`select count(*)::int from ${table}`))[0].count),
    );
  expect(await counts()).toEqual(Array(7).fill(2));
  await own.restart();
  await expect.poll(counts).toEqual(Array(7).fill(1));
  expect(await own.sql("select subject from people")).toEqual([{ subject: "user:acme:person2" }]);
});
