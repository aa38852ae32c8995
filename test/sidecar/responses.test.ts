import { once } from "node:events";
import { connect } from "node:net";
import { gzipSync } from "node:zlib";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { answer, JSON_TYPE, messagesIn, open, rpc, SSE, scrape, toolCall } from "../harness/calls.ts";
import { reservePort, untilFileEnds } from "../harness/scratch.ts";
import { GRANTS, Stack } from "../harness/stack.ts";

const teardown = untilFileEnds();
let stack: Stack;
let token: string;
beforeAll(async () => {
  stack = await Stack.withSidecar(teardown);
  token = await stack.token("reader");
});
beforeEach(() => stack.upstream.reset());

const TOOLS = answer({ tools: ["get_ticket", "purge", "close_ticket", "search_all"].map((name) => ({ name })) });
const READABLE_TOOLS = answer({ tools: [{ name: "get_ticket" }, { name: "search_all" }] });

const replyWith = (headers: object, body: string | Buffer, status?: number) =>
  stack.upstream.replyWith(headers, body, status);
const openStream = (options: object, headers = SSE) => stack.openStream({ token, ...options }, { headers });

describe("lists", () => {
  it.each([
    ["tools/list", "tools", "name", ["get_ticket", "purge", "search_all"], ["get_ticket", "search_all"]],
    ["prompts/list", "prompts", "name", ["audit", "summarise"], ["summarise"]],
    [
      "resources/list",
      "resources",
      "uri",
      ["tickets://public/1", "tickets://private/1", undefined],
      ["tickets://public/1"],
    ],
    [
      "resources/templates/list",
      "resourceTemplates",
      "uriTemplate",
      ["tickets://{any}", "tickets://public/{id}"],
      ["tickets://public/{id}"],
    ],
  ])("%s shows only what the caller may use", async (method, field, key, all, shown) => {
    const listOf = (names) => ({ [field]: names.map((name) => ({ [key]: name, title: "é" })), nextCursor: "" });
    replyWith(JSON_TYPE, answer(listOf(all)));
    expect((await stack.send({ token, body: rpc(method) })).json.result).toEqual(listOf(shown));
  });

  it("show what a new token could use, too", async () => {
    replyWith(JSON_TYPE, TOOLS);
    const { json } = await stack.send({
      token: await stack.token("writer", { scope: "tickets:read" }),
      body: rpc("tools/list"),
    });
    expect(json.result.tools.map(({ name }) => name)).toEqual(["get_ticket", "close_ticket", "search_all"]);
  });

  it("are private to the caller, and keep every digit", async () => {
    const listOf = (hints: string) =>
      `{"id":1,"result":{"tools":[{"name":"get_ticket","maximum":9223372036854775807}],${hints}}}`;
    replyWith(JSON_TYPE, listOf('"ttlMs":86400000,"cacheScope":"public"'));
    expect((await stack.send({ token, body: rpc("tools/list") })).text).toBe(
      listOf('"ttlMs":60000,"cacheScope":"private"'),
    );
  });

  it("keep their cursor on a page that is emptied, and last no longer than the token", async () => {
    replyWith(JSON_TYPE, answer({ tools: [{ name: "purge" }], nextCursor: "2", ttlMs: 59_000 }));
    const brief = await stack.mint({ exp: Math.floor(Date.now() / 1000) + 30 });
    const { result } = (await stack.send({ token: brief, body: rpc("tools/list", { cursor: "1" }) })).json;
    expect(result).toEqual({ tools: [], nextCursor: "2", ttlMs: expect.any(Number), cacheScope: "private" });
    expect(result.ttlMs).toBeLessThanOrEqual(30_000);
  });

  it("are filtered in a batch", async () => {
    replyWith(JSON_TYPE, `[${answer({}, 2)},${TOOLS}]`);
    expect((await stack.send({ token, body: [rpc("ping", undefined, 2), rpc("tools/list")] })).text).toBe(
      `[${answer({}, 2)},${READABLE_TOOLS}]`,
    );
  });

  it.each([
    ["after a notification", `data: {"jsonrpc":"2.0","method":"notifications/message"}\n\ndata: ${TOOLS}\n\n`],
    ["over several data lines", `data: ${TOOLS.replaceAll(",", ",\ndata: ")}\n\n`],
    ["with mixed line endings", `event: message\r\nid: 1\rdata: ${TOOLS}\r\n\n`],
    ["after a byte-order mark", `\uFEFFdata: ${TOOLS}\n\n`],
    ["under another event name", `event: other\ndata: ${TOOLS}\n\ndata: ${TOOLS}\n\n`],
  ])("are filtered in an event stream %s, also when it is resumed", async (_name, stream) => {
    replyWith(SSE, stream);
    for (const request of [{ body: rpc("tools/list") }, { headers: { "last-event-id": "0" } }]) {
      const { text } = await stack.send({ token, ...request });
      expect(messagesIn(text).at(-1)).toEqual(JSON.parse(READABLE_TOOLS));
      expect(text).not.toContain("purge");
    }
  });

  it("are filtered in the response to a request that reuses the id of one", async () => {
    const headers = await stack.startSession(token, "session");
    const { near } = await openStream({ body: rpc("tools/list"), headers });
    near.hangUp();
    replyWith(JSON_TYPE, TOOLS);
    expect((await stack.send({ token, body: rpc("ping"), headers })).text).toBe(READABLE_TOOLS);
  });

  it.each([
    ["broken JSON", JSON_TYPE, TOOLS.slice(0, -1), "502 unfilterable_reply"],
    ["another format", { "content-type": "text/yaml" }, "tools: [purge]", "502 unfilterable_reply"],
    [
      "in an unknown encoding",
      { ...JSON_TYPE, "content-encoding": "compress" },
      gzipSync(TOOLS),
      "502 unfilterable_reply",
    ],
    ["a map", JSON_TYPE, answer({ tools: { purge: {} } }), "502 unfilterable_reply"],
    ["past 16 MiB", JSON_TYPE, TOOLS.padEnd(16 * 1024 * 1024 + 1), "502 list_too_large"],
  ])("are withheld when they are %s", async (_name, headers, body, outcome) => {
    replyWith(headers, body);
    const response = await stack.send({ token, body: rpc("tools/list", undefined, 5) });
    expect([response.outcome, response.json.id]).toEqual([outcome, 5]);
    expect(response.text).not.toContain("purge");
  });

  it("are filtered completely when many large ones are in progress at once", async () => {
    const tools = Array.from({ length: 40_000 }, (_, at) => ({
      name: at % 4 ? `search_${at}` : "purge",
      title: "x".repeat(200),
    }));
    replyWith(JSON_TYPE, answer({ tools }));
    const replies = await Promise.all([1, 2, 3, 4].map(() => stack.send({ token, body: rpc("tools/list") })));
    const expected = answer({ tools: tools.filter(({ name }) => name !== "purge") });
    expect(replies.map(({ text }) => text === expected)).toEqual([true, true, true, true]);
  });

  it("end their stream with an error at an event that cannot be read", async () => {
    replyWith(SSE, `data: ${TOOLS.slice(0, -1)}\n\n`);
    const { text } = await stack.send({ token, body: rpc("tools/list") });
    expect(text).toMatch(
      /^event: message\ndata: \{"jsonrpc":"2.0","id":1,"error":.*"unfilterable_reply","mayHaveRun":true\}\}\}\n\n$/,
    );
  });
});

