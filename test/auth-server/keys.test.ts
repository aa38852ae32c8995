import { decodeProtectedHeader } from "jose";
import pg from "pg";
import { expect, it, vi } from "vitest";
import { getJson } from "../harness/calls.ts";
import { run, SCOPEWARD } from "../harness/process.ts";
import { eventually, query, untilTestEnds } from "../harness/scratch.ts";
import { ADMIN_KEY, Stack } from "../harness/stack.ts";

const publishedKeys = async (stack: Stack) =>
  (await getJson(`${stack.issuer}/.well-known/jwks.json`)).json.keys.map(({ kid }) => kid);
const kidOf = (token: string) => decodeProtectedHeader(token).kid;
const ageKeysBy = (stack: Stack, time: string) =>
  query(stack.databaseUrl, "update signing_keys set signs_from = signs_from - $1::interval", [time]);

function rotate(stack: Stack, body: object, key = ADMIN_KEY) {
  const headers = { authorization: `Bearer ${key}`, "content-type": "application/json" };
  return fetch(`${stack.issuer}/v1/admin/keys/rotate`, { method: "POST", headers, body: JSON.stringify(body) });
}

it("publishes a key before it signs, and keeps the old one until its tokens have expired", async () => {
  const stack = await Stack.withSidecar(untilTestEnds());
  await stack.startReplica();
  const early = await stack.token("reader");

  await ageKeysBy(stack, "720 hours");
  await expect.poll(() => publishedKeys(stack)).toHaveLength(2);
  const [old, next] = await publishedKeys(stack);
  expect(kidOf(await stack.token("reader"))).toBe(old);

  await stack.enforce({ displayName: "so the feed has been read since" });
  await ageKeysBy(stack, "11 minutes");
  const late = await stack.token("reader");
  expect(kidOf(late)).toBe(next);
  expect([await stack.call(early), await stack.call(late)]).toEqual(["200", "200"]);

  await ageKeysBy(stack, "25 hours");
  await expect.poll(() => publishedKeys(stack)).toEqual([next]);
  await expect.poll(() => stack.call(early)).toBe("401 unknown_key");
  expect(await stack.call(late)).toBe("200");
});

it.each(["RS256", "PS256", "EdDSA"])("signs with %s by setting, and the sidecar verifies it", async (alg) => {
  const stack = await Stack.start(untilTestEnds(), { auth: { SCOPEWARD_SIGNING_ALGORITHM: alg } });
  await stack.startSidecar();
  const token = await stack.token("reader");
  expect(decodeProtectedHeader(token).alg).toBe(alg);
  expect(await stack.call(token)).toBe("200");
});

it("lets an admin, and no one else, rotate early or revoke every token", async () => {
  const stack = await Stack.withSidecar(untilTestEnds());
  const token = await stack.token("reader");
  expect((await rotate(stack, { revokeAll: true }, token)).status).toBe(401);
  expect((await rotate(stack, { revokeall: true })).status).toBe(400);
  expect((await (await rotate(stack, {})).json()).keys).toHaveLength(2);
  expect(await stack.call(token)).toBe("200");

  expect((await (await rotate(stack, { revokeAll: true })).json()).keys).toHaveLength(1);
  await expect.poll(() => stack.call(token)).toBe("401 unknown_key");
  expect(await stack.call(await stack.token("reader"))).toBe("200");

  const keyless = await stack.startReplica({ SCOPEWARD_ADMIN_KEYS: "" });
  expect((await getJson(`http://127.0.0.1:${keyless.port}/v1/admin/keys`, { authorization: "Bearer " })).status).toBe(
    503,
  );
});

it("creates one schema and one key when several replicas start together on an empty database", async () => {
  const stack = await Stack.start(untilTestEnds());
  await stack.auth.stop();
  await query(stack.databaseUrl, "drop schema public cascade; create schema public");
  await Promise.all([stack.startAuth(), stack.startReplica(), stack.startReplica(), stack.startReplica()]);
  expect(await publishedKeys(stack)).toHaveLength(1);
});

it("does not start with another master key, and changes nothing", async () => {
  const stack = await Stack.start(untilTestEnds());
  const before = await publishedKeys(stack);
  const wrong = { SCOPEWARD_MASTER_KEY: "x".repeat(32), SCOPEWARD_SIGNING_ALGORITHM: "EdDSA" };
  await expect(stack.startReplica(wrong)).rejects.toThrow(/master key does not open/);
  await eventually(async () => expect(await publishedKeys(stack)).toEqual(before));
});

it("names every invalid setting, shows no secret, and exits with 1", async () => {
  const env = {
    DATABASE_URL: "mysql://u:hunter2@db",
    SCOPEWARD_ISSUER: "https://auth.example.com/path",
    SCOPEWARD_SIGNING_ALGORITHM: "HS256",
    SCOPEWARD_LISTEN: "80",
    SCOPEWARD_PORT: "tcp://service-link",
  };
  const { code, stderr } = await run(SCOPEWARD, ["auth-server"], { env });
  expect(code).toBe(1);
  expect(stderr.match(/^ {2}\w+/gm).map((name) => name.trim())).toEqual([
    "DATABASE_URL",
    "SCOPEWARD_ISSUER",
    "SCOPEWARD_MASTER_KEY",
    "SCOPEWARD_LISTEN",
    "SCOPEWARD_SIGNING_ALGORITHM",
    "SCOPEWARD_FEED_TLS_DIR",
  ]);
  expect(stderr).not.toContain("hunter2");
});

it("reads the keys at most 100 times a second, however many callers ask for them", async () => {
  const stack = await Stack.start(untilTestEnds(), { isEmpty: true });
  const queries = vi.spyOn(pg.Client.prototype, "query");
  untilTestEnds().defer(() => queries.mockRestore());
  const began = performance.now();
  const ask = async () => {
    for (let count = 0; count < 10; count++) expect(await publishedKeys(stack)).toHaveLength(1);
  };
  await Promise.all(Array.from({ length: 50 }, ask));
  const reads = queries.mock.calls.filter(([text]) => String(text).startsWith('select "public_key"')).length;
  expect(reads).toBeGreaterThan(0);
  // Timers may fire a little early.
  expect(reads).toBeLessThan(2 + (performance.now() - began) / 8);
});
