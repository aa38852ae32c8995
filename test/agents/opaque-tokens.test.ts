import { beforeAll, beforeEach, expect, it } from "vitest";
import { exchange, newKey, via } from "../harness/agents.ts";
import { postForm, scrape, toolCall } from "../harness/calls.ts";
import { Company, TICKETS, toGroup } from "../harness/company.ts";
import { dumpDatabase, untilFileEnds } from "../harness/scratch.ts";
import { type Stack, secretOf } from "../harness/stack.ts";

const teardown = untilFileEnds();
const OPAQUE = { ...TICKETS, tokens: { format: "Opaque" } };
let company: Company;
let stack: Stack;
beforeAll(async () => {
  company = await Company.start(teardown);
  stack = company.stack;
  await stack.putServer(OPAQUE);
  await stack.startSidecar();
});
beforeEach(() => stack.upstream.reset());

const tokenOf = (client: string) => stack.token(client);
const lookUps = async () =>
  Number(
    /duration_seconds_count{route="[^"]*resolve",status="200"} (\d+)/.exec(await scrape(stack.auth.metricsPort))?.[1] ??
      0,
  );

it("an opaque token is looked up once, is not stored in clear, can be introspected, and is revoked at once", async () => {
  const token = await tokenOf("reader");
  const before = await lookUps();
  expect(token).toMatch(/^swo_[\w-]{65}$/);
  expect(await Promise.all(Array.from({ length: 10 }, () => stack.call(token)))).toEqual(Array(10).fill("200"));
  expect([await stack.call(token, "purge"), (await lookUps()) - before]).toEqual(["200 not_granted", 1]);
  expect(stack.upstream.seen[0].headers["x-scopeward-subject"]).toBe("client:support/reader");
  expect(await dumpDatabase(stack.databaseUrl)).not.toContain(token.slice(4, 40));
  expect((await stack.post("/introspect", "reader", { token })).json).toMatchObject({ active: true, aud: stack.url });
  await stack.post("/revoke", "reader", { token });
  await expect.poll(() => stack.call(token)).toBe("401 token_revoked");
  expect((await stack.post("/introspect", "reader", { token })).json).toEqual({ active: false });
});

it("refuses a forged token or another server's with no look-up, and an expired token with one look-up", async () => {
  await stack.putServer({ ...OPAQUE, name: "other", url: "https://other.example/mcp" });
  const foreign = await stack.token("reader", { resource: "https://other.example/mcp" });
  const expired = await tokenOf("reader");
  const before = await lookUps();
  await company.sql("update access_tokens set expires_at = now() where content->'claims'->>'aud' = $1", [stack.url]);
  for (const token of [`swo_${"A".repeat(65)}`, foreign, expired, expired])
    expect(await stack.call(token)).toBe("401 unknown_token");
  expect([(await lookUps()) - before, stack.upstream.seen]).toEqual([1, []]);
});

it("an opaque token can be bound to a DPoP key", async () => {
  const key = await newKey();
  const url = `${stack.issuer}/token`;
  const form = {
    grant_type: "client_credentials",
    resource: stack.url,
    client_id: "reader.support",
    client_secret: secretOf("reader"),
  };
  const token = (await postForm(url, form, { dpop: await key.prove(url) })).json.access_token;
  expect([await stack.call(token), stack.upstream.seen]).toEqual(["401 dpop_required", []]);
  const headers = { authorization: `DPoP ${token}`, dpop: await key.prove(stack.url, token) };
  expect((await stack.send({ headers, body: toolCall("get_ticket") })).outcome).toBe("200");
});

it("while the auth server is unavailable, a cached opaque token works and an uncached one gets 503", async () => {
  const seen = await tokenOf("reader");
  const unseen = await tokenOf("reader");
  await stack.call(seen);
  await stack.auth.stop();
  stack.upstream.reset();
  expect([await stack.call(unseen), stack.upstream.seen]).toEqual(["503 auth_server_unavailable", []]);
  expect(await stack.call(seen)).toBe("200");
  await stack.startAuth(company.variables);
  await expect.poll(() => stack.call(unseen)).toBe("200");
});

it("lets a person in 500 groups sign in, call and delegate, and policy sees the last of them", async () => {
  const groups = Array.from({ length: 500 }, (_, at) => `cn=project-${at},ou=groups,dc=example,dc=com`);
  await stack.putClient("worker", { grantTypes: ["token_exchange"] });
  await stack.enforce({
    ...TICKETS,
    grants: [toGroup(groups[499], "tickets:write"), via(["worker"], groups[498], "tickets:read")],
  });
  const app = await company.register();
  const { access_token, refresh_token } = await company.connect(app, await company.signedIn(company.addUser(groups)));
  const tokens = [
    access_token,
    (await app.refresh(refresh_token)).access_token,
    (await exchange(stack, "worker", access_token)).token,
  ];
  expect(tokens.map(({ length }) => length)).toEqual([69, 69, 69]);
  expect(await Promise.all(tokens.map((token) => stack.call(token, "close_ticket")))).toEqual([
    "200",
    "200",
    "200 not_granted",
  ]);
  const { headers } = stack.upstream.seen[0];
  const sent = String(headers["x-scopeward-groups"]).split(",").map(decodeURIComponent);
  expect([sent.slice(0, 2), sent.length + Number(headers["x-scopeward-groups-omitted"])]).toEqual([
    groups.slice(498),
    500,
  ]);

  await company.sql(
    "insert into sidecar_reports (server_ref, pod_uid, policy_version) values ('support/tickets', 'of-an-older-release', 'v')",
  );
  expect((await app.refresh(refresh_token)).access_token.split(".")).toHaveLength(3);
});

it("revoking all signing keys invalidates opaque tokens", async () => {
  await stack.enforce(OPAQUE);
  const seen = await tokenOf("reader");
  const unseen = await tokenOf("reader");
  expect(await stack.call(seen)).toBe("200");
  await company.admin("/keys/rotate", { revokeAll: true });
  await expect.poll(() => stack.call(seen)).toBe("401 unknown_key");
  expect(await stack.call(unseen)).toBe("401 unknown_token");
});