describe("resources", () => {
  const content = (uri: string) => ({ uri, text: `in ${uri}` });

  it("that a read returns in addition to the requested one are filtered too, and none is shared in a cache", async () => {
    const uris = ["tickets://public/1", "tickets://private/1", "tickets://public/../private/2", "tickets://public/2"];
    replyWith(JSON_TYPE, answer({ contents: uris.map(content), ttlMs: 5000, cacheScope: "public" }));
    const { json, headers } = await stack.send({ token, body: rpc("resources/read", { uri: uris[0] }) });
    expect(json.result).toEqual({ contents: [uris[0], uris[3]].map(content), ttlMs: 5000, cacheScope: "private" });
    expect(headers["cache-control"]).toContain("no-store");
  });

  it("are filtered when their URI comes after their text", async () => {
    replyWith(JSON_TYPE, answer({ contents: [{ text: "secret", uri: "tickets://private/1" }] }));
    expect((await stack.send({ token, body: rpc("resources/read", { uri: "tickets://public/1" }) })).text).toBe(
      answer({ contents: [] }),
    );
  });

  it.each([
    [
      "a subscription",
      { body: rpc("subscriptions/listen", { notifications: { resourceSubscriptions: ["tickets://public/"] } }) },
    ],
    ["a GET", {}],
  ])("are announced on %s only if the caller may read them", async (_name, request) => {
    const updated = (uri: string) => ({ jsonrpc: "2.0", method: "notifications/resources/updated", params: { uri } });
    const sent = ["tickets://private/1", "tickets://public/1"].map(updated);
    replyWith(SSE, sent.map((message) => `data: ${JSON.stringify(message)}\n\n`).join(""));
    expect(messagesIn((await stack.send({ token, ...request })).text)).toEqual([sent[1]]);
  });

  it("leave alone a tool's result that has fields named as a list's are", async () => {
    const fields = { tools: [{ name: "purge" }], taskId: "7", ttlMs: 1e9 };
    const result = answer({ content: [], structuredContent: fields, ...fields });
    replyWith(JSON_TYPE, result);
    expect((await stack.send({ token, body: toolCall("get_ticket") })).text).toBe(result);
  });
});

