import { randomUUID } from "node:crypto";
import { SignJWT } from "jose";
import { beforeAll, expect, it } from "vitest";
import { ASSERTION_TYPE, DEVICE_CODE, JWT_BEARER, newKey, outcomeOf } from "../harness/agents.ts";
import { getJson, postForm } from "../harness/calls.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { Process } from "../harness/process.ts";
import { HAS_REDIS } from "../harness/programs.ts";
import { reservePort, scratchFolder, untilFileEnds } from "../harness/scratch.ts";
import { grant, secretOf } from "../harness/stack.ts";

const teardown = untilFileEnds();
let company: Company;
let variables: Record<string, string>;
let key: Awaited<ReturnType<typeof newKey>>;

beforeAll(async () => {
  company = await Company.start(teardown);
  variables = { SCOPEWARD_OIDC_PROVIDERS: JSON.stringify([{ ...company.idp.settings, acceptIdJag: true }]) };
  await company.restart(variables);
  key = await newKey();
  await company.stack.putServer({ ...TICKETS, grants: [...TICKETS.grants, grant("signer", "tickets:read")] });
  await company.stack.putClient("editor", { grantTypes: ["jwt_bearer"] });
  await company.stack.putClient("signer", { authentication: { jwks: { keys: [key.jwk] } } }, []);
});

/** Sends the very same request each time, and resolves to its outcome. */
type Send = (origin?: string) => Promise<string>;

function sender(form: object, headers?: Record<string, string>, path = "/token"): Send {
  return async (origin = company.stack.issuer) => outcomeOf(await postForm(origin + path, form, headers));
}

/** While `work` runs, writes to these tables fail unless the row meets the table's condition. */
async function whileBroken<T>(tables: Record<string, string>, work: () => Promise<T>): Promise<T> {
  for (const [table, condition] of Object.entries(tables))
    await company.sql(`alter table ${table} add constraint broken check (${condition}) not valid`);
  try {
    return await work();
  } finally {
    for (const table of Object.keys(tables)) await company.sql(`alter table ${table} drop constraint broken`);
  }
}

async function idJagForm(): Promise<object> {
  const { issuer, url } = company.stack;
  const claims = { sub: "u1", client_id: "editor.support", resource: url, groups: ["support"], jti: randomUUID() };
  const assertion = await new SignJWT({ iss: company.idp.issuer, aud: issuer, ...claims })
    .setIssuedAt()
    .setExpirationTime("5m")
    .setProtectedHeader({ alg: "RS256", typ: "oauth-id-jag+jwt" })
    .sign(company.idp.privateKey);
  return { grant_type: JWT_BEARER, assertion, client_id: "editor.support", client_secret: secretOf("editor") };
}

async function withIdJag(): Promise<Send> {
  return sender(await idJagForm());
}

async function withAssertion(form: object = { grant_type: "client_credentials" }, path?: string): Promise<Send> {
  const client_assertion = await key.sign({ iss: "signer.support", sub: "signer.support", aud: company.stack.issuer });
  return sender({ ...form, client_assertion, client_assertion_type: ASSERTION_TYPE }, undefined, path);
}

async function withProof(): Promise<Send> {
  const form = { grant_type: "client_credentials", client_id: "reader.support", client_secret: secretOf("reader") };
  return sender(form, { dpop: await key.prove(`${company.stack.issuer}/token`) });
}

async function withCode(): Promise<Send> {
  const app = await company.register();
  const { formOf, callback } = await company.consent(app, await company.signedIn("lee"));
  return sender({ client_id: app.client.client_id, ...formOf(callback) });
}

async function withDeviceCode(): Promise<Send> {
  const app = await company.register({ grant_types: [DEVICE_CODE], redirect_uris: [] }, "unused");
  const { json } = await app.post({ resource: company.stack.url }, undefined, "/device_authorization");
  const visitor = await company.signedIn("lee");
  await visitor.open(json.verification_uri_complete);
  await visitor.press("Allow");
  return sender({ client_id: app.client.client_id, grant_type: DEVICE_CODE, device_code: json.device_code });
}

const NO_AUDIT_LOG = { audit_chains: "false" };
/** Simulates an outage that begins in mid-request: a code can be consumed, but not restored. */
const NO_UNDO = { ...NO_AUDIT_LOG, grants: "last_used_at is not null" };

it.each([
  ["an ID-JAG, when the audit log fails", withIdJag, NO_AUDIT_LOG],
  ["an ID-JAG, when its grant cannot be stored", withIdJag, { grants: "false" }],
  ["a client assertion", withAssertion, NO_AUDIT_LOG],
  ["a client assertion at /introspect", () => withAssertion({ token: "any" }, "/introspect"), NO_AUDIT_LOG],
  ["a DPoP proof", withProof, NO_AUDIT_LOG],
  ["an authorization code", withCode, NO_UNDO],
  ["a device code", withDeviceCode, NO_UNDO],
])("a 503 does not use up %s, which then works once", async (_name, prepare, tables) => {
  const send = await prepare();
  expect(await whileBroken(tables, send)).toMatch(/^503 temporarily_unavailable/);
  expect(await send()).toBe("200");
  expect(await whileBroken(NO_AUDIT_LOG, send)).toMatch(/^40[01] .*used before/);
  expect(await send()).toMatch(/^40[01] .*(used before|revoked)/);
});

it("a 503 does not use up the ID-JAG of a request that a sidecar has relayed", async () => {
  const form = await idJagForm();
  const relay = sender(form, { authorization: "Bearer support" }, "/v1/feed/support/tickets/token");
  const send = () => relay(`http://127.0.0.1:${company.stack.feedPort}`);
  expect(await whileBroken(NO_AUDIT_LOG, send)).toMatch(/^503 temporarily_unavailable/);
  expect(await send()).toBe("200");
  expect(await send()).toMatch(/^400 invalid_grant: .*used before/);
});

it.skipIf(!HAS_REDIS)("with Redis, the retry after a 503 or a 429 may go to another replica", async () => {
  const port = String(await reservePort());
  const redis = new Process("redis-server", ["--port", port, "--bind", "127.0.0.1"], {}, scratchFolder(teardown));
  teardown.defer(() => redis.stop("SIGKILL"));
  await redis.line("stdout", /Ready to accept/);
  const withRedis = { ...variables, REDIS_URL: `redis://127.0.0.1:${port}` };
  const first = await company.startReplica({ ...withRedis, SCOPEWARD_LIMIT_TOKEN_FAILURES: "1" });
  const second = await company.startReplica(withRedis);
  for (const origin of [first, second])
    await expect.poll(async () => (await getJson(`${origin}/health`)).json.failing ?? []).toEqual([]);

  const send = await withIdJag();
  expect(await whileBroken(NO_AUDIT_LOG, () => send(first))).toMatch(/^503 temporarily_unavailable/);
  expect(await send(second)).toBe("200");
  expect(await send(first)).toMatch(/^400 invalid_grant: .*used before/);

  const wrong = { grant_type: "client_credentials", scope: "invented" };
  expect(await (await withAssertion(wrong))(first)).toMatch(/^400 invalid_scope/);
  const limited = await withAssertion(wrong);
  expect(await limited(first)).toMatch(/^429 too_many_requests/);
  expect(await limited(second)).toMatch(/^400 invalid_scope/);
  expect(await limited(second)).toMatch(/^401 .*used before/);
});
