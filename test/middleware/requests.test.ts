import { once } from "node:events";
import { request } from "node:http";
import express from "express";
import Fastify from "fastify";
import { Hono } from "hono";
import { decodeJwt, UnsecuredJWT } from "jose";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { newKey } from "../harness/agents.ts";
import { type CallOptions, postForm, send, toolCall } from "../harness/calls.ts";
import { untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { Stack, secretOf } from "../harness/stack.ts";
import { AT_ROOT, onExpress, onFastify, onHono, REQUIRE_AUTH, serve } from "./apps.ts";

// The apps listen on other ports than this URL's, as they would behind a proxy.
const ORIGIN = "https://tickets.example.com";
const resource = `${ORIGIN}/mcp`;
const WELL_KNOWN = "/.well-known/oauth-protected-resource";

const teardown = untilFileEnds();
let stack: Stack;
let key: Awaited<ReturnType<typeof newKey>>;
let options: { issuer: string; resource: string; scopes: string[] };
let token: string;
let bound: string;

beforeAll(async () => {
  stack = await Stack.start(teardown);
  stack.url = resource;
  await stack.putServer({ upstream: { external: true } });
  options = { issuer: stack.issuer, resource, scopes: ["tickets:read"] };
  key = await newKey();
  token = await stack.token("reader");
  const form = { grant_type: "client_credentials", client_id: "reader.support", client_secret: secretOf("reader") };
  const endpoint = `${stack.issuer}/token`;
  bound = (await postForm(endpoint, form, { dpop: await key.prove(endpoint) })).json.access_token;
});

const call = (url: string, given: CallOptions = {}) => send(url, { body: toolCall("get_ticket"), ...given });
const withProof = (dpop: string, access = bound) => ({ headers: { authorization: `DPoP ${access}`, dpop } });
const minted = (claims: object, header?: object) => async () => ({ token: await stack.mint(claims, header) });
const forged = (header: () => object) => async () => ({
  token: await key.sign(decodeJwt(token), { typ: "at+jwt", ...header() }),
});
const kid = () => JSON.parse(Buffer.from(token.split(".")[0], "base64url").toString()).kid;

describe.each(Object.entries(AT_ROOT))("%s", (_name, build) => {
  let app: Awaited<ReturnType<typeof serve>>;
  beforeAll(async () => {
    app = await serve(teardown, build, { ...options, optionalScopes: ["tickets:write"] });
  });

  it("gives the handler the caller, and counts implied scopes", async () => {
    const writer = await stack.token("writer", { scope: "tickets:write" });
    expect((await call(app.url, { token: writer })).outcome).toBe("200");
    const { exp, jti } = decodeJwt(writer);
    expect(app.seen.at(-1)).toEqual({
      token: writer,
      clientId: "writer.support",
      scopes: ["tickets:read", "tickets:write"],
      expiresAt: exp,
      resource: new URL(resource),
      resourceMetadataUrl: `${ORIGIN}${WELL_KNOWN}/mcp`,
      extra: { subject: "client:support/writer", tokenId: jti },
    });
  });

  it.each<[string, string, () => Promise<CallOptions> | CallOptions]>([
    ["no token", "401 missing_token", () => ({})],
    ["another scheme", "401 missing_token", () => ({ headers: { authorization: `Basic ${token}` } })],
    ["text", "401 malformed_token", () => ({ token: "swo_an-opaque-token" })],
    ["no signature", "401 unsupported_algorithm", () => ({ token: new UnsecuredJWT(decodeJwt(token)).encode() })],
    ["another key", "401 unknown_key", forged(() => ({ kid: "other" }))],
    ["another key with the issuer's id", "401 bad_signature", forged(() => ({ kid: kid() }))],
    ["an ID token", "401 wrong_token_type", minted({}, { typ: "JWT" })],
    ["another issuer", "401 wrong_issuer", minted({ iss: "https://other.example.com" })],
    ["another audience", "401 wrong_audience", minted({ aud: ORIGIN })],
    ["an expired token", "401 token_expired", minted({ exp: 1000 })],
    ["no expiry", "401 malformed_token", minted({ exp: undefined })],
    ["a future token", "401 token_not_yet_valid", minted({ nbf: 2 ** 32 })],
    ["a longer scope name", "403 insufficient_scope", minted({ scope: "tickets:readers" })],
    [
      "a bound token as a bearer token",
      "401 dpop_required",
      async () => ({ token: bound, headers: { dpop: await key.prove(resource, bound) } }),
    ],
    ["a bound token with no proof", "401 dpop_required", () => ({ headers: { authorization: `DPoP ${bound}` } })],
    [
      "a bearer token with a proof",
      "401 token_not_bound",
      async () => withProof(await key.prove(resource, token), token),
    ],
    [
      "a proof by another key",
      "401 dpop_wrong_key",
      async () => withProof(await (await newKey()).prove(resource, bound)),
    ],
    ["a proof for another token", "401 invalid_dpop_proof", async () => withProof(await key.prove(resource, token))],
    [
      "a proof for another path",
      "401 invalid_dpop_proof",
      async () => withProof(await key.prove(`${ORIGIN}/a`, bound)),
    ],
    ["a proof for the Host header", "401 invalid_dpop_proof", async () => withProof(await key.prove(app.url, bound))],
    [
      "a proof for another method",
      "401 invalid_dpop_proof",
      async () => withProof(await key.prove(resource, bound, { htm: "GET" })),
    ],
    [
      "a CORS preflight",
      "401 missing_token",
      () => ({ method: "OPTIONS", headers: { origin: ORIGIN, "access-control-request-method": "POST" } }),
    ],
  ])("refuses %s with %s", async (_what, expected, optionsOf) => {
    const before = app.seen.length;
    const { outcome, headers } = await call(app.url, await optionsOf());
    expect([outcome, app.seen.length]).toEqual([expected, before]);
    expect(headers["www-authenticate"]).toContain(`resource_metadata="${ORIGIN}${WELL_KNOWN}/mcp"`);
  });

  it("refuses a token in the query, and a POST to the metadata", async () => {
    const before = app.seen.length;
    expect((await call(`${app.url}?access_token=${token}`, { token })).outcome).toBe("400 token_in_query");
    expect((await call(`${app.url}?oauth-protected-resource`)).outcome).toBe("401 missing_token");
    expect((await call(app.origin + WELL_KNOWN)).outcome).toBe("401 missing_token");
    expect(app.seen).toHaveLength(before);
  });

  it("accepts a DPoP proof once, even if it comes twice at the same time", async () => {
    const [before, proof] = [app.seen.length, withProof(await key.prove(resource, bound))];
    const answers = await Promise.all([call(app.url, proof), call(`${app.url}/?a=1`, proof)]);
    expect(answers.map(({ outcome }) => outcome).sort()).toEqual(["200", "401 dpop_replayed"]);
    expect(app.seen).toHaveLength(before + 1);
  });

  it("names the scopes to request in a 401, and those held and needed in a 403", async () => {
    expect((await call(app.url)).headers["www-authenticate"]).toBe(
      `Bearer scope="tickets:read tickets:write", resource_metadata="${ORIGIN}${WELL_KNOWN}/mcp"`,
    );
    const strict = await serve(untilTestEnds(), build, { ...options, scopes: ["tickets:read", "tickets:admin"] });
    const { headers, json } = await call(strict.url, { token });
    expect(headers["www-authenticate"]).toMatch(
      /^Bearer error="insufficient_scope", scope="tickets:read tickets:admin"/,
    );
    expect([json.error.data, strict.seen]).toEqual([
      { reason: "insufficient_scope", heldScopes: ["tickets:read"], neededScopes: ["tickets:admin"] },
      [],
    ]);
  });

  it("accepts only bound tokens with requireDPoP, and says so", async () => {
    const { url, origin, seen } = await serve(untilTestEnds(), build, { ...options, requireDPoP: true });
    const { outcome, headers } = await call(url, { token });
    expect([outcome, headers["www-authenticate"], seen]).toEqual([
      "401 token_not_bound",
      expect.stringMatching(/^DPoP .*algs="ES256/),
      [],
    ]);
    expect((await send(origin + WELL_KNOWN, {})).json.dpop_bound_access_tokens_required).toBe(true);
    expect((await call(url, withProof(await key.prove(resource, bound)))).outcome).toBe("200");
  });

  it.each([`${WELL_KNOWN}/mcp`, `${WELL_KNOWN}/mcp/`, WELL_KNOWN])("serves %s to any origin", async (path) => {
    const { json, headers } = await send(app.origin + path, { headers: { origin: "http://localhost:6274" } });
    expect(json).toMatchObject({
      resource,
      authorization_servers: [stack.issuer],
      scopes_supported: ["tickets:read", "tickets:write"],
    });
    const asked = { "access-control-request-method": "GET", "access-control-request-headers": "mcp-protocol-version" };
    const preflight = await send(app.origin + path, { method: "OPTIONS", headers: asked });
    expect([headers["access-control-allow-origin"], preflight.status]).toEqual(["*", 204]);
    expect(preflight.headers).toMatchObject({
      "access-control-allow-origin": "*",
      "access-control-allow-headers": "mcp-protocol-version",
    });
  });
});

/** Sends the target as it is written. */
async function requestTarget(origin: string, method: string, path: string): Promise<void> {
  const [response] = await once(request(origin, { method, path }).end(), "response");
  await once(response.resume(), "end");
}

const SPELLINGS = [
  ...["/mcp", "/MCP", "/mcp/", "//mcp", "/%6dcp", "/mcp%2f", "/mcp;a", "/mcp#a", "/./mcp", "/a/../mcp", "/mcp/a"],
  ...[`${WELL_KNOWN}/../../mcp`, `/mcp?${WELL_KNOWN}`, "/mcp?oauth-protected-resource", `${ORIGIN}/mcp`],
];
const LENIENT = { ignoreTrailingSlash: true, ignoreDuplicateSlashes: true, caseSensitive: false };
const inPlugin = (setUp, pluginOptions = {}) =>
  onFastify((app, ...rest) => app.register(async (child) => void setUp(child, ...rest), pluginOptions), LENIENT);

describe("where it is mounted", () => {
  const [atWellKnown, atQuery] = [`${WELL_KNOWN}/mcp`, "/mcp?oauth-protected-resource"];

  it.each([
    ["Express, at the root", atWellKnown, AT_ROOT.express],
    ["Express, on a path", atWellKnown, onExpress((app, auth, handler) => app.use("/mcp", auth).all("/mcp", handler))],
    ["Express, twice", atWellKnown, onExpress((app, auth, handler) => app.use(auth).post("/mcp", auth, handler))],
    ["Express, on a route", atQuery, onExpress((app, auth, handler) => app.all("/mcp", auth, handler))],
    ["Express, in a router", atQuery, onExpress((app, ...both) => app.use("/mcp", express.Router().use(both)))],
    ["Express, in a sub-app", atQuery, onExpress((app, ...both) => app.use("/mcp", express().use(both)))],
    [
      "Express, on a POST route and the well-known path",
      atWellKnown,
      onExpress((app, auth, handler) => app.use(WELL_KNOWN, auth).post("/mcp", auth, handler)),
    ],
    ["Hono, at the root", atWellKnown, AT_ROOT.hono],
    ["Hono, on a path", atQuery, onHono((app, auth, handler) => app.use("/mcp", auth).all("/mcp", handler))],
    [
      "Hono, below a path, and not strict",
      atQuery,
      onHono((app, auth, handler) => app.use("/mcp/*", auth).all("/mcp/*", handler), { strict: false }),
    ],
    [
      "Hono, in a sub-app",
      atQuery,
      onHono((app, auth, handler) => app.route("/mcp", new Hono().use(auth).all(handler))),
    ],
    [
      "Hono, on a POST route and the well-known path",
      atWellKnown,
      onHono((app, auth, handler) => app.use(`${WELL_KNOWN}/*`, auth).post("/mcp", auth, handler)),
    ],
    [
      "Fastify, as a plugin",
      atWellKnown,
      onFastify((app, auth, handler) => app.register(auth).all("/mcp", handler), LENIENT),
    ],
    [
      "Fastify, with options",
      atWellKnown,
      onFastify((app, _auth, handler, given) => app.register(REQUIRE_AUTH.fastify, given).all("/mcp", handler)),
    ],
    [
      "Fastify, after the route",
      atWellKnown,
      onFastify((app, auth, handler) => app.all("/mcp", handler).register(auth)),
    ],
    [
      "Fastify, after the route's plugin",
      atWellKnown,
      onFastify((app, auth, handler) => app.register(async (child) => void child.all("/mcp", handler)).register(auth)),
    ],
    [
      "Fastify, twice",
      atWellKnown,
      onFastify((app, auth, handler) => app.register(auth).register(auth).all("/mcp", handler)),
    ],
    [
      "Fastify, under a prefix",
      atWellKnown,
      inPlugin((child, auth, handler) => child.register(auth).all("/", handler), { prefix: "/mcp" }),
    ],
    ...["onRequest", "preHandler"].map((hook) => [
      `Fastify, as the hook ${hook}`,
      atWellKnown,
      onFastify((app, auth, handler) => app.addHook(hook, auth).all("/mcp", handler)),
    ]),
  ])("%s: guards every spelling, and names metadata that it serves", async (_where, metadataPath, build) => {
    const { origin, url, seen } = await serve(untilTestEnds(), build, options);
    for (const method of ["POST", "GET", "HEAD", "OPTIONS"])
      await Promise.all(SPELLINGS.map((path) => requestTarget(origin, method, path)));
    const { outcome, headers } = await call(url);
    expect([outcome, seen]).toEqual(["401 missing_token", []]);
    expect(headers["www-authenticate"]).toContain(`resource_metadata="${ORIGIN}${metadataPath}"`);
    expect((await send(origin + metadataPath, {})).json.resource).toBe(resource);
    expect((await call(url, withProof(await key.prove(resource, bound)))).outcome).toBe("200");
    expect(seen).toMatchObject([{ token: bound }]);
  });

  it.each([
    ["Express, not called", onExpress((app, _auth, handler) => app.use(REQUIRE_AUTH.express).use(handler))],
    ["Express, with Hono's", onExpress((app, _auth, handler) => app.use(REQUIRE_AUTH.hono(options)).use(handler))],
    [
      "Express, with Fastify's",
      onExpress((app, _auth, handler) => app.use(REQUIRE_AUTH.fastify(options)).use(handler)),
    ],
    ...[() => REQUIRE_AUTH.hono, () => REQUIRE_AUTH.express(options), () => REQUIRE_AUTH.fastify(options)].map(
      (wrong) => [
        `Hono, with ${wrong}`,
        onHono((app, _auth, handler) =>
          app
            .onError((_, c) => c.text("", 500))
            .use(wrong())
            .all("*", handler),
        ),
      ],
    ),
    [
      "Fastify, as a hook and not called",
      onFastify((app, _auth, handler) => app.addHook("onRequest", REQUIRE_AUTH.fastify).all("*", handler)),
    ],
    [
      "Fastify, as a preParsing hook",
      onFastify((app, auth, handler) => app.addHook("preParsing", auth).all("*", handler)),
    ],
  ])("%s: fails closed", async (_mistake, build) => {
    const { url, seen } = await serve(untilTestEnds(), build, options);
    expect([(await call(url)).status, seen]).toEqual([500, []]);
  });

  it("stops Express from starting if the MCP endpoint comes first, unless that is guarded", () => {
    const [auth, handler] = [REQUIRE_AUTH.express(options), () => undefined];
    for (const method of ["post", "all"])
      expect(() => express()[method]("/mcp", handler).use(auth)).toThrow("must come before the route /mcp");
    expect(() => express().post("/mcp", auth, handler).use(WELL_KNOWN, auth)).not.toThrow();
    expect(() => express().use(auth).post("/mcp", handler).use("/admin", auth)).not.toThrow();
  });

  describe("Express's route order", () => {
    const handler = (_request, response) => response.end();
    const wrap = (auth) => (request, response, next) => auth(request, response, next);
    const passOn = (_request, _response, next) => next();

    it.each<[string, string, (app, auth) => unknown]>([
      ["route().all", "throws", (app, auth) => app.route("/mcp").all(handler) && app.use(auth)],
      ["an array of paths", "throws", (app, auth) => app.post(["/a", "/mcp"], handler).use(auth)],
      ["a final slash", "throws", (app, auth) => app.post("/mcp/", handler).use("/mcp", auth)],
      ["a body parser", "throws", (app, auth) => app.use(express.json()).post("/mcp", handler).use(auth)],
      ["a well-known mount first", "throws", (app, auth) => app.use(WELL_KNOWN, auth).post("/mcp", handler).use(auth)],
      ["a wrapped guard, then a root mount", "warns", (app, auth) => app.post("/mcp", wrap(auth), handler).use(auth)],
      ["a wrapped guard in use", "warns", (app, auth) => app.use(wrap(auth)).post("/mcp", handler).use(auth)],
      ["a route that passes on", "warns", (app, auth) => app.all("/mcp", passOn).use(auth)],
      ["a wrapped guard", "passes", (app, auth) => app.post("/mcp", wrap(auth), handler).use(WELL_KNOWN, auth)],
      ["a guard in the route", "passes", (app, auth) => app.post("/mcp", auth, handler).use(auth)],
      ["other routes", "passes", (app, auth) => app.get("/mcp", handler).post("/health", handler).use(auth)],
      ["two mounts", "passes", (app, auth) => app.use("/mcp", auth).post("/mcp", handler).use(auth)],
    ])("with %s, %s", (_name, outcome, build) => {
      const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => undefined);
      untilTestEnds().defer(() => warn.mockRestore());
      const start = () => build(express(), REQUIRE_AUTH.express(options));
      if (outcome === "throws") expect(start).toThrow("must come before the route /mcp");
      else start();
      expect(warn.mock.calls).toEqual(
        outcome === "warns" ? [[expect.stringContaining("/mcp, which may be open")]] : [],
      );
    });
  });

  it("stops Fastify from starting if the plugin has no options", async () => {
    await expect(Fastify().register(REQUIRE_AUTH.fastify).ready()).rejects.toThrow("issuer must be an https origin");
  });

  it("keeps the headers that Hono's earlier middleware has set", async () => {
    const cors = (context, next) => context.header("access-control-allow-origin", ORIGIN) ?? next();
    const { url } = await serve(
      untilTestEnds(),
      onHono((app, auth) => app.use(cors, auth)),
      options,
    );
    expect(await call(url)).toMatchObject({ status: 401, headers: { "access-control-allow-origin": ORIGIN } });
  });
});

it.each([
  [{ issuer: undefined }, "issuer must be an https origin"],
  [{ issuer: "http://auth.example.com" }, "issuer must be an https origin"],
  [{ issuer: "https://auth.example.com/token" }, "issuer must be an https origin"],
  [{ resource: "/mcp" }, "resource must be an http or https URL"],
  [{ resource: `${resource}?a=1` }, "resource must be an http or https URL"],
  [{ resource: `${ORIGIN}/{team}/mcp` }, "resource may not have a {name}"],
  [{ scopes: "tickets:read" }, "scopes must be an array"],
  [{ scopes: ["a", "b c"] }, "scopes[1] must be one scope"],
  [{ optionalScopes: ['a"'] }, "optionalScopes[0] must be one scope"],
  [{ requireDPoP: "false" }, "requireDPoP must be true or false"],
  [{ scope: ["tickets:admin"] }, "scope is not an option"],
])("throws at once for %j", (change, message) => {
  for (const requireAuth of Object.values(REQUIRE_AUTH))
    expect(() => requireAuth({ ...options, ...change })).toThrow(message);
});