describe("streaming", () => {
  it.each([
    ["a call's events", { body: toolCall("get_ticket") }, SSE, 'data: {"n":1}\n\n'],
    ["a GET's events", {}, SSE, 'id: 7\ndata: {"n":1}\n\n'],
    ["a JSON response", { body: toolCall("get_ticket") }, JSON_TYPE, '{"n":1}\n'],
  ])("passes each part of %s before the next is written", async (_name, request, headers, part) => {
    const { far, near } = await openStream(request, headers);
    expect(near.headers["x-accel-buffering"]).toBe(headers === SSE ? "no" : undefined);
    for (const count of [1, 2, 3]) {
      far.write(part);
      await expect.poll(() => near.text.trimStart()).toBe(part.repeat(count));
    }
    far.end();
    await expect.poll(() => near.state).toBe("ended");
  });

  it("applies backpressure to the server while the caller does not read, and then delivers everything", async () => {
    const next = stack.upstream.next();
    const opening = open(stack.url, { token, body: toolCall("get_ticket") });
    const far = (await next).writeHead(200, JSON_TYPE);
    const chunk = Buffer.alloc(1024 * 1024, "x");
    let written = 0;
    const writing = (async () => {
      for (; written < 256; written++) if (!far.write(chunk)) await once(far, "drain");
      far.end();
    })();
    const { body } = await opening;
    // Each of these round trips is time in which a sidecar that buffers would take more.
    for (let before = -1; before !== written; ) {
      before = written;
      for (let trip = 0; trip < 20; trip++) await stack.call(token);
    }
    expect(written).toBeLessThan(64);
    let received = 0;
    for await (const part of body) received += part.length;
    await writing;
    expect(received).toBe(256 * chunk.length);
  });

  it("aborts the upstream request when the caller disconnects", async () => {
    const { far, near } = await openStream({ body: toolCall("get_ticket") });
    near.hangUp();
    await expect.poll(() => far.destroyed).toBe(true);
  });

  it("aborts the upstream request of a pipelined call when the caller disconnects", async () => {
    const held = [];
    stack.upstream.respond = (response) => held.push(response);
    const body = JSON.stringify(toolCall("get_ticket"));
    const head = `POST /mcp HTTP/1.1\r\nhost: a\r\nauthorization: Bearer ${token}\r\ncontent-type: application/json\r\ncontent-length: ${body.length}`;
    const socket = connect(Number(new URL(stack.url).port), "127.0.0.1");
    socket.write(`${head}\r\n\r\n${body}`.repeat(2));
    await expect.poll(() => held.length).toBe(2);
    socket.destroy();
    await expect.poll(() => held.map(({ destroyed }) => destroyed)).toEqual([true, true]);
    await expect.poll(() => scrape(stack.sidecar.ports.metricsPort)).toMatch(/^scopeward_sidecar_open_requests 0$/m);
  });

  it("ends a stream whose token is revoked, and tells a call why", async () => {
    const doomed = await stack.token("reader");
    const streams = [
      await openStream({ token: doomed }),
      await openStream({ token: doomed, body: toolCall("get_ticket") }),
    ];
    const other = await openStream({});
    await stack.post("/revoke", "reader", { token: doomed });
    await expect
      .poll(() => streams.map(({ near, far }) => [near.state, far.destroyed]))
      .toEqual([
        ["ended", true],
        ["ended", true],
      ]);
    expect(streams[1].near.text).toContain('"reason":"token_revoked"');
    expect(other.near.state).toBe("open");
    other.near.hangUp();
  });

  it("does not make a client retry a call that was interrupted before its response began", async () => {
    const doomed = await stack.token("reader");
    stack.upstream.respond = () => stack.post("/revoke", "reader", { token: doomed });
    const { outcome, headers, json } = await stack.send({ token: doomed, body: toolCall("get_ticket", 3) });
    expect([outcome, headers["www-authenticate"], json.id, json.error.data.mayHaveRun]).toEqual([
      "200 token_revoked",
      undefined,
      3,
      true,
    ]);
  });

  it("ends a call that loses its scope, and a stream that loses them all", async () => {
    const writer = await stack.token("writer");
    const [call, stream] = [
      await openStream({ token: writer, body: toolCall("close_ticket") }),
      await openStream({ token: writer }),
    ];
    await stack.enforce({ grants: [{ ...GRANTS[1], scopes: ["tickets:read"] }] });
    await expect.poll(() => call.near.text).toContain('"reason":"not_granted"');
    expect(stream.near.state).toBe("open");
    await stack.enforce({ grants: [] });
    await expect.poll(() => stream.near.state).toBe("ended");
    await stack.enforce();
  });

  it("ends a stream when its token expires, and lets a call finish", async () => {
    const now = Math.floor(Date.now() / 1000);
    const brief = await stack.mint({ iat: now - 900, exp: now + 3 });
    const [call, stream] = [
      await openStream({ token: brief, body: toolCall("get_ticket") }),
      await openStream({ token: brief }),
    ];
    await expect.poll(() => stream.near.state).toBe("ended");
    call.far.end(`data: ${answer({})}\n\n`);
    await expect.poll(() => call.near.text).toBe(`data: ${answer({})}\n\n`);
  });

  it("ends a call too once it has outlived its token by one token lifetime", async () => {
    const now = Math.floor(Date.now() / 1000);
    const { near } = await openStream({
      token: await stack.mint({ iat: now + 2, exp: now + 3 }),
      body: toolCall("get_ticket", 4),
    });
    await expect.poll(() => near.state).toBe("ended");
    expect(messagesIn(near.text)).toMatchObject([{ id: 4, error: { data: { reason: "token_expired" } } }]);
  });
});

