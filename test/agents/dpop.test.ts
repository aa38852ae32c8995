import * as sdk from "@modelcontextprotocol/client";
import { decodeJwt, exportJWK, SignJWT } from "jose";
import * as oauth from "oauth4webapi";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { newKey, outcomeOf } from "../harness/agents.ts";
import { INSECURE } from "../harness/app.ts";
import { getJson, JSON_TYPE, postForm, send, toolCall } from "../harness/calls.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { connectWith, startEverything } from "../harness/everything.ts";
import { reservePort, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { grant, type Stack, secretOf } from "../harness/stack.ts";

const teardown = untilFileEnds();
let company: Company;
let stack: Stack;
let key: Awaited<ReturnType<typeof newKey>>;
let token: string;
let tokenUrl: string;

const READER = { grant_type: "client_credentials", client_id: "reader.support", client_secret: secretOf("reader") };
const ask = (dpop?: string, form: object = READER) =>
  postForm(tokenUrl, { ...form }, dpop === undefined ? {} : { dpop });
const call = (authorization: string, dpop?: string, url = stack.url, headers = {}) =>
  send(url, { body: toolCall("get_ticket"), headers: { authorization, ...(dpop && { dpop }), ...headers } });

beforeAll(async () => {
  company = await Company.start(teardown);
  stack = company.stack;
  await stack.startSidecar();
  key = await newKey();
  tokenUrl = `${stack.issuer}/token`;
  token = (await ask(await key.prove(tokenUrl))).json.access_token;
});
beforeEach(() => stack.upstream.reset());

it.each(["ES256", "Ed25519", "PS256", "RS256"])("works with oauth4webapi and %s", async (alg) => {
  const { as } = company;
  const client = { client_id: "reader.support" };
  const options = { ...INSECURE, DPoP: oauth.DPoP(client, await oauth.generateKeyPair(alg)) };
  const response = await oauth.clientCredentialsGrantRequest(
    as,
    client,
    oauth.ClientSecretBasic(secretOf("reader")),
    {},
    options,
  );
  const { access_token, token_type } = await oauth.processClientCredentialsResponse(as, client, response);
  expect([token_type, decodeJwt(access_token).cnf]).toEqual([
    "dpop",
    { jkt: await options.DPoP.calculateThumbprint() },
  ]);
  expect(as.dpop_signing_alg_values_supported).toContain(alg);
  const body = JSON.stringify(toolCall("get_ticket"));
  const answer = await oauth.protectedResourceRequest(
    access_token,
    "POST",
    new URL(`${stack.url}/?a=b`),
    new Headers(JSON_TYPE),
    body,
    options,
  );
  expect((await answer.json()).result).toEqual({ reached: true });
  expect(Object.keys(stack.upstream.seen[0].headers).filter((name) => /dpop|authorization/.test(name))).toEqual([]);
});

describe("a bound token", () => {
  const now = () => Math.floor(Date.now() / 1000);
  const symmetric = () =>
    new SignJWT({})
      .setProtectedHeader({ alg: "HS256", typ: "dpop+jwt", jwk: { kty: "oct", k: "A".repeat(43) } })
      .sign(new Uint8Array(32));

  it.each([
    ["as a plain bearer", async () => ["Bearer"], "dpop_required", "invalid_token"],
    [
      "as a plain bearer, with a proof",
      async () => ["Bearer", await key.prove(stack.url, token)],
      "dpop_required",
      "invalid_token",
    ],
    ["with no proof", async () => ["DPoP"], "dpop_required", "invalid_token"],
    [
      "with another key",
      async () => ["DPoP", await (await newKey()).prove(stack.url, token)],
      "dpop_wrong_key",
      "invalid_token",
    ],
    ...[
      ["with another URL", () => key.prove("https://other.example/mcp", token), "its htu is not"],
      ["with another path", () => key.prove(`${stack.url}/other`, token), "its htu is not"],
      ["with another method", () => key.prove(stack.url, token, { htm: "GET" }), "its htm is not POST"],
      ["with another token's proof", () => key.prove(stack.url, "another"), "its ath"],
      ["with a proof for no token", () => key.prove(stack.url), "its ath"],
      ["with an old proof", () => key.prove(stack.url, token, { iat: now() - 310 }), "its iat"],
      ["with a proof from the future", () => key.prove(stack.url, token, { iat: now() + 330 }), "its iat"],
      ["with a proof that has no jti", () => key.prove(stack.url, token, { jti: undefined }), "no jti"],
      ["with a JWT of another type", () => key.prove(stack.url, token, {}, { typ: "JWT" }), "not one dpop+jwt"],
      [
        "with the right jwk but another key's signature",
        async () => (await newKey()).prove(stack.url, token, {}, { jwk: key.jwk }),
        "not one dpop+jwt",
      ],
      [
        "with a private key in the proof",
        async () => key.prove(stack.url, token, {}, { jwk: await exportJWK(key.pair.privateKey) }),
        "not one dpop+jwt",
      ],
      ["with a symmetric proof", symmetric, "not one dpop+jwt"],
      [
        "with two proofs",
        async () => `${await key.prove(stack.url, token)}, ${await key.prove(stack.url, token)}`,
        "not one dpop+jwt",
      ],
    ].map(([name, prove, why]) => [
      name,
      async () => ["DPoP", await prove(), why],
      "invalid_dpop_proof",
      "invalid_dpop_proof",
    ]),
  ])("fails %s", async (_name, attempt, reason, error) => {
    expect((await call(`DPoP ${token}`, await key.prove(stack.url, token))).outcome).toBe("200");
    stack.upstream.reset();
    const [scheme, proof, why = ""] = await attempt();
    const { outcome, headers, json } = await call(`${scheme} ${token}`, proof);
    expect([outcome, json.error.message, stack.upstream.seen]).toEqual([
      `401 ${reason}`,
      expect.stringContaining(why),
      [],
    ]);
    expect(headers["www-authenticate"]).toMatch(new RegExp(`^DPoP error="${error}", .*algs="ES256 `));
  });

  it("fails with a replayed proof: only one of twenty concurrent requests succeeds", async () => {
    const proof = await key.prove(stack.url, token);
    const outcomes = await Promise.all(
      Array.from({ length: 20 }, async () => (await call(`DPoP ${token}`, proof)).outcome),
    );
    expect([outcomes.sort(), stack.upstream.seen.length]).toEqual([["200", ...Array(19).fill("401 dpop_replayed")], 1]);
  });

  it("works through another replica in a session, where the session's own replica refuses a replay", async () => {
    const owner = await stack.startPod();
    const third = await stack.startPod();
    const session = await stack.startSession(await stack.token("reader"), "1", owner.url);
    const proof = await key.prove(stack.url, token);
    expect((await call(`DPoP ${token}`, proof, stack.url, session)).outcome).toBe("200");
    expect((await call(`DPoP ${token}`, proof, third.url, session)).outcome).toBe("401 dpop_replayed");
    expect(stack.upstream.seen.length).toBe(1);
  });
});

it("refuses a plain token under the DPoP scheme", async () => {
  const plain = await stack.token("reader");
  expect([(await call(`DPoP ${plain}`, await key.prove(stack.url, plain))).outcome, stack.upstream.seen]).toEqual([
    "401 token_not_bound",
    [],
  ]);
});

it("refuses at the token endpoint a proof that is replayed, or is for another URL", async () => {
  const proof = await key.prove(tokenUrl);
  expect(outcomeOf(await ask(proof))).toBe("200");
  expect(outcomeOf(await ask(proof))).toMatch(/^400 invalid_dpop_proof: .*used before/);
  expect(outcomeOf(await ask(await key.prove(stack.url)))).toMatch(/^400 invalid_dpop_proof: .*its htu/);
});

it("binds a public client's code and refresh token, so that without the key they can be neither used nor revoked", async () => {
  await company.restart({ SCOPEWARD_REFRESH_GRACE: "0s" });
  const app = await company.register();
  const thief = await newKey();
  const { formOf, callback } = await company.consent(app, await company.signedIn(), { dpop_jkt: key.thumbprint });
  async function redeem(form: object) {
    const request = { client_id: app.client.client_id, ...form };
    for (const proof of [undefined, await thief.prove(tokenUrl)])
      expect(outcomeOf(await ask(proof, request))).toMatch(/^400 invalid_grant: .*bound to a key/);
    const { json } = await ask(await key.prove(tokenUrl), request);
    expect(decodeJwt(json.access_token).cnf).toEqual({ jkt: key.thumbprint });
    return json.refresh_token;
  }
  const first = await redeem(formOf(callback));
  const second = await redeem({ grant_type: "refresh_token", refresh_token: first });
  expect((await app.tryRefresh(first)).outcome).toMatch(/bound to a key/);
  await redeem({ grant_type: "refresh_token", refresh_token: second });
});

it("with requireDPoP, issues and accepts only bound tokens, advertises that, and works with the official SDK", async () => {
  const plain = await stack.token("reader");
  expect(await stack.call(plain)).toBe("200");
  const port = await reservePort();
  const everything = await startEverything(port);
  untilTestEnds().defer(() => everything.stop().then(() => stack.enforce(TICKETS)));
  await stack.enforce({
    upstream: { port },
    tokens: { requireDPoP: true },
    scopes: [{ name: "all", tools: ["echo"] }, { name: "tickets:read" }],
    grants: [grant("reader", "all", "tickets:read")],
  });
  const { outcome, headers } = await call(`Bearer ${plain}`);
  expect([outcome, headers["www-authenticate"]]).toEqual(["401 token_not_bound", expect.stringMatching(/^DPoP /)]);
  expect(outcomeOf(await ask())).toMatch(/^400 invalid_dpop_proof: .*only tokens that are bound/);
  expect(
    (await getJson(new URL("/.well-known/oauth-protected-resource/mcp", stack.url).href)).json
      .dpop_bound_access_tokens_required,
  ).toBe(true);

  const session = await sdk.DpopSession.create({ alg: "EdDSA" });
  const provider = new sdk.ClientCredentialsProvider({
    clientId: "reader.support",
    clientSecret: secretOf("reader"),
    expectedIssuer: stack.issuer,
  });
  const client = await connectWith(stack.url, { authProvider: Object.assign(provider, { dpop: () => session }) });
  expect((await client.callTool({ name: "echo", arguments: { message: "hi" } })).content[0].text).toBe("Echo: hi");
  await client.close();
});
