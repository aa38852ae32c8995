import { createPublicKey, randomUUID } from "node:crypto";
import { decodeJwt, decodeProtectedHeader, exportJWK, generateKeyPair, SignJWT } from "jose";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { getJson, scrape, send, toolCall } from "../harness/calls.ts";
import { eventually, query, untilFileEnds } from "../harness/scratch.ts";
import { GRANTS, SCOPES, Stack } from "../harness/stack.ts";

const teardown = untilFileEnds();
let stack: Stack;
beforeAll(async () => {
  stack = await Stack.withSidecar(teardown);
});
beforeEach(() => stack.upstream.reset());

const now = () => Math.floor(Date.now() / 1000);
const encode = (part: object) => Buffer.from(JSON.stringify(part)).toString("base64url");

async function resigned(key, header: object) {
  const genuine = await stack.token("reader");
  return new SignJWT(decodeJwt(genuine))
    .setProtectedHeader({ ...decodeProtectedHeader(genuine), ...header } as never)
    .sign(key);
}

async function withPublicKeyAsSecret(format: "pem" | "jwk") {
  const [jwk] = (await getJson(`${stack.issuer}/.well-known/jwks.json`)).json.keys;
  const secret =
    format === "pem"
      ? createPublicKey({ key: jwk, format: "jwk" }).export({ type: "spki", format: "pem" })
      : JSON.stringify(jwk);
  return resigned(Buffer.from(secret), { alg: "HS256" });
}

async function withPart(index: number, change: (part: object) => object, signature?: string) {
  const parts = (await stack.token("reader")).split(".");
  parts[index] = encode(change(JSON.parse(Buffer.from(parts[index], "base64url").toString())));
  return [parts[0], parts[1], signature ?? parts[2]].join(".");
}

const foreign = await generateKeyPair("ES256");

describe("a forged token", () => {
  it("differs from one that passes only in what is forged", async () => {
    expect(await stack.call(await stack.mint())).toBe("200");
    expect(stack.upstream.seen).toHaveLength(1);
  });

  it.each([
    ["alg: none", "unsupported_algorithm", () => withPart(0, (header) => ({ ...header, alg: "none" }), "")],
    ["HS256 signed with the public key in PEM", "unsupported_algorithm", () => withPublicKeyAsSecret("pem")],
    ["HS256 signed with the public JWK", "unsupported_algorithm", () => withPublicKeyAsSecret("jwk")],
    ["a foreign key", "unknown_key", () => resigned(foreign.privateKey, { kid: "foreign" })],
    ["a foreign key under the issuer's kid", "bad_signature", () => resigned(foreign.privateKey, {})],
    [
      "a foreign key in its own header",
      "bad_signature",
      async () => resigned(foreign.privateKey, { jwk: await exportJWK(foreign.publicKey) }),
    ],
    ["edited scopes", "bad_signature", () => withPart(1, (claims) => ({ ...claims, scope: "tickets:admin" }))],
    ["the wrong issuer", "wrong_issuer", () => stack.mint({ iss: "https://other.example" })],
    ["the wrong audience", "wrong_audience", () => stack.mint({ aud: `${stack.url}/other` })],
    ["no audience", "wrong_audience", () => stack.mint({ aud: undefined })],
    ["two audiences", "malformed_token", () => stack.mint({ aud: [stack.url, "https://other.example"] })],
    ["the wrong typ", "wrong_token_type", () => stack.mint({}, { typ: "JWT" })],
    ["no typ", "wrong_token_type", () => stack.mint({}, { typ: undefined })],
    ["a past expiry", "token_expired", () => stack.mint({ exp: now() - 1 })],
    ["no expiry", "malformed_token", () => stack.mint({ exp: undefined })],
    ["a future start", "token_not_yet_valid", () => stack.mint({ nbf: now() + 600 })],
    ["no id to revoke it by", "malformed_token", () => stack.mint({ jti: undefined })],
    ["no JWT in it", "malformed_token", async () => "not.a.token"],
    ["only scopes that are not granted", "no_effective_scope", () => stack.mint({ scope: "tickets:admin" })],
  ])("with %s gets 401 %s", async (_name, reason, forge) => {
    const token = await forge();
    for (const body of [toolCall("get_ticket"), undefined]) {
      const requestId = randomUUID();
      const { outcome, headers } = await stack.send({ token, body, headers: { "x-request-id": requestId } });
      expect(outcome).toBe(`401 ${reason}`);
      expect(headers["www-authenticate"]).toMatch(
        new RegExp(`^Bearer error="invalid_token", .*error_description="${reason}: [^"]+"$`),
      );
      // Rows share a log and some share a reason, so only the id tells which line is this request's.
      expect(JSON.parse(await stack.sidecar.line("stderr", new RegExp(requestId)))).toMatchObject({ reason });
    }
    expect(stack.upstream.seen).toEqual([]);
    expect(stack.sidecar.stderr.join()).not.toContain(token);
  });
});

