import { randomBytes, randomUUID } from "node:crypto";
import { connect, createServer } from "node:net";
import { hashGeneratedSecret } from "@scopeward/auth-server/catalog";
import { listen } from "@scopeward/core";
import { Agent } from "undici";
import { beforeAll, expect, it } from "vitest";
import { MasterKey } from "../../auth-server/src/platform/keys/master-key.ts";
import { type App, CALLBACK } from "../harness/app.ts";
import { scrape } from "../harness/calls.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { startServer } from "../harness/process.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { ADMIN_KEY, grant, MASTER_KEY, secretOf } from "../harness/stack.ts";
import { startTokenReviewServer, withWrongSignature } from "../harness/token-review-server.ts";

// Each row sends refused requests from an address of its own to a real auth server, and counts what they cost.
// `REFUSALS=1000` prints the costs of that many.
const REQUESTS = Number(process.env.REFUSALS ?? 500);
const CONCURRENCY = 16;
/** The tables that requests read. Background jobs read others. */
const LOOKUP =
  /(from|into|update) "?(clients|outside_clients|grants|sessions|people|authorizations|device_codes|access_tokens)\b|select "public_key"/g;

interface Call {
  path: string;
  isFeed?: boolean;
  headers?: Record<string, string>;
  form?: Record<string, string>;
  json?: object;
}

const teardown = untilFileEnds();
const agent = new Agent();
let company: Company;
let auth: Awaited<ReturnType<typeof startServer>>;
let api: Awaited<ReturnType<typeof startTokenReviewServer>>;
let app: App;
let queries = 0;
let credentials: Record<string, string>;

/** Resolves to the URL of a relay to Postgres that counts lookups. */
async function countingRelay(databaseUrl: string): Promise<string> {
  const relay = createServer({ noDelay: true }, (downstream) => {
    const upstream = connect({ port: Number(new URL(databaseUrl).port), host: "127.0.0.1", noDelay: true });
    downstream.on("data", (chunk) => {
      queries += chunk.toString("latin1").match(LOOKUP)?.length ?? 0;
    });
    downstream.on("error", () => upstream.destroy()).pipe(upstream);
    upstream.on("error", () => downstream.destroy()).pipe(downstream);
  });
  const port = await listen(relay as never, { host: "127.0.0.1", port: 0 }, "a test");
  teardown.defer(() => relay.close());
  return Object.assign(new URL(databaseUrl), { port }).href;
}

beforeAll(async () => {
  teardown.defer(() => agent.destroy());
  [company, api] = await Promise.all([Company.start(teardown), startTokenReviewServer(teardown)]);
  const { stack } = company;
  await stack.putClient("pod", { authentication: { serviceAccount: { name: "default" } } }, []);
  await stack.putServer({ ...TICKETS, grants: [...TICKETS.grants, grant("pod", "tickets:read")] });
  app = await company.register();
  const visitor = await company.signedIn("lee");
  const revoked = await company.connect(app, visitor);
  const live = await company.connect(app, await company.signedIn());
  await app.post({ token: revoked.refresh_token }, undefined, "/revoke");
  const { client } = await company.register({
    redirect_uris: [CALLBACK],
    token_endpoint_auth_method: "client_secret_post",
  });
  credentials = {
    revokedRefreshToken: revoked.refresh_token,
    revokedAccessToken: revoked.access_token,
    liveRefreshToken: live.refresh_token,
    session: visitor.cookies.get("scopeward-session"),
    registeredId: client.client_id,
    registeredSecret: String(client.client_secret),
    feedToken: await api.token(),
    deletedFeedToken: await api.token({ isDeleted: true }),
    expiredFeedToken: await api.token({ expiresIn: "-1h" }),
    assertion: await api.token({ audience: stack.issuer }),
    deletedAssertion: await api.token({ audience: stack.issuer, isDeleted: true }),
  };
  await stack.auth.stop();
  auth = await startServer("auth-server", {
    ...company.variables,
    DATABASE_URL: await countingRelay(stack.databaseUrl),
    SCOPEWARD_ISSUER: stack.issuer,
    SCOPEWARD_MASTER_KEY: MASTER_KEY,
    SCOPEWARD_ADMIN_KEYS: ADMIN_KEY,
    SCOPEWARD_LISTEN: new URL(stack.issuer).host,
    SCOPEWARD_FEED_LISTEN: "127.0.0.1:0",
    SCOPEWARD_METRICS_LISTEN: "127.0.0.1:0",
    SCOPEWARD_FEED_POLL_INTERVAL: "1h",
    SCOPEWARD_TRUSTED_PROXIES: "127.0.0.1",
    // No URL that a row names is fetched.
    SCOPEWARD_CLIENT_DOCUMENTS: "false",
    SCOPEWARD_KUBERNETES_URL: api.access.url,
    SCOPEWARD_KUBERNETES_CA_FILE: api.access.caFile,
    SCOPEWARD_KUBERNETES_TOKEN_FILE: api.access.tokenFile,
    // Low, so that a few hundred requests exceed the per-address limit, which is 30 times as high.
    SCOPEWARD_LIMIT_AUTHORIZE: "3",
    SCOPEWARD_LIMIT_OTHER: "5",
    SCOPEWARD_LIMIT_TOKEN_FAILURES: "5",
  });
  teardown.defer(() => auth.stop("SIGKILL"));
});

