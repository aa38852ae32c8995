import { decodeJwt } from "jose";
import * as oauth from "oauth4webapi";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { type App, CALLBACK, INSECURE } from "../harness/app.ts";
import { untilAuditLogSettles } from "../harness/audit-log.ts";
import { Company, TICKETS, toGroup } from "../harness/company.ts";
import { dumpDatabase, untilFileEnds } from "../harness/scratch.ts";

const teardown = untilFileEnds();
let company: Company;
let app: App;
let replicas: string[];

beforeAll(async () => {
  company = await Company.start(teardown);
  await company.stack.startSidecar();
  replicas = [company.stack.issuer, await company.startReplica()];
});
beforeEach(async () => {
  app = await company.register();
});

const atOnce = <T>(count: number, send: (replica: string) => Promise<T>) =>
  Promise.all(Array.from({ length: count }, (_, index) => send(replicas[index % 2])));
/** Moves back the time at which each refresh token of this test's grants was replaced. */
const pass = (seconds: number) =>
  company.sql(
    `update grants set refresh_retirements = array(select at - make_interval(secs => $1) from unnest(refresh_retirements) at)
     where client_id = $2`,
    [seconds, app.client.client_id],
  );

describe("with two replicas", () => {
  it("50 uses of one code at once give one success", async () => {
    const { formOf, callback } = await company.consent(app, await company.signedIn());
    const answers = await atOnce(50, (replica) => app.post(formOf(callback), replica));
    const outcomes = Map.groupBy(answers, ({ outcome }) => outcome);
    expect(Object.fromEntries([...outcomes].map(([outcome, all]) => [outcome, all.length]))).toEqual({
      200: 1,
      "400 invalid_grant: The code has been used before, so the tokens issued for it are revoked.": 49,
    });
  });

  it("five refreshes at once all succeed and converge, round after round", async () => {
    let { refresh_token: token } = await company.connect(app);
    for (let round = 0; round < 5; round++) {
      const answers = await atOnce(5, (replica) => app.tryRefresh(token, replica));
      expect(answers.map(({ outcome }) => outcome)).toEqual(Array(5).fill("200"));
      const [next, ...others] = new Set(answers.map(({ json }) => json.refresh_token));
      expect([others, next === token]).toEqual([[], false]);
      for (const { json } of answers) expect(await company.stack.call(json.access_token)).toBe("200");
      token = next;
    }
  });

  it("a late replay revokes the family, and is recorded", async () => {
    const first = await company.connect(app);
    const second = await app.refresh((await app.refresh(first.refresh_token)).refresh_token);
    await pass(60);
    expect((await app.tryRefresh(first.refresh_token, replicas[1])).outcome).toMatch(
      /^400 invalid_grant: .*replaced too long ago/,
    );
    expect((await app.tryRefresh(second.refresh_token)).outcome).toBe(
      "400 invalid_grant: The grant has been revoked: refresh_token_replayed.",
    );
    for (const { access_token } of [first, second])
      await expect.poll(() => company.stack.call(access_token)).toBe("401 token_revoked");
    expect((await company.admin("/anomalies?limit=1")).json.anomalies).toMatchObject([
      { kind: "refresh_token_replayed", clientId: app.client.client_id },
    ]);
  });

  it("no token that is issued while its grant is revoked survives", async () => {
    const { refresh_token } = await company.connect(app, await company.signedIn("lee"));
    const { json: first } = await app.tryRefresh(refresh_token);
    const racing = Array.from({ length: 40 }, (_, index) => app.tryRefresh(refresh_token, replicas[index % 2]));
    await Promise.race(racing);
    await company.admin("/revocations", { client: app.client.client_id });
    const issued = [first, ...(await Promise.all(racing)).map(({ json }) => json)].flatMap(
      ({ access_token }) => access_token ?? [],
    );
    expect(issued.length).toBeGreaterThan(1);
    for (const token of issued) await expect.poll(() => company.stack.call(token)).toBe("401 token_revoked");
  });
});

it("counts the grace period from when each token was replaced, across generations", async () => {
  const tokens = [(await company.connect(app)).refresh_token];
  for (const seconds of [25, 10, 5]) {
    tokens.push((await app.refresh(tokens.at(-1))).refresh_token);
    await pass(seconds);
  }
  for (const old of tokens.slice(0, -1)) expect((await app.refresh(old)).refresh_token).toBe(tokens.at(-1));
  await pass(25);
  expect((await app.refresh(tokens[1])).refresh_token).toBe(tokens.at(-1));
  expect((await app.tryRefresh(tokens[0])).outcome).toMatch(/replaced too long ago/);
});

