import { hash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import type { ServerResponse } from "node:http";
import { join } from "node:path";
import express from "express";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { newKey } from "../harness/agents.ts";
import { type CallOptions, follow, open, postForm, SSE, scrape, send, toolCall } from "../harness/calls.ts";
import { outcomeOf, sendRaw } from "../harness/raw-requests.ts";
import { eventually, scratchFolder, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { Stack, secretOf } from "../harness/stack.ts";

const ROUTES = [
  { pathPrefix: "/download/", scope: "tickets:read" },
  { pathPrefix: "/download/drafts", scope: "tickets:write" },
  { pathPrefix: "/assets/", public: true },
  { pathPrefix: "/assets/keys/", scope: "tickets:admin" },
];
const SPEC = { routes: ROUTES, allowedOrigins: ["https://app.example"] };
const teardown = untilFileEnds();
let stack: Stack;
let origin: string;
let token: string;

beforeAll(async () => {
  stack = await Stack.start(teardown);
  await stack.putServer(SPEC);
  await stack.startSidecar({
    SCOPEWARD_DRAIN_KEY: "key",
    SCOPEWARD_DRAIN_DELAY: "1ms",
    SCOPEWARD_SEND_TIMEOUT: "3s",
    // The smallest budget, 36 MiB.
    SCOPEWARD_MEMORY_LIMIT_MIB: "128",
  });
  origin = new URL(stack.url).origin;
  token = await stack.token("reader");
});
beforeEach(() => stack.upstream.reset());

const get = (path: string, options: CallOptions = {}) => send(origin + path, options);
const metric = async (name: string) =>
  Number(new RegExp(`^scopeward_sidecar_${name} (.*)`, "m").exec(await scrape(stack.sidecar.ports.metricsPort))?.[1]);

/** HTTP clients normalize a path before they send it. */
async function getRaw(path: string): Promise<string> {
  const { socket, start } = sendRaw(origin, `GET ${path} HTTP/1.1\r\nhost: a\r\n\r\n`);
  return outcomeOf(await start.finally(() => socket.destroy()));
}

async function startDownload(path: string, options: CallOptions = {}) {
  const next = stack.upstream.next();
  const following = follow(origin + path, options);
  const far = await next;
  far.write("start");
  return { far, near: await following };
}

async function withSpec(spec: object): Promise<void> {
  untilTestEnds().defer(() => stack.enforce(SPEC));
  await stack.enforce({ ...SPEC, ...spec });
}

describe("who may request a route", () => {
  it.each([
    ["/assets/logo.png", undefined, "200"],
    ["/assets", undefined, "200"],
    ["/assets/keys.png", undefined, "200"],
    ["/assets/100%25%20sure%3B%C3%A9.txt?v=1&next=/../x", undefined, "200"],
    ["/assets/keys", undefined, "401 missing_token"],
    ["/assets/keys/a", "writer", "403 route_not_granted"],
    ["/assetsx/a", undefined, "404 not_found"],
    ["/health", "writer", "404 not_found"],
    ["/download/a", undefined, "401 missing_token"],
    ["/download/a", "reader", "200"],
    ["/download/a", "writer", "200"],
    ["/download/drafts/a", "reader", "403 route_not_granted"],
    ["/download/drafts/a", "writer", "200"],
    ["/download/a?access_token=x", "reader", "400 token_in_query"],
    ["/download/a?%5Fmethod=POST", "reader", "405 route_read_only"],
    ["/download/a?x=1;_method=DELETE", "reader", "405 route_read_only"],
  ])("%s as %s gives %s", async (path, client, outcome) => {
    expect((await get(path, { token: client && (await stack.token(client)) })).outcome).toBe(outcome);
    expect(stack.upstream.seen.map(({ url }) => url)).toEqual(outcome === "200" ? [path] : []);
  });

  it("asks for a step-up only where policy would grant the scope", async () => {
    const narrow = await get("/download/drafts/a", { token: await stack.token("writer", { scope: "tickets:read" }) });
    expect(narrow.outcome).toBe("403 insufficient_scope");
    expect(narrow.headers["www-authenticate"]).toContain('scope="tickets:read tickets:write"');
    expect((await get("/download/drafts/a", { token })).headers["www-authenticate"]).toBeUndefined();
    expect((await get("/download/a")).headers["www-authenticate"]).toContain("oauth-protected-resource/mcp");
    const foreign = await stack.mint({ aud: "https://other.example/mcp" });
    expect([(await get("/download/a", { token: foreign })).outcome, stack.upstream.seen]).toEqual([
      "401 wrong_audience",
      [],
    ]);
  });

  it("takes a DPoP proof for the route's own URL, once", async () => {
    const key = await newKey();
    const form = { grant_type: "client_credentials", client_id: "reader.support", client_secret: secretOf("reader") };
    const tokenUrl = `${stack.issuer}/token`;
    const bound = (await postForm(tokenUrl, form, { dpop: await key.prove(tokenUrl) })).json.access_token;
    const ask = async (dpop: string) =>
      (await get("/download/a%20b?v=1", { headers: { authorization: `DPoP ${bound}`, dpop } })).outcome;
    const proof = await key.prove(`${origin}/download/a%20b`, bound, { htm: "GET" });
    expect([await ask(proof), await ask(proof), await ask(await key.prove(stack.url, bound, { htm: "GET" }))]).toEqual([
      "200",
      "401 dpop_replayed",
      "401 invalid_dpop_proof",
    ]);
    expect(stack.upstream.seen.map(({ headers }) => headers.dpop)).toEqual([undefined]);
  });

  it("checks the Origin of a scoped route, and gives CORS headers only to a listed one", async () => {
    const from = async (page: string, path: string) => {
      const { outcome, headers } = await get(path, { token, headers: { origin: page } });
      return [outcome, headers["access-control-allow-origin"]];
    };
    expect(await from("https://other.example", "/download/a")).toEqual(["403 origin_not_allowed", undefined]);
    expect(stack.upstream.seen).toEqual([]);
    expect(await from("https://other.example", "/assets/a")).toEqual(["200", undefined]);
    expect(await from("https://app.example", "/download/a")).toEqual(["200", "https://app.example"]);
    const headers = { origin: "https://app.example", "access-control-request-method": "GET" };
    expect((await get("/download/a", { method: "OPTIONS", headers })).status).toBe(204);
    stack.upstream.replyWith({ "access-control-allow-origin": "*" }, "font");
    expect(await from("https://other.example", "/assets/a")).toEqual(["200", "*"]);
  });
});

describe("a route is no way around the checks", () => {
  it.each([
    "/assets/../mcp",
    "/assets/%2e%2E/mcp",
    "/assets/.%2e/download/a",
    "/assets/%252e%252e/mcp",
    "/assets/..%2fmcp",
    "/assets/..%255cmcp",
    "/assets/x\\..\\..\\mcp",
    "/assets/..;a/mcp",
    "/assets/..%20/mcp",
    "/assets/..%00/mcp",
    "/assets/..#",
    "/assets/%c0%ae%c0%ae/mcp",
    "/assets/%u002e%u002e/mcp",
    "/assets/%EF%BC%8E%EF%BC%8E/mcp",
    "/assets/./keys/a",
    "/assets//keys/a",
    "/assets/;/keys/a",
    "/assets/keys;a/a",
    "/assets/KEYS/a",
    "/assets/%6beys/a",
    "/assets/%E2%84%AAey%C5%BF/a",
    "/assets/keys./a",
    "/assets/keys%3F",
    "http://a/assets/../mcp",
  ])("refuses %s", async (path) => {
    expect([await getRaw(path), stack.upstream.seen]).toEqual(["400 ambiguous_path", []]);
  });

  it.each([["POST"], ["PUT"], ["DELETE"], ["GET"]])("refuses a %s with a body", async (method) => {
    const { outcome, headers } = await get("/download/a", { token, method, body: toolCall("purge") });
    expect([outcome, headers.allow, stack.upstream.seen]).toEqual(["405 route_read_only", "GET, HEAD", []]);
  });

  it("passes no token, cookie, override or forged identity, and the real identity only on a scoped route", async () => {
    const names = ["x-scopeward-subject", "x_scopeward_groups", "cookie", "mcp-session-id", "x-http-method-override"];
    const headers = Object.fromEntries([...names, "x-original-url", "x-forwarded-prefix"].map((one) => [one, "x"]));
    for (const path of ["/assets/a", "/download/a"]) await get(path, { token, headers });
    const [anonymous, identified] = stack.upstream.seen.map((seen) => seen.headers);
    expect(Object.keys(anonymous).sort()).toEqual(["accept", "connection", "host", "x-request-id"]);
    expect(identified).toEqual({
      ...anonymous,
      "x-request-id": expect.any(String),
      "x-scopeward-subject": "client:support/reader",
      "x-scopeward-client-id": "reader.support",
      "x-scopeward-scopes": "tickets:read",
    });
  });

  it("sends upstream.headers on a scoped route only, and upstream.query on none", async () => {
    const headers = [{ name: "X-Key", secretRef: { name: "key", key: "value" } }];
    const upstream = { port: stack.upstream.port, headers, query: "fixed=1" };
    await withSpec({ upstream });
    expect([(await get("/download/a", { token })).outcome, stack.upstream.seen]).toEqual([
      "503 upstream_secrets_invalid",
      [],
    ]);
    expect((await get("/assets/a")).outcome).toBe("200");

    stack.secrets.key = { value: "s3cret" };
    await stack.enforce({ ...SPEC, upstream, displayName: "With its Secret" });
    stack.upstream.reset();
    stack.upstream.replyWith({ "x-key": "s3cret" }, "");
    for (const path of ["/assets/a", "/download/a"])
      expect((await get(path, { token })).headers["x-key"]).toBeUndefined();
    expect(stack.upstream.seen.map(({ url, headers }) => [url, headers["x-key"]])).toEqual([
      ["/assets/a", undefined],
      ["/download/a", "s3cret"],
    ]);
  });

  it.each([
    [200, SSE, "502 route_event_stream"],
    [401, { "www-authenticate": "Basic" }, "502 upstream_misconfigured"],
    [302, { location: "http://localhost:1/a" }, "502 upstream_misconfigured"],
  ])("withholds the server's %i with %j", async (status, headers, outcome) => {
    stack.upstream.replyWith(headers, "data: withheld\n\n", status);
    const answer = await get("/assets/a");
    expect([answer.outcome, answer.headers["www-authenticate"], answer.headers.location]).toEqual([
      outcome,
      undefined,
      undefined,
    ]);
  });
});

describe("a download", () => {
  it("works as Express serves it: types, ranges, HEAD, validators and redirects", async () => {
    const folder = scratchFolder(untilTestEnds());
    const content = randomBytes(3_000_000);
    mkdirSync(join(folder, "reports"));
    writeFileSync(join(folder, "reports", "q 1.pdf"), content);
    const server = express().use("/download", express.static(folder)).listen(0, "127.0.0.1");
    untilTestEnds().defer(() => server.close().closeAllConnections());
    await once(server, "listening");
    await withSpec({ upstream: { port: server.address().port } });
    const path = "/download/reports/q%201.pdf";

    const whole = await open(origin + path, { token });
    expect(hash("sha256", await whole.body.bytes())).toBe(hash("sha256", content));
    const described = { "content-type": "application/pdf", "content-length": "3000000", etag: whole.headers.etag };
    expect(whole.headers).toMatchObject({ ...described, "cache-control": "private, no-cache" });
    expect(await get(path, { token, method: "HEAD" })).toMatchObject({ status: 200, headers: described, text: "" });
    const part = await open(origin + path, { token, headers: { range: "bytes=10-19" } });
    expect([part.statusCode, part.headers["content-range"], Buffer.from(await part.body.bytes())]).toEqual([
      206,
      "bytes 10-19/3000000",
      content.subarray(10, 20),
    ]);
    expect((await get(path, { token, headers: { "if-none-match": String(described.etag) } })).status).toBe(304);
    expect((await get("/download/reports?a=1", { token })).headers.location).toBe(`${origin}/download/reports/?a=1`);
    expect((await get("/download/none", { token })).text).toContain("Cannot GET");
  });

  it.each([
    ["http://127.0.0.1:PORT/download/b?x=1", "ORIGIN/download/b?x=1"],
    ["http://localhost:PORT//other.example/", "ORIGIN//other.example/"],
    ["../b", "ORIGIN/download/b"],
    ["https://files.example/b?signature=1", "https://files.example/b?signature=1"],
  ])("that redirects to %s gives the caller %s", async (given, wanted) => {
    const location = given.replace("PORT", String(stack.upstream.port));
    stack.upstream.replyWith({ location, link: `<${location}>`, "set-cookie": "a=b" }, "", 307);
    const { status, headers } = await get("/download/a/a", { token });
    expect([status, headers.location, headers.link, headers["set-cookie"], stack.upstream.seen.length]).toEqual([
      307,
      wanted.replace("ORIGIN", origin),
      undefined,
      undefined,
      1,
    ]);
  });

  it("is read no faster than its caller reads it", async () => {
    const total = 128 * 2 ** 20;
    const block = Buffer.alloc(2 ** 20);
    let written = 0;
    const write = (response: ServerResponse): void => {
      written += block.length;
      response.write(block, () => (written < total ? write(response) : response.end()));
    };
    stack.upstream.respond = write;
    const { body } = await open(`${origin}/download/big`, { token });
    let last = -1;
    const hasStalled = () => {
      const isSame = written === last;
      last = written;
      return isSame;
    };
    await expect.poll(hasStalled, { interval: 100 }).toBe(true);
    expect(written).toBeLessThan(total / 2);
    expect(await metric("memory_budget_used_bytes")).toBeLessThan(512 * 1024);
    let received = 0;
    for await (const chunk of body) received += chunk.length;
    expect(received).toBe(total);
  });

  it("is cut when its token is revoked, and when its route needs more or is no longer public", async () => {
    const own = await stack.token("reader");
    const downloads = [
      await startDownload("/download/a", { token: own }),
      await startDownload("/download/a", { token }),
      await startDownload("/assets/a"),
    ];
    const states = () => downloads.map(({ near, far }) => `${near.state} ${far.destroyed}`);
    await stack.post("/revoke", "reader", { token: own });
    await expect.poll(states).toEqual(["broken true", "open false", "open false"]);
    await withSpec({ routes: ["/download", "/assets"].map((pathPrefix) => ({ pathPrefix, scope: "tickets:write" })) });
    await expect.poll(states).toEqual(["broken true", "broken true", "broken true"]);
    await eventually(async () =>
      expect((await stack.events({ type: "call.interrupted" })).map(({ reason }) => reason)).toEqual(
        expect.arrayContaining(["token_revoked", "route_not_granted"]),
      ),
    );
  });

  it("holds up a drain until it ends", async () => {
    const { far, near } = await startDownload("/download/a", { token });
    const stream = await stack.openStream({ token });
    const headers = { "x-scopeward-drain-key": "key" };
    const drained = fetch(`http://127.0.0.1:${stack.sidecar.ports.metricsPort}/drain`, { headers });
    await expect.poll(() => stream.near.state).toBe("ended");
    expect(
      await Promise.race([
        drained,
        get("/assets/a").then(
          () => near.state,
          () => near.state,
        ),
      ]),
    ).toBe("open");
    far.end(" end");
    expect((await drained).status).toBe(200);
    await expect.poll(() => [near.state, near.text]).toEqual(["ended", "start end"]);
  });
});

it("keeps most of the memory budget from public requests, and takes back the share of those that stall", async () => {
  stack.upstream.respond = () => undefined;
  const stalled = Array.from({ length: 60 }, () => getRaw("/assets/slow"));
  expect(await Promise.race(stalled)).toBe("429 too_many_public_requests");
  expect(await metric("memory_budget_used_bytes")).toBeLessThan((await metric("memory_budget_bytes")) / 7);
  stack.upstream.respond = (response, { url }) => url === "/assets/slow" || response.writeHead(204).end();
  expect((await get("/download/a", { token })).outcome).toBe("204");
  expect(new Set(await Promise.all(stalled))).toEqual(new Set(["429 too_many_public_requests", "504 route_timeout"]));
  await expect.poll(() => metric("memory_budget_used_bytes")).toBe(0);
  expect((await get("/assets/a")).outcome).toBe("204");
});

it("audits each scoped request without its query, and only counts public ones", async () => {
  const pod = await stack.startPod();
  const since = new Date().toISOString();
  const at = (path: string) => new URL(path, pod.url).href;
  for (const name of ["a", "b", "c"]) await send(at(`/assets/${name}`), { headers: { "x-request-id": "audited" } });
  await send(at("/download/a.pdf?signature=secret"), { token, headers: { "x-request-id": "audited" } });
  await send(at("/assets/keys/a"), { token, headers: { "x-request-id": "audited" } });
  expect((await scrape(pod.ports.metricsPort)).match(/^.*(route=|"route").*$/gm)?.sort()).toEqual([
    'scopeward_sidecar_requests_total{method="route",decision="allowed",reason=""} 4',
    'scopeward_sidecar_requests_total{method="route",decision="refused",reason="route_not_granted"} 1',
    'scopeward_sidecar_route_requests_total{route="/assets/",decision="allowed"} 3',
    'scopeward_sidecar_route_requests_total{route="/assets/keys/",decision="refused"} 1',
    'scopeward_sidecar_route_requests_total{route="/download/",decision="allowed"} 1',
  ]);
  await pod.stop();
  const events = (await stack.events({ type: "call", since })).filter(({ requestId }) => requestId === "audited");
  expect(events.sort((a, b) => a.details.route.localeCompare(b.details.route))).toMatchObject([
    { decision: "allow", details: { route: "/assets/", count: 3 } },
    { decision: "deny", reason: "route_not_granted", details: { cause: "it needs tickets:admin" } },
    { method: "GET", client: "reader.support", policy: "tickets", details: { path: "/download/a.pdf" } },
  ]);
  expect(JSON.stringify(events)).not.toContain("secret");
});
