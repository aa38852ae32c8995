import * as oauth from "oauth4webapi";
import { beforeAll, describe, expect, it } from "vitest";
import { ASSERTION_TYPE, newKey, outcomeOf } from "../harness/agents.ts";
import { INSECURE } from "../harness/app.ts";
import { postForm } from "../harness/calls.ts";
import { Company } from "../harness/company.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import type { Stack } from "../harness/stack.ts";

const teardown = untilFileEnds();
let company: Company;
let stack: Stack;
beforeAll(async () => {
  company = await Company.start(teardown);
  stack = company.stack;
  await stack.startSidecar();
});

const authenticateBy = (authentication: object) => stack.putClient("reader", { authentication }, []);
const present = (client_assertion: string) =>
  postForm(`${stack.issuer}/token`, {
    grant_type: "client_credentials",
    client_id: "reader.support",
    client_assertion_type: ASSERTION_TYPE,
    client_assertion,
  });

describe("private_key_jwt", () => {
  const own = () => ({ iss: "reader.support", sub: "reader.support", aud: stack.issuer });

  it.each([
    ["ES256", "jwks"],
    ["Ed25519", "jwks"],
    ["RS256", "jwksUri"],
  ])("works with oauth4webapi, %s and %s", async (alg, where) => {
    const { publicKey, privateKey } = await oauth.generateKeyPair(alg);
    const jwks = { keys: [await crypto.subtle.exportKey("jwk", publicKey)] };
    company.internet.pages.set("https://agent.example/keys", jwks);
    await authenticateBy(where === "jwks" ? { jwks } : { jwksUri: "https://agent.example/keys" });
    const client = { client_id: "reader.support" };
    const response = await oauth.clientCredentialsGrantRequest(
      company.as,
      client,
      oauth.PrivateKeyJwt(privateKey),
      {},
      INSECURE,
    );
    expect(
      await stack.call((await oauth.processClientCredentialsResponse(company.as, client, response)).access_token),
    ).toBe("200");
  });

  it("rejects a replayed assertion, and one signed by another key", async () => {
    const key = await newKey("EdDSA");
    await authenticateBy({ jwks: { keys: [{ ...key.jwk, alg: "Ed25519" }] } });
    const assertion = await key.sign(own());
    const outcomes = await Promise.all(Array.from({ length: 10 }, async () => outcomeOf(await present(assertion))));
    expect(outcomes.sort()).toEqual([
      "200",
      ...Array(9).fill(expect.stringMatching(/^401 invalid_client: .*used before/)),
    ]);
    expect(outcomeOf(await present(await (await newKey("EdDSA")).sign(own())))).toMatch(
      /^401 invalid_client: .*signature/,
    );
  });

  it("keeps tokens valid while keys with no kid rotate, and revokes them when all keys are replaced at once", async () => {
    const old = await newKey();
    const next = await newKey();
    const third = await newKey();
    await authenticateBy({ jwks: { keys: [old.jwk] } });
    const token = (await present(await old.sign(own()))).json.access_token;
    await authenticateBy({ jwks: { keys: [old.jwk, next.jwk] } });
    expect(outcomeOf(await present(await next.sign(own())))).toBe("200");
    await authenticateBy({ jwks: { keys: [next.jwk] } });
    expect(
      (
        await postForm(`${stack.issuer}/introspect`, {
          token,
          client_assertion_type: ASSERTION_TYPE,
          client_assertion: await next.sign(own()),
        })
      ).json.active,
    ).toBe(true);
    await authenticateBy({ jwks: { keys: [third.jwk] } });
    await expect.poll(() => stack.call(token)).toBe("401 token_revoked");
  });
});

describe("a trusted issuer", () => {
  const issuer = "https://token.ci.example";
  const RULES = {
    issuer,
    subject: "repo:acme/reports:ref:refs/heads/*",
    claims: { repository_owner_id: "42", "job.environment": "prod*" },
  };
  let key: Awaited<ReturnType<typeof newKey>>;
  const job = (changes = {}, signer = key) =>
    signer.sign({
      iss: issuer,
      aud: stack.issuer,
      sub: "repo:acme/reports:ref:refs/heads/main",
      repository_owner_id: 42,
      job: { environment: "production" },
      ...changes,
    });
  beforeAll(async () => {
    key = await newKey("RS256");
    company.internet.pages.set(`${issuer}/.well-known/openid-configuration`, { issuer, jwks_uri: `${issuer}/keys` });
    company.internet.pages.set(`${issuer}/keys`, { keys: [key.jwk] });
    await authenticateBy({ trustedIssuer: RULES });
  });

  it("authenticates a job whose claims match, and its token can be reused", async () => {
    const assertion = await job({ jti: undefined });
    for (const _time of [1, 2])
      expect(await stack.call((await present(`${assertion}\n`)).json.access_token)).toBe("200");
    expect(company.internet.fetchesOf(`${issuer}/keys`)).toBe(1);
  });

  it.each([
    ["another repository", () => job({ sub: "repo:evil/reports:ref:refs/heads/main" }), "its claim sub"],
    ["another owner", () => job({ repository_owner_id: 421 }), "its claim repository_owner_id"],
    ["a claim missing", () => job({ job: undefined }), "its claim job.environment"],
    ["another audience", () => job({ aud: "sts.example" }), "aud"],
    ["a second audience", () => job({ aud: [stack.issuer, "sts.example"] }), "another audience too"],
    ["another issuer", () => job({ iss: `${issuer}/other` }), "iss"],
    ["an expiry in the past", () => job({ exp: 1 }), "exp"],
    ["no expiry", () => job({ exp: undefined }), "exp"],
    ["another key", async () => job({}, await newKey("RS256")), "signature"],
  ])("rejects a token with %s", async (_name, assertion, why) => {
    expect(outcomeOf(await present(await assertion()))).toMatch(
      new RegExp(`^401 invalid_client: The client_assertion is refused: .*${why}`),
    );
  });

  it("cannot serve keys from a private address (SSRF), and changing its rules revokes the client's tokens", async () => {
    const token = (await present(await job())).json.access_token;
    const inside = "https://inside.example";
    company.internet.pages.set(`${inside}/.well-known/openid-configuration`, {
      issuer: inside,
      jwks_uri: "https://keys.internal/keys",
    });
    company.internet.dns.set("keys.internal", [["10.0.0.7"]]);
    await authenticateBy({ trustedIssuer: { ...RULES, issuer: inside } });
    expect(outcomeOf(await present(await job({ iss: inside })))).toMatch(/^503 .*not at a public address/);
    expect(company.internet.dialled).not.toContain("10.0.0.7 443");
    await expect.poll(() => stack.call(token)).toBe("401 token_revoked");
  });
});