it.each([
  ["0s", 0, 1, /replaced too long ago/],
  ["1h", 3000, 2, /^200$/],
])(
  "with a grace of %s, a token that was replaced %i s and %i refreshes ago gets %s",
  async (SCOPEWARD_REFRESH_GRACE, seconds, refreshes, outcome) => {
    const replica = await company.startReplica({ SCOPEWARD_REFRESH_GRACE });
    const { refresh_token } = await company.connect(app);
    let token = refresh_token;
    for (let count = 0; count < refreshes; count++) {
      const { outcome, json } = await app.tryRefresh(token, replica);
      expect(outcome).toBe("200");
      token = json.refresh_token;
    }
    await pass(seconds);
    expect((await app.tryRefresh(refresh_token, replica)).outcome).toMatch(outcome);
  },
);

describe("when the reply to a refresh is lost", () => {
  const DAY = 24 * 3600;
  /** Resolves to the token in the reply to the retry. */
  async function loseReplyAndRetry(token: string, seconds = 3600): Promise<string> {
    const lost = await app.refresh(token);
    await pass(seconds);
    const { outcome, json } = await app.tryRefresh(token, replicas[1]);
    expect([outcome, json.refresh_token]).toEqual(["200", lost.refresh_token]);
    return json.refresh_token;
  }
  const anomalies = async () =>
    (await company.admin("/anomalies")).json.anomalies.filter(({ clientId }) => clientId === app.client.client_id);

  it("the client may retry days later, as often as it must, and no anomaly is raised", async () => {
    const { refresh_token } = await company.connect(app);
    const live = await loseReplyAndRetry(refresh_token, 6 * DAY);
    for (const _ of [1, 2, 3, 4]) expect((await app.refresh(refresh_token)).refresh_token).toBe(live);
    expect(await company.stack.call((await app.refresh(live)).access_token)).toBe("200");
    expect(await anomalies()).toEqual([]);
  });

  it("a retry after seven days revokes the grant", async () => {
    const { refresh_token } = await company.connect(app);
    await app.refresh(refresh_token);
    await pass(7 * DAY);
    expect((await app.tryRefresh(refresh_token)).outcome).toMatch(/^400 invalid_grant: .*replaced too long ago/);
  });

  it("two holders who refresh alternately are detected at the fourth token in a row", async () => {
    let { refresh_token: token } = await company.connect(app);
    for (const _ of [1, 2, 3]) token = await loseReplyAndRetry(token);
    ({ refresh_token: token } = await app.refresh(token));
    for (const _ of [1, 2, 3]) token = await loseReplyAndRetry(token);
    await app.refresh(token);
    await pass(3600);
    expect((await app.tryRefresh(token)).outcome).toMatch(/^400 invalid_grant: .*its grant is revoked/);
    expect(await anomalies()).toMatchObject([{ kind: "refresh_token_replayed" }]);
  });
});

it("lets no one revoke a grant with a guess at an earlier token, or with another client's id", async () => {
  const first = await company.connect(app);
  const { refresh_token } = await app.refresh(first.refresh_token);
  await pass(60);
  expect((await app.tryRefresh(refresh_token.replace(".1.", ".0."))).outcome).toMatch(
    /^400 invalid_grant: .*not one that was issued here/,
  );
  expect((await (await company.register()).tryRefresh(first.refresh_token)).outcome).toMatch(
    /^400 invalid_grant: .*another client's/,
  );
  expect((await app.tryRefresh(refresh_token)).outcome).toBe("200");
});

it("writes nothing when a revoked token is retried", async () => {
  const { refresh_token } = await company.connect(app);
  await oauth.processRevocationResponse(
    await oauth.revocationRequest(company.as, app.client, oauth.None(), refresh_token, INSECURE),
  );
  const state = async () => [
    await dumpDatabase(company.stack.databaseUrl),
    await company.sql("select xmin, xmax from grants order by id"),
  ];
  await untilAuditLogSettles(company.stack.databaseUrl);
  const before = await state();
  for (const _ of [1, 2, 3])
    expect((await app.tryRefresh(refresh_token)).outcome).toBe(
      "400 invalid_grant: The grant has been revoked: by_client.",
    );
  expect(await state()).toEqual(before);
});

it("lasts 30 days from each use", async () => {
  const age = (days: number) =>
    company.sql("update grants set expires_at = expires_at - make_interval(days => $1) where client_id = $2", [
      days,
      app.client.client_id,
    ]);
  let { refresh_token } = await company.connect(app);
  for (const _ of [1, 2]) {
    await age(29);
    ({ refresh_token } = await app.refresh(refresh_token));
  }
  await age(30);
  expect((await app.tryRefresh(refresh_token)).outcome).toBe("400 invalid_grant: The grant has expired.");
});

