import { createServer, request } from "node:http";
import { text } from "node:stream/consumers";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { CANCEL_ROUTE, listen } from "@scopeward/core";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { answer, eventsIn, follow, JSON_TYPE, messagesIn, rpc, SSE, scrape, send } from "../harness/calls.ts";
import { query, reservePort, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

const teardown = untilFileEnds();
const ASK = {
  name: "ask",
  tools: ["close_ticket"],
  action: "RequireApproval",
  approvers: [{ kind: "Group", name: "leads" }],
};
const WAIT = { SCOPEWARD_APPROVAL_WAIT: "50s" };
let stack: Stack;
let token: string;
/** Another replica. It loses the auth server's next answer that matches `loseAnswer`. */
let replica: { url: string };
let loseAnswer: RegExp | undefined;
/** For each cancellation that the replica has sent to the auth server, how many were in progress with it. */
let cancellations: number[] = [];

beforeAll(async () => {
  stack = await Stack.start(teardown);
  await stack.putServer({ rules: [ASK] });
  let cancelling = 0;
  const link = createServer((near, response) => {
    const { method, url: path, headers } = near;
    const isCancellation = path.endsWith(CANCEL_ROUTE.split("/").at(-1));
    if (isCancellation) cancellations.push(++cancelling);
    const far = request({ host: "127.0.0.1", port: stack.feedPort, method, path, headers }, async (reply) => {
      if (method === "GET") return reply.on("error", () => undefined).pipe(response.writeHead(200, reply.headers));
      const body = await text(reply);
      if (isCancellation) cancelling--;
      if (!loseAnswer?.test(body)) return response.writeHead(reply.statusCode, reply.headers).end(body);
      loseAnswer = undefined;
      response.destroy();
    });
    near.pipe(far.on("error", () => response.destroy()));
  });
  const port = await listen(link, { host: "127.0.0.1", port: 0 }, "a test");
  teardown.defer(() => link.close().closeAllConnections());
  [replica] = await Promise.all([
    stack.startPod({ ...WAIT, SCOPEWARD_FEED_URL: `http://127.0.0.1:${port}` }),
    stack.startSidecar(WAIT),
  ]);
  token = await stack.token("writer");
});
beforeEach(async () => {
  await sql("delete from approvals");
  stack.upstream.reset();
  cancellations = [];
});

const sql = (statement: string) => query(stack.databaseUrl, statement);
const states = async () => (await sql("select state from approvals")).map(({ state }) => state);
const untilPending = () => expect.poll(states).toEqual(["pending"]);
const decide = (state = "approved") => sql(`update approvals set state = '${state}'`);
const close = (more = {}, id: number | string = 7) =>
  rpc("tools/call", { name: "close_ticket", arguments: {}, ...more }, id);
const cancel = (requestId: unknown = 7) => ({
  jsonrpc: "2.0",
  method: "notifications/cancelled",
  params: { requestId },
});
const callsSeen = () => stack.upstream.seen.filter(({ body }) => body.includes("tools/call"));
async function enforce(spec: object) {
  untilTestEnds().defer(() => stack.enforce({ rules: [ASK] }));
  await stack.enforce({ rules: [ASK], ...spec });
}

describe("a held call that is cancelled", () => {
  it.each([
    ["in its session", true, () => stack.url],
    ["in its session, at another replica", true, () => replica.url],
    ["with no session", false, () => stack.url],
    ["with no session, at another replica", false, () => replica.url],
  ])("%s never runs, and leaves the approval to a new call", async (_name, hasSession, cancelAt) => {
    const headers = hasSession ? await stack.startSession(token, "a-session-of-the-server") : {};
    const call = stack.send({ token, headers, body: close() });
    await untilPending();
    await send(cancelAt(), { token, headers, body: cancel() });
    await decide();
    expect([(await call).outcome, callsSeen()]).toEqual(["200 cancelled", []]);
    await expect.poll(states).toEqual(["approved"]);
    expect((await stack.send({ token, headers, body: close() })).outcome).toBe("200");
  });

  it("is only the call of that caller, session and id", async () => {
    const headers = await stack.startSession(token, "a-session-of-the-server");
    const otherSession = await stack.startSession(token, "another-session-of-the-server");
    const [inSession, inNone] = [
      stack.send({ token, headers, body: close() }),
      stack.send({ token, body: close({ arguments: { id: 2 } }, 8) }),
    ];
    await expect.poll(states).toEqual(["pending", "pending"]);
    await stack.send({ token, headers, body: cancel(8) });
    await stack.send({ token, headers: otherSession, body: cancel(7) });
    await stack.send({ token: await stack.token("reader"), body: cancel(8) });
    await decide();
    expect([(await inSession).outcome, (await inNone).outcome, callsSeen().length]).toEqual(["200", "200", 2]);
  });

  it.each([
    ["lacks a scope", "purge", "200", 1],
    ["a rule denies", "get_ticket", "200 cancelled", 0],
  ])("in a batch with a call that %s (%s) gets %s", async (_name, name, outcome, callCount) => {
    await enforce({ rules: [ASK, { name: "no", tools: ["get_ticket"], action: "Deny" }] });
    const call = stack.send({ token, body: close() });
    await untilPending();
    await stack.send({ token, body: [cancel(), close({ name }, "refused")] });
    await decide();
    expect([(await call).outcome, callsSeen().length]).toEqual([outcome, callCount]);
  });

  it("never runs if it waits for the pin check", async () => {
    const listing = stack.upstream.next();
    await enforce({ rules: [], tools: [{ name: "close_ticket", digest: `sha256:${"0".repeat(64)}` }] });
    const unanswered = await listing;
    const call = stack.send({ token, body: close() });
    await expect.poll(() => scrape(stack.sidecar.ports.metricsPort)).toContain("open_requests 1");
    await stack.send({ token, body: cancel() });
    expect([(await call).outcome, callsSeen()]).toEqual(["200 cancelled", []]);
    unanswered.destroy();
  });

  it("never runs if the cancellation arrives before its body", async () => {
    const headers = { ...JSON_TYPE, authorization: `Bearer ${token}`, expect: "100-continue" };
    const upload = request(stack.url, { method: "POST", headers });
    await new Promise((resolve) => upload.on("continue", resolve).flushHeaders());
    await stack.send({ token, body: cancel() });
    const reply = await new Promise((resolve) =>
      upload.on("response", resolve).end(JSON.stringify(close({ name: "get_ticket" }))),
    );
    expect([JSON.parse(await text(reply)).error?.data.reason, callsSeen()]).toEqual(["cancelled", []]);
  });
});

describe("a subject's cancellations with no session", () => {
  const many = Array.from({ length: 20 }, (_, id) => cancel(id));

  it("reach the auth server one at a time", async () => {
    await Promise.all([1, 2].map(() => send(replica.url, { token, body: many })));
    expect(cancellations).toEqual(Array(40).fill(1));
  });

  it("cost the auth server nothing in a batch that is refused", async () => {
    await stack.enforce({ rules: [ASK, { name: "no", tools: ["get_ticket"], action: "Deny" }] });
    untilTestEnds().defer(() => stack.enforce({ rules: [ASK] }));
    const denied = close({ name: "get_ticket" }, "denied");
    const reasonFor = async (body: object[]) => (await send(replica.url, { token, body })).json[0]?.error?.data.reason;
    await expect.poll(() => reasonFor([denied])).toBe("denied_by_rule");
    expect(await reasonFor([...many, denied])).toBe("denied_by_rule");
    await send(replica.url, { token, body: cancel() });
    expect(cancellations).toEqual([1]);
  });
});

describe("an approval", () => {
  it("is released when a rate limit then refuses the call", async () => {
    const limit = { name: "one", action: "Limit", limit: { calls: 1, per: "1h", by: "Subject" } };
    await enforce({ rules: [ASK, limit] });
    const call = stack.send({ token, body: close() });
    await untilPending();
    expect(await stack.call(token)).toBe("200");
    await decide();
    expect([(await call).outcome, await states(), callsSeen().length]).toEqual(["200 rate_limited", ["approved"], 1]);
  });

  it("is released when the server refuses the connection, and not when it fails later", async () => {
    await enforce({ upstream: { port: await reservePort() } });
    const call = stack.send({ token, body: close() });
    await untilPending();
    await decide();
    expect([(await call).outcome, await states()]).toEqual(["502 upstream_unavailable", ["approved"]]);
    await stack.enforce({ rules: [ASK] });
    stack.upstream.respond = (response) => response.destroy();
    expect([(await stack.send({ token, body: close() })).outcome, await states()]).toEqual([
      "502 upstream_unavailable",
      ["spent"],
    ]);
  });

  it("lets the call through, once, when the answer to its claim is lost", async () => {
    const call = send(replica.url, { token, body: close() });
    await untilPending();
    loseAnswer = /granted/;
    await decide();
    expect([(await call).outcome, loseAnswer, callsSeen().length, await states()]).toEqual([
      "200",
      undefined,
      1,
      ["spent"],
    ]);
  });

  it("is released when the answer to a retry is lost", async () => {
    const first = stack.send({ token, body: close() });
    await untilPending();
    await decide("denied");
    await first;
    await decide();
    loseAnswer = /granted/;
    expect([(await send(replica.url, { token, body: close() })).outcome, callsSeen()]).toEqual([
      "503 auth_server_unavailable",
      [],
    ]);
    await expect.poll(states).toEqual(["approved"]);
  });
});

describe("a held call with a progress token", () => {
  const TRACKED = close({ _meta: { progressToken: "p" } });
  const RESULT = { jsonrpc: "2.0", id: 7, result: { content: [] } };
  const refusal = (reason: string) => ({ id: 7, error: { data: { reason } } });

  async function untilReported(near: { text: string }) {
    await expect.poll(() => messagesIn(near.text)).toHaveLength(1);
    const [{ id }] = await sql("select id from approvals");
    expect(messagesIn(near.text)[0]).toEqual({
      jsonrpc: "2.0",
      method: "notifications/progress",
      params: { progressToken: "p", progress: 0, message: expect.stringContaining(`${stack.issuer}/approvals/${id}`) },
    });
  }

  it.each([
    ["JSON on many lines", 200, JSON_TYPE, JSON.stringify(RESULT, null, 2).replaceAll("\n", "\r\n"), RESULT],
    ["JSON with a byte-order mark", 200, JSON_TYPE, `\uFEFF${JSON.stringify(RESULT)}`, RESULT],
    ["a stream", 200, SSE, `data: ${JSON.stringify(RESULT)}\n\n`, RESULT],
    [
      "an error of its own",
      400,
      JSON_TYPE,
      '{"jsonrpc":"2.0","id":7,"error":{"code":-1}}',
      { id: 7, error: { code: -1 } },
    ],
    [
      "an error with no id",
      400,
      JSON_TYPE,
      '{"jsonrpc":"2.0","id":null,"error":{"code":-1}}',
      refusal("upstream_failed"),
    ],
    ["plain text", 403, { "content-type": "text/plain" }, "No", refusal("upstream_failed")],
    ["nothing", 202, {}, "", refusal("upstream_failed")],
  ])(
    "is told where to approve, and then gets its answer if the server sends %s",
    async (_name, status, headers, body, expected) => {
      const near = await follow(stack.url, { token, body: TRACKED });
      await untilReported(near);
      stack.upstream.replyWith(headers, body, status);
      await decide();
      await expect.poll(() => near.state).toBe("ended");
      expect(messagesIn(near.text).slice(1)).toMatchObject([expected]);
    },
  );

  it("gets no error in a session if the server answers 202, since the answer comes on the GET stream", async () => {
    const headers = await stack.startSession(token, "a-session-of-the-server");
    const near = await follow(stack.url, { token, headers, body: TRACKED });
    await untilReported(near);
    stack.upstream.replyWith({ "content-type": "text/plain" }, "Accepted", 202);
    await decide();
    await expect.poll(() => near.state).toBe("ended");
    expect([messagesIn(near.text).slice(1), callsSeen().length]).toEqual([[], 1]);
  });

  it("is told of a denial on the same stream", async () => {
    const near = await follow(stack.url, { token, body: TRACKED });
    await untilReported(near);
    await decide("denied");
    await expect.poll(() => near.state).toBe("ended");
    expect([messagesIn(near.text).slice(1), callsSeen()]).toMatchObject([[refusal("approval_denied")], []]);
  });

  it("is sent no stream if it accepts only JSON", async () => {
    const call = stack.send({ token, body: TRACKED, headers: { accept: "application/json" } });
    await untilPending();
    await decide();
    expect((await call).json.result).toEqual({ reached: true });
  });

  it("is told on the session's stream under HTTP+SSE", async () => {
    await enforce({ upstream: { port: stack.upstream.port, path: "/sse", transport: "SSE" } });
    const { near, far } = await stack.openStream({ token });
    far.write("event: endpoint\ndata: /messages\n\n");
    await expect.poll(() => eventsIn(near.text)).toHaveLength(1);
    const call = send(new URL(eventsIn(near.text)[0].data, stack.url).href, { token, body: TRACKED });
    await untilReported(near);
    await decide("denied");
    expect((await call).outcome).toBe("200 approval_denied");
    near.hangUp();
  });

  it("shows the official SDK the link, and does not run once the SDK has aborted it", async () => {
    stack.upstream.respond = (response, { body }) => {
      const { id, method } = JSON.parse(body.toString() || "{}");
      if (id === undefined) return response.writeHead(method ? 202 : 405).end();
      const hello = {
        protocolVersion: "2025-11-25",
        capabilities: { tools: {} },
        serverInfo: { name: "s", version: "1" },
      };
      response.writeHead(200, JSON_TYPE).end(answer(method === "initialize" ? hello : { content: [] }, id));
    };
    const [client, stop] = [new Client({ name: "desk", version: "1" }), new AbortController()];
    const requestInit = { headers: { authorization: `Bearer ${token}` } };
    await client.connect(new StreamableHTTPClientTransport(new URL(stack.url), { requestInit }));
    untilTestEnds().defer(() => client.close());
    const onprogress = ({ message }) => stop.abort(message);
    await expect(
      client.callTool({ name: "close_ticket" }, undefined, { onprogress, signal: stop.signal }),
    ).rejects.toThrow(`${stack.issuer}/approvals/`);
    await expect.poll(() => stack.upstream.seen.some(({ body }) => body.includes("cancelled"))).toBe(true);
    await decide();
    await expect.poll(() => scrape(stack.sidecar.ports.metricsPort)).toContain("open_requests 0");
    expect([callsSeen(), await states()]).toEqual([[], ["approved"]]);
    expect(await client.callTool({ name: "close_ticket" })).toEqual({ content: [] });
  });
});