describe("a server that fails", () => {
  it("has its own errors passed on", async () => {
    const session = await stack.startSession(token, "ended");
    replyWith({ "content-type": "text/plain", "x-trace": "s" }, "no such session", 404);
    const { status, text, headers } = await stack.send({ token, body: rpc("tools/list"), headers: session });
    expect([status, text, headers["x-trace"]]).toEqual([404, "no such session", "s"]);
  });

  it("is not sent a call twice when it drops the connection", async () => {
    stack.upstream.respond = (response) => response.destroy();
    const { outcome, json } = await stack.send({ token, body: toolCall("get_ticket", 8) });
    expect([outcome, json.id, stack.upstream.seen.length]).toEqual(["502 upstream_unavailable", 8, 1]);
  });

  it("has its response refused if the framing is ambiguous", async () => {
    stack.upstream.respond = ({ socket }) =>
      socket.write("HTTP/1.1 200 OK\r\ncontent-length: 5\r\ntransfer-encoding: chunked\r\n\r\n0\r\n\r\n");
    expect([await stack.call(token), stack.upstream.seen.length]).toEqual(["502 upstream_unavailable", 1]);
    await stack.sidecar.line("stderr", /both Content-Length and Transfer-Encoding/);
  });

  it("has a second response to one call discarded", async () => {
    const raw = (text: string) => `HTTP/1.1 200 OK\r\ncontent-length: ${text.length}\r\n\r\n${text}`;
    const [next, first] = [stack.upstream.next(), stack.send({ token, body: toolCall("get_ticket") })];
    const { socket } = await next;
    socket.write(raw("first") + raw("second").slice(0, -3));
    expect((await first).text).toBe("first");
    await expect.poll(() => socket.destroyed).toBe(true);
    stack.upstream.reset();
    expect((await stack.send({ token, body: toolCall("get_ticket") })).json).toMatchObject({
      result: { reached: true },
    });
  });

  it("breaks the caller's response when it breaks its own", async () => {
    const { far, near } = await openStream({ body: toolCall("get_ticket") }, JSON_TYPE);
    far.destroy();
    await expect.poll(() => near.state).toBe("broken");
  });

  it("has a call answered with an error when its stream breaks, unless the caller can resume it", async () => {
    const [plain, resumable] = [
      await openStream({ body: toolCall("get_ticket", 3) }),
      await openStream({ body: toolCall("get_ticket") }),
    ];
    resumable.far.write("id: 1\ndata:\n\n");
    await expect.poll(() => resumable.near.text).toContain("id: 1");
    for (const { far } of [plain, resumable]) far.destroy();
    await expect.poll(() => [plain.near.state, resumable.near.state]).toEqual(["ended", "broken"]);
    expect(messagesIn(plain.near.text)).toMatchObject([{ id: 3, error: { data: { reason: "upstream_unavailable" } } }]);
  });

  it("has its error page replaced by an error with the request's id", async () => {
    replyWith({ "content-type": "text/html" }, "<h1>Traceback</h1>", 500);
    const { outcome, json, text } = await stack.send({ token, body: toolCall("get_ticket", 6) });
    expect([outcome, json.id, json.error.message]).toEqual(["502 upstream_failed", 6, expect.stringContaining("500")]);
    expect(text).not.toContain("Traceback");
  });

  it.each([
    [500, JSON_TYPE, '{"detail":"Internal Server Error"}', "502 upstream_failed"],
    [500, JSON_TYPE, '{"jsonrpc":"2.0","id":6,"error":{"code":-32603,"message":"Its own"}}', "500"],
    [404, { "content-type": "text/plain" }, "404 page not found", "502 upstream_misconfigured"],
    [404, JSON_TYPE, '{"detail":"Not Found"}', "502 upstream_misconfigured"],
    [404, JSON_TYPE, '{"jsonrpc":"2.0","id":6,"error":{"code":-32601,"message":"Its own"}}', "404"],
    [200, { "content-type": "text/html" }, "<h1>Welcome</h1>", "502 upstream_misconfigured"],
  ])("with %i, %j and %s gives %s, with the request's id", async (status, headers, body, outcome) => {
    replyWith(headers, body, status);
    expect(await stack.send({ token, body: toolCall("get_ticket", 6) })).toMatchObject({ outcome, json: { id: 6 } });
  });

  it("has a call answered with an error when its stream ends inside an event", async () => {
    replyWith(SSE, 'data: {"jsonrpc":"2.0","id":1,');
    expect(messagesIn((await stack.send({ token, body: toolCall("get_ticket") })).text)).toMatchObject([
      { id: 1, error: { data: { reason: "upstream_unavailable" } } },
    ]);
  });

  it("is followed from /mcp to /mcp/, and the redirect is remembered", async () => {
    await stack.enforce({ upstream: { port: stack.upstream.port, path: "/slash" } });
    stack.upstream.respond = (response, { url, headers }) =>
      url === "/slash"
        ? response.writeHead(307, { location: `http://${headers.host}/slash/` }).end()
        : response.writeHead(200, JSON_TYPE).end(TOOLS);
    for (const _time of [1, 2])
      expect((await stack.send({ token, body: rpc("tools/list") })).text).toBe(READABLE_TOOLS);
    await stack.enforce();
    expect(stack.upstream.seen.map(({ url }) => url)).toEqual(["/slash", "/slash/", "/slash/"]);
  });

  it.each([307, 401])("does not send the caller elsewhere with a %i", async (status) => {
    replyWith({ location: "http://127.0.0.1:1/mcp/", "www-authenticate": "Bearer" }, "", status);
    const { outcome, headers } = await stack.send({ token, body: toolCall("get_ticket") });
    expect([outcome, headers.location, headers["www-authenticate"]]).toEqual([
      "502 upstream_misconfigured",
      undefined,
      undefined,
    ]);
  });

  it("gives 502 when it is not there", async () => {
    await stack.enforce({ upstream: { port: await reservePort() } });
    expect(await stack.call(token)).toBe("502 upstream_unavailable");
    await stack.enforce();
  });
});

it("on SIGTERM ends open streams, takes no more, finishes its calls and exits with 0", async () => {
  const [call, stream] = [await openStream({ body: toolCall("get_ticket") }), await openStream({})];
  const ended = stack.sidecar.stop();
  await expect.poll(() => stream.near.state).toBe("ended");
  await expect.poll(() => stack.call(token).catch(({ code }) => code)).toBe("ECONNREFUSED");
  call.far.end(`data: ${answer({})}\n\n`);
  expect(await ended).toBe(0);
  await expect.poll(() => call.near).toMatchObject({ state: "ended", text: `data: ${answer({})}\n\n` });
});
