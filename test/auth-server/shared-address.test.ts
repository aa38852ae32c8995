import { randomBytes } from "node:crypto";
import { beforeAll, expect, it } from "vitest";
import { ASSERTION_TYPE, newKey } from "../harness/agents.ts";
import { getJson, postForm } from "../harness/calls.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { grant } from "../harness/stack.ts";

// Every request here comes from one address, as behind an ingress that is not a trusted proxy.

const teardown = untilFileEnds();
let company: Company;
beforeAll(async () => {
  company = await Company.start(teardown, { isRoomy: false });
});

/** Runs `work` while 32 callers send `refused` again and again, once they have used up the address's budget. */
async function duringFlood<T>(refused: () => Promise<{ json }>, work: () => Promise<T>): Promise<T> {
  let left = 10_000;
  let throttled = 0;
  const callers = Array.from({ length: 32 }, async () => {
    while (left-- > 0) if (/^There have been too many/.test((await refused()).json.error_description)) throttled++;
  });
  try {
    await expect.poll(() => throttled, { timeout: 20_000 }).toBeGreaterThan(50);
    return await work();
  } finally {
    left = 0;
    await Promise.all(callers);
  }
}

it("serves people whose sessions a replica has not seen, during a flood of made-up sessions", async () => {
  const sessions = [];
  for (let count = 0; count < 8; count++) sessions.push((await company.signedIn()).cookies.get("scopeward-session"));
  const replica = await company.startReplica();
  const visit = (session: string) =>
    getJson(`${replica}/v1/account/accounts`, { cookie: `scopeward-session=${session}` });
  const answers = await duringFlood(
    () => visit(randomBytes(32).toString("base64url")),
    () => Promise.all(sessions.map(visit)),
  );
  expect(answers.map(({ status }) => status)).toEqual(Array(8).fill(200));
});

it.each([
  ["its own keys", "signer.support", (jwks: object) => ({ jwks })],
  [
    "a trusted issuer",
    "https://ci.example",
    (jwks: object) => ({ trustedIssuer: { issuer: "https://ci.example", subject: "signer.support", jwks } }),
  ],
])("serves a client with %s during a flood of forged assertions in its name", async (_what, iss, authenticationBy) => {
  const key = await newKey();
  const forger = await newKey();
  await company.stack.putClient("signer", { authentication: authenticationBy({ keys: [key.jwk] }) }, []);
  await company.stack.putServer({ ...TICKETS, grants: [...TICKETS.grants, grant("signer", "tickets:read")] });
  const replica = await company.startReplica();
  const ask = async ({ sign }: typeof key) =>
    postForm(`${replica}/token`, {
      grant_type: "client_credentials",
      client_assertion_type: ASSERTION_TYPE,
      client_assertion: await sign({ iss, sub: "signer.support", aud: company.stack.issuer }),
    });
  const answers = await duringFlood(
    () => ask(forger),
    () => Promise.all(Array.from({ length: 8 }, () => ask(key))),
  );
  expect(answers.map(({ status }) => status)).toEqual(Array(8).fill(200));
});