/** The address is only ever a header: nothing is sent to it. */
async function send({ path, isFeed, headers, form, json }: Call, address: string): Promise<number> {
  const type = form ? "application/x-www-form-urlencoded" : json && "application/json";
  const { statusCode, body } = await agent.request({
    origin: `http://127.0.0.1:${isFeed ? auth.ports.feedPort : auth.ports.port}`,
    path,
    method: type ? "POST" : "GET",
    headers: { "x-forwarded-for": address, ...(type && { "content-type": type }), ...headers },
    body: form ? `${new URLSearchParams(form)}` : JSON.stringify(json),
  });
  await body.dump();
  return statusCode;
}

async function totals() {
  // The log is written in order, so this line comes after all the others.
  const marker = randomUUID();
  await send(
    {
      path: "/v1/admin/keys/rotate",
      json: {},
      headers: { authorization: `Bearer ${ADMIN_KEY}`, "x-request-id": marker },
    },
    "192.0.2.1",
  );
  await auth.line("stderr", new RegExp(marker));
  const [{ count }] = await company.sql(
    "select count(*)::int from audit_events where type <> 'keys.rotated' and details->>'count' is null",
  );
  const series = (await scrape(auth.ports.metricsPort)).match(/^scopeward_\w+(_total|_count)\{/gm).length;
  // The lines with counts come every ten seconds, for earlier rows too.
  const lines = auth.stderr.filter((line) => !line.includes('"count":')).length;
  return { events: count, reviews: api.reviews, queries, lines, series };
}

const secret = () => randomBytes(32).toString("base64url");
const token = (form: Record<string, string>): Call => ({ path: "/token", form });
const asReader = (client_secret: string) => ({ client_id: "reader.support", client_secret });
const asApp = (form: Record<string, string>) => ({ client_id: app.client.client_id, ...form });
const forItself = (form: Record<string, string>) => token({ grant_type: "client_credentials", ...form });
const refresh = (refresh_token: string) => token(asApp({ grant_type: "refresh_token", refresh_token }));
const asPod = (client_assertion: string) =>
  forItself({ client_assertion, client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer" });
const withCookie = (path: string, cookie: string): Call => ({ path, headers: { cookie: `scopeward-${cookie}` } });
const wrongName = (username: string, browser: string): Call => ({
  ...withCookie("/sign-in", `browser=${browser}`),
  form: {
    form_token: new MasterKey(MASTER_KEY).derive("form", hashGeneratedSecret(browser), ""),
    username,
    password: "x",
  },
});
const atFeed = (credential: string): Call => ({
  path: "/v1/feed/support/tickets/limits",
  isFeed: true,
  headers: { authorization: `Bearer ${credential}` },
  json: { demands: [{ key: "k", calls: 1e6, perMs: 1000, count: 1 }] },
});

const READER = () => forItself(asReader(secretOf("reader")));
const REFRESH = () => refresh(credentials.liveRefreshToken);
const SIDECAR = async () => atFeed(await api.token());
const POD = async () => asPod(await api.token({ audience: company.stack.issuer }));
const ADMIN = (): Call => ({ path: "/v1/admin/keys", headers: { authorization: `Bearer ${ADMIN_KEY}` } });
const PERSON = () => withCookie("/v1/account/accounts", `session=${credentials.session}`);

/** A title, the status of the first refusal, the refused request, and one from the same address that must still work. */
const ROWS: [string, number, (index: number) => Call, (() => Call | Promise<Call>)?][] = [
  ["/token, unknown clients", 401, (index) => forItself({ client_id: `ghost-${index}`, client_secret: "x" }), READER],
  [
    "/token, unknown registrations",
    401,
    () => forItself({ client_id: `mcp_client.${randomBytes(16).toString("hex")}` }),
    READER,
  ],
  ["/token, wrong secrets", 401, () => forItself(asReader(secret())), READER],
  [
    "/token, unknown resources",
    400,
    (index) => forItself({ ...asReader(secretOf("reader")), resource: `https://mcp.example/${index}` }),
  ],
  [
    "/token, made-up codes",
    400,
    () => token(asApp({ grant_type: "authorization_code", code: secret(), code_verifier: secret() })),
    REFRESH,
  ],
  ["/token, made-up refresh tokens", 400, () => refresh(secret()), REFRESH],
  ["/token, a revoked refresh token", 400, () => refresh(credentials.revokedRefreshToken), REFRESH],
  ["/token, forged service-account tokens", 401, (index) => asPod(withWrongSignature(credentials.assertion, index))],
  ["/token, a deleted pod's token", 401, () => asPod(credentials.deletedAssertion), POD],
  [
    "/device_authorization, wrong secrets",
    401,
    () => ({ path: "/device_authorization", form: asReader(secret()) }),
    READER,
  ],
  ["/v1/delegations, wrong secrets", 401, () => ({ path: "/v1/delegations", json: asReader(secret()) }), READER],
  [
    "/introspect, wrong secrets",
    401,
    () => ({ path: "/introspect", form: { ...asReader(secret()), token: "x" } }),
    READER,
  ],
  [
    "/introspect, a registered client's made-up tokens",
    200,
    () => ({
      path: "/introspect",
      form: { client_id: credentials.registeredId, client_secret: credentials.registeredSecret, token: secret() },
    }),
    READER,
  ],
  ["/revoke, made-up tokens", 200, () => ({ path: "/revoke", form: asApp({ token: secret() }) }), READER],
  [
    "/revoke, a revoked token",
    200,
    () => ({ path: "/revoke", form: asApp({ token: credentials.revokedRefreshToken }) }),
    READER,
  ],
  [
    "/revoke, a revoked access token",
    200,
    () => ({ path: "/revoke", form: asApp({ token: credentials.revokedAccessToken }) }),
    READER,
  ],
  [
    "/authorize, unknown clients",
    400,
    () => withCookie(`/authorize?client_id=${secret()}`, `browser=${secret()}`),
    READER,
  ],
  [
    "/register, wrong metadata",
    400,
    (index) => ({ path: "/register", json: { client_name: `${index}`, redirect_uris: 1 } }),
  ],
  ["/register/:id, wrong tokens", 401, () => ({ path: `/register/${credentials.registeredId}` })],
  ["/device, wrong codes", 404, () => withCookie("/device?user_code=BCDF-GHJK", `browser=${secret()}`)],
  ["/consent, made-up ids", 400, () => withCookie(`/consent/${secret()}`, `browser=${secret()}`)],
  ["/v1/consent, made-up ids", 404, () => ({ path: `/v1/consent/${secret()}/context` })],
  ["/v1/account, made-up sessions", 401, () => withCookie("/v1/account/accounts", `session=${secret()}`), PERSON],
  ["/admin, someone who is not an admin", 403, () => withCookie("/admin", `session=${credentials.session}`)],
  ["/sign-in, wrong names", 403, (index) => wrongName(`name-${index}`, secret())],
  [
    "/v1/admin, wrong keys",
    401,
    () => ({ path: "/v1/admin/grants", headers: { authorization: `Bearer ${secret()}` } }),
    ADMIN,
  ],
  ["unknown paths", 404, () => ({ path: `/${secret()}` })],
  ["the feed, junk", 401, () => atFeed(secret()), SIDECAR],
  ["the feed, an expired token", 401, () => atFeed(credentials.expiredFeedToken), SIDECAR],
  ["the feed, a deleted pod's token", 401, () => atFeed(credentials.deletedFeedToken), SIDECAR],
  ["the feed, forged tokens", 401, (index) => atFeed(withWrongSignature(credentials.feedToken, index)), SIDECAR],
];

it.each(ROWS.map((row, at) => [row[0], row, `198.51.100.${at + 1}`] as const))(
  "bounds the cost of refusals: %s",
  async (title, [, status, refused, other], address) => {
    if (other === PERSON) expect(await send(PERSON(), address)).toBe(200);
    const before = await totals();
    const began = performance.now();
    expect(await send(refused(0), address)).toBe(status);
    const queriesEach = Math.max(2, queries - before.queries);
    let sent = 1;
    let validRequest = Promise.resolve(200);
    const flood = async () => {
      while (sent < REQUESTS) {
        if (++sent === REQUESTS - 50 && other)
          validRequest = Promise.resolve(other()).then((call) => send(call, address));
        expect(await send(refused(sent), address)).toBeOneOf([status, 429]);
      }
    };
    await Promise.all(Array.from({ length: CONCURRENCY }, flood));
    expect(await validRequest).toBe(200);

    const after = await totals();
    const seconds = (performance.now() - began) / 1000;
    const cost = Object.fromEntries(Object.entries(after).map(([name, total]) => [name, total - before[name]]));
    if (process.env.REFUSALS) console.log(title, JSON.stringify(cost), seconds.toFixed(1));
    const bounds = {
      events: 62 + seconds,
      reviews: 22 + seconds,
      queries: queriesEach * (110 + 25 * seconds),
      lines: 63 + seconds,
      series: 10,
    };
    expect(Object.entries(cost).filter(([name, count]) => count > bounds[name])).toEqual([]);
  },
);