describe("discovery", () => {
  it.each([[{}], [{ authorization: "Basic dTpw" }]])(
    "answers %j with a challenge that leads to the metadata",
    async (headers) => {
      const response = await stack.send({ body: toolCall("get_ticket"), headers });
      const metadataUrl = `${new URL(stack.url).origin}/.well-known/oauth-protected-resource/mcp`;
      expect(response.outcome).toBe("401 missing_token");
      expect(response.headers["www-authenticate"]).toBe(
        `Bearer scope="tickets:read tickets:write tickets:admin", resource_metadata="${metadataUrl}"`,
      );
      expect((await getJson(metadataUrl)).json).toEqual({
        resource: stack.url,
        dpop_signing_alg_values_supported: expect.arrayContaining(["ES256", "EdDSA"]),
        authorization_servers: [stack.issuer],
        scopes_supported: ["tickets:read", "tickets:write", "tickets:admin"],
        bearer_methods_supported: ["header"],
      });
      expect(stack.upstream.seen).toEqual([]);
    },
  );

  it.each(["/", "/admin", "/register", "/mcp/x", "//mcp", "/MCP", "/%6dcp", "/.well-known/oauth-authorization-server"])(
    "does not forward %s to the server, even with a token",
    async (path) => {
      const response = await send(new URL(stack.url).origin + path, {
        token: await stack.token("reader"),
        body: toolCall("get_ticket"),
      });
      expect(response.outcome).toBe("404 not_found");
      expect(stack.upstream.seen).toEqual([]);
    },
  );
});

describe("a token that has passed once", () => {
  async function expectRefusedSoon(token: string, outcome: string, tool?: string) {
    await expect.poll(() => stack.call(token, tool)).toBe(outcome);
    stack.upstream.reset();
    expect(await stack.call(token, tool)).toBe(outcome);
    expect(stack.upstream.seen).toEqual([]);
  }

  it("is refused when it expires", async () => {
    const token = await stack.mint({ exp: now() + 3 });
    expect(await stack.call(token)).toBe("200");
    await expectRefusedSoon(token, "401 token_expired");
  });

  it("is refused when it is revoked, and the client's others are not", async () => {
    const [token, other] = [await stack.token("reader"), await stack.token("reader")];
    expect(await stack.call(token)).toBe("200");
    await stack.post("/revoke", "reader", { token });
    await expectRefusedSoon(token, "401 token_revoked");
    expect(await stack.call(other)).toBe("200");
  });

  it("follows its grant as that is narrowed, removed and put back", async () => {
    const token = await stack.token("writer");
    expect(await stack.call(token, "close_ticket")).toBe("200");
    await stack.enforce({ grants: [{ ...GRANTS[1], scopes: ["tickets:read"] }] });
    await expectRefusedSoon(token, "200 not_granted", "close_ticket");
    expect(await stack.call(token)).toBe("200");
    await stack.enforce({ grants: [] });
    await expectRefusedSoon(token, "401 no_effective_scope");
    await stack.enforce();
    expect(await stack.call(token, "close_ticket")).toBe("200");
  });

  it("is refused when its client is deleted, even if the client's row was lost and written again in between", async () => {
    const token = await stack.token("writer");
    await query(stack.databaseUrl, "delete from clients where ref = 'support/writer'");
    await stack.putClient("writer");
    expect(await stack.call(token)).toBe("200");
    await stack.catalog.removeClient("support/writer");
    await expectRefusedSoon(token, "401 token_revoked");
    await stack.putClient("writer");
    expect(await stack.call(await stack.token("writer"))).toBe("200");
  });

  it("loses a scope that its client's ceiling no longer implies", async () => {
    const grants = [{ ...GRANTS[1], scopes: ["tickets:read", "tickets:write"] }];
    await stack.putClient("writer", { scopes: ["tickets:write"] });
    const token = await stack.token("writer");
    expect(await stack.call(token)).toBe("200");
    await stack.enforce({ grants, scopes: SCOPES.map((scope) => ({ ...scope, implies: [] })) });
    await expectRefusedSoon(token, "200 not_granted");
    await stack.putClient("writer");
    await stack.enforce();
  });

  it("is refused when the server's URL changes", async () => {
    const token = await stack.token("reader");
    expect(await stack.call(token)).toBe("200");
    await stack.enforce({ url: "https://tickets.example.com/mcp" });
    await expectRefusedSoon(token, "401 wrong_audience");
    await stack.enforce();
  });
});

it("counts what it allows and refuses, under labels that no caller chooses", async () => {
  const token = await stack.token("reader");
  const countOf = async (labels: string) =>
    Number(
      new RegExp(`_requests_total\\{${labels}\\} (\\d+)`).exec(await scrape(stack.sidecar.ports.metricsPort))?.[1] ?? 0,
    );
  const allowed = 'method="tools/call",decision="allowed",reason=""';
  const before = await countOf(allowed);
  await stack.call(token, "search_invented");
  await stack.call(token, "search_invented_too");
  await stack.send({ token, body: { jsonrpc: "2.0", id: 1, method: "invented" } });
  await eventually(async () => expect(await countOf(allowed)).toBe(before + 2));
  expect(await countOf('method="unknown",decision="refused",reason="unknown_method"')).toBe(1);
  expect(await scrape(stack.sidecar.ports.metricsPort)).not.toContain("invented");
});