it("can narrow a token, and never widens a grant", async () => {
  const wide = await company.connect(app);
  const narrowed = await app.refresh(wide.refresh_token, { scope: "tickets:read offline_access" });
  expect(narrowed.scope).toBe("tickets:read");
  expect((await app.refresh(narrowed.refresh_token)).scope).toBe("tickets:read tickets:write");

  const narrow = await company.connect(app, undefined, { scope: "tickets:read" });
  const asked = await app.refresh(narrow.refresh_token, { scope: "tickets:read tickets:write" });
  expect([asked.scope, decodeJwt(asked.access_token).aud]).toEqual(["tickets:read", company.stack.url]);
  expect((await app.tryRefresh(asked.refresh_token, undefined, { scope: "tickets:admin" })).outcome).toMatch(
    /^400 invalid_scope: A refresh cannot widen/,
  );
});

it("follows policy, and works again if a grant that was taken away comes back", async () => {
  const first = await company.connect(app);
  await company.stack.putServer({ ...TICKETS, grants: [toGroup("support", "tickets:read")] });
  const { scope, refresh_token } = await app.refresh(first.refresh_token);
  expect(scope).toBe("tickets:read");
  await company.stack.putServer({ ...TICKETS, grants: [] });
  expect((await app.tryRefresh(refresh_token)).outcome).toMatch(/^400 invalid_grant: Policy no longer grants/);
  await company.stack.putServer(TICKETS);
  expect((await app.refresh(refresh_token)).scope).toBe("tickets:read tickets:write");
});

it("outlasts a restart and a change of every signing key", async () => {
  const { refresh_token } = await company.connect(app);
  await company.admin("/keys/rotate", { revokeAll: true });
  await company.restart();
  const { access_token } = await app.refresh(refresh_token);
  await expect.poll(() => company.stack.call(access_token)).toBe("200");
});

it("can be introspected only by its own client, and only if that client has a secret", async () => {
  const metadata = { redirect_uris: [CALLBACK], token_endpoint_auth_method: "client_secret_basic" };
  const owner = await company.register(metadata);
  const other = await company.register(metadata);
  const tokens = await company.connect(owner, await company.signedIn("lee"));
  const ask = async ({ as, client, authentication }: App, token: string) =>
    oauth.processIntrospectionResponse(
      as,
      client,
      await oauth.introspectionRequest(as, client, authentication, token, INSECURE),
    );
  expect(await ask(owner, tokens.access_token)).toMatchObject({ active: true, username: "lee", sub: "user:local:lee" });
  expect(await ask(owner, tokens.refresh_token)).toMatchObject({ active: true, scope: tokens.scope });
  for (const token of [tokens.access_token, tokens.refresh_token]) {
    expect(await ask(other, token)).toEqual({ active: false });
    expect((await app.post({ token }, undefined, "/introspect")).outcome).toMatch(
      /^401 invalid_client: A public client/,
    );
    expect((await app.post({ token }, undefined, "/revoke")).outcome).toMatch(/^400 unauthorized_client/);
  }
});

it("can be made at /token on the MCP server's origin, which the server never sees", async () => {
  const { origin } = new URL(company.stack.url);
  const confidential = await company.register({
    redirect_uris: [CALLBACK],
    token_endpoint_auth_method: "client_secret_basic",
  });
  const { refresh_token } = await company.connect(confidential);
  company.stack.upstream.reset();
  const as = { ...company.as, token_endpoint: `${origin}/token` };
  const basic = oauth.ClientSecretBasic(String(confidential.client.client_secret));
  const response = await oauth.refreshTokenGrantRequest(as, confidential.client, basic, refresh_token, INSECURE);
  expect(response.headers.get("cache-control")).toBe("no-store");
  expect((await oauth.processRefreshTokenResponse(as, confidential.client, response)).scope).toContain("tickets:read");
  expect((await confidential.tryRefresh(refresh_token, origin)).outcome).toMatch(/^401 invalid_client/);
  expect((await app.tryRefresh("x".repeat(20_000), origin)).outcome).toMatch(/^413 invalid_request: .*16 KiB/);
  await company.stack.auth.stop();
  expect((await app.tryRefresh(refresh_token, origin)).outcome).toMatch(/^503 temporarily_unavailable/);
  expect(company.stack.upstream.seen).toEqual([]);
  await company.restart();
});

it("a refresh that cannot be audited does not consume the token, however late the retry", async () => {
  const { refresh_token: token } = await company.connect(app);
  await untilAuditLogSettles(company.stack.databaseUrl);
  await company.sql("alter table audit_chains add constraint broken check (false) not valid");
  const { outcome } = await app.tryRefresh(token);
  await company.sql("alter table audit_chains drop constraint broken");
  expect(outcome).toMatch(/^503 temporarily_unavailable/);
  await pass(3600);
  expect((await app.tryRefresh(token)).outcome).toBe("200");
});
