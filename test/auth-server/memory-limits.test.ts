import { once } from "node:events";
import { connect } from "node:net";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { beforeAll, expect, it, vi } from "vitest";
import { CALLBACK } from "../harness/app.ts";
import { follow, scrape, send } from "../harness/calls.ts";
import { FakeInternet } from "../harness/fake-internet.ts";
import { untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

const FORM = { "content-type": "application/x-www-form-urlencoded" };
const teardown = untilFileEnds();
let stack: Stack;
let internet: FakeInternet;
beforeAll(async () => {
  internet = teardown.add(await FakeInternet.start());
  stack = await Stack.start(teardown, { network: internet, auth: { SCOPEWARD_TRUSTED_PROXIES: "127.0.0.1" } });
});

/** Sends `text` on a connection of its own, and gathers the reply. */
function raw(port: number, text: string) {
  const socket = connect(port, "127.0.0.1").on("error", () => undefined);
  untilTestEnds().defer(() => socket.destroy());
  const exchange = { socket, reply: "" };
  socket.on("data", (chunk) => {
    exchange.reply += chunk;
  });
  socket.write(text);
  return exchange;
}
/** The address is only ever a header: nothing is sent to it. */
const head = (path: string, address: string, framing: string) =>
  `POST ${path} HTTP/1.1\r\nhost: a\r\nx-forwarded-for: ${address}\r\ncontent-type: application/json\r\n${framing}\r\n\r\n`;
const unfinished = (address: string) =>
  raw(stack.auth.port, head("/register", address, "content-length: 1000000") + " ".repeat(999_999));
const register = (address: string, padding: number) =>
  send(`${stack.issuer}/register`, {
    body: { redirect_uris: [CALLBACK], padding: "x".repeat(padding) },
    headers: { "x-forwarded-for": address },
  });

it.each([
  ["JSON values", "/register", { body: { redirect_uris: [CALLBACK], a: Array(40_000).fill({}) } }],
  ["form fields", "/token", { body: "a=1&".repeat(40_000), headers: FORM }],
])("refuses a body of too many %s before parsing it", async (_what, path, options) => {
  const { status, json } = await send(stack.issuer + path, options);
  expect([status, json.error_description]).toEqual([413, "The body has more than the limit of 40000 values."]);
});

it("refuses a request with too many headers, and drops none silently", async () => {
  const { port } = stack.auth;
  const [few, many] = [190, 201].map((count) =>
    raw(port, `GET /health HTTP/1.1\r\nhost: a\r\n${"a: 1\r\n".repeat(count)}\r\n`),
  );
  await expect.poll(() => [few, many].map(({ reply }) => reply.slice(9, 12))).toEqual(["200", "431"]);
});

it("accepts a body in one-byte chunks, and counts no values inside a string", async () => {
  const body = JSON.stringify({ redirect_uris: [CALLBACK], client_name: "é", note: '\\",{['.repeat(5000) });
  const chunks = [...Buffer.from(body)].map((byte) => `1\r\n${String.fromCharCode(byte)}\r\n`).join("");
  const exchange = raw(stack.auth.port, head("/register", "198.51.100.1", "transfer-encoding: chunked"));
  exchange.socket.write(`${chunks}0\r\n\r\n`, "latin1");
  await expect.poll(() => exchange.reply).toMatch(/^HTTP\/1.1 201.*"client_name":"é"/s);
});

it("limits each address's large bodies, frees the budget when they end, and still accepts small bodies", async () => {
  const pending = Array.from({ length: 5 }, () => unfinished("198.51.100.2"));
  await expect
    .poll(() => pending.map(({ reply }) => reply).join(""))
    .toMatch(/^HTTP\/1.1 429.*retry-after: 1.*limit of 4 MiB/s);
  expect([(await register("198.51.100.2", 1000)).status, (await register("198.51.100.3", 900_000)).status]).toEqual([
    201, 201,
  ]);
  for (const { socket } of pending) socket.destroy();
  await expect.poll(async () => (await register("198.51.100.2", 900_000)).status).toBe(201);
  for (let more = 0; more < 5; more++) expect((await register("198.51.100.2", 900_000)).status).toBe(201);
});

it("limits the large bodies of all addresses together, and still issues tokens", async () => {
  const pending = Array.from({ length: 35 }, (_, index) => unfinished(`203.0.113.${index}`));
  await expect
    .poll(() => pending.map(({ reply }) => reply).join(""))
    .toMatch(/^HTTP\/1.1 503.*retry-after: 1.*too many request bodies/s);
  expect((await stack.requestToken("reader")).status).toBe(200);
});

it("refuses an unauthenticated feed request before its body arrives", async () => {
  const exchange = raw(stack.feedPort, head("/v1/feed/support/tickets/audit", "", "content-length: 1000"));
  await expect.poll(() => exchange.reply).toMatch(/^HTTP\/1.1 401/);
});

it("reads a metadata document in one-byte chunks, and refuses one of too many values", async () => {
  const authorize = async (name: string, extra: object) => {
    const client_id = `https://app.example/${name}`;
    const document = `\ufeff${JSON.stringify({ client_id, redirect_uris: [CALLBACK], ...extra })}`;
    internet.pages.set(client_id, (response) => {
      for (const byte of Buffer.from(document)) response.write(Buffer.of(byte));
      response.end();
    });
    const query = new URLSearchParams({
      client_id,
      response_type: "code",
      code_challenge_method: "S256",
      code_challenge: "x".repeat(43),
    });
    return send(`${stack.issuer}/authorize?${query}`, {});
  };
  expect((await authorize("plain", {})).headers.location).toMatch(/^\/consent\//);
  expect((await authorize("dense", { a: Array(2000).fill(0) })).text).toContain(
    "more than the limit of 2000 JSON values",
  );
});

function liveMib(): number {
  setFlagsFromString("--expose-gc");
  runInNewContext("gc(); gc()");
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / 2 ** 20;
}

it("does not retain the request body when it caches that a metadata document is missing", async () => {
  const before = liveMib();
  const padding = "x".repeat(900_000);
  for (let count = 0; count < 20; count++) {
    const { json } = await send(`${stack.issuer}/device_authorization`, {
      body: `client_id=https://app.example/missing-${count}&padding=${padding}`,
      headers: { ...FORM, "x-forwarded-for": "198.51.100.4" },
    });
    expect(json.error_description).toContain("There is none at that URL.");
  }
  expect(liveMib() - before).toBeLessThan(10);
});

async function followAs(feedPort: number, pod: string) {
  const stream = await follow(`http://127.0.0.1:${feedPort}/v1/feed/support/tickets`, { token: `support/${pod}` });
  untilTestEnds().defer(stream.hangUp);
  return stream;
}

it("limits a pod's feed streams, and lets a new one replace one that may have stalled", async () => {
  const streams = [];
  for (let count = 0; count < 17; count++) streams.push(await followAs(stack.feedPort, "greedy"));
  expect(streams.map(({ status }) => status)).toEqual([...Array(16).fill(200), 429]);
  await expect.poll(() => streams[16].text).toContain("This pod has reached its limit of 16 feed streams.");
  expect([streams[16].headers["retry-after"], (await followAs(stack.feedPort, "other")).status]).toEqual(["1", 200]);
  streams[15].hangUp();
  await expect.poll(async () => (await followAs(stack.feedPort, "greedy")).status).toBe(200);

  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + 31_000);
  const { status } = await followAs(stack.feedPort, "greedy").finally(() => clock.mockRestore());
  await expect.poll(() => [status, streams[0].state, streams[1].state]).toEqual([200, "broken", "open"]);
});

it("limits total feed streams, reserves half for pods that have none, and keeps them open in a connection flood", async () => {
  const { feedPort, metricsPort } = await stack.startReplica({
    SCOPEWARD_MAX_CONNECTIONS: "4",
    SCOPEWARD_MAX_FEED_STREAMS: "4",
  });
  const streams = [];
  for (const pod of "aaabcd") streams.push(await followAs(feedPort, pod));
  expect(streams.map(({ status }) => status)).toEqual([200, 200, 429, 200, 200, 503]);
  const flood = Array.from({ length: 20 }, () => raw(feedPort, "GET /").socket);
  await expect.poll(() => flood.filter(({ destroyed }) => !destroyed).length).toBe(4);
  expect(streams.filter(({ status }) => status === 200).map(({ state }) => state)).toEqual(Array(4).fill("open"));
  expect(await scrape(metricsPort)).toMatch(/refusals_total\{route="unknown",error="too_many_connections"\} 1\d/);
});

it.each([
  ["port", 8, "/health"],
  ["metricsPort", 256, "/livez"],
] as const)("answers a new caller while its %s is at the connection limit", async (listener, limit, path) => {
  const port = (await stack.startReplica({ SCOPEWARD_MAX_CONNECTIONS: "8" }))[listener];
  const flood = Array.from({ length: limit + 5 }, () => raw(port, "GET /").socket);
  await Promise.all(flood.map((socket) => once(socket, "connect")));
  await expect.poll(() => flood.filter(({ destroyed }) => !destroyed).length).toBe(limit);
  expect((await send(`http://127.0.0.1:${port}${path}`, {})).status).toBe(200);
});
