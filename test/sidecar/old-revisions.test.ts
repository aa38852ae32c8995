import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { answer, eventsIn, getJson, messagesIn, rpc, SSE, send, toolCall } from "../harness/calls.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { grant, Stack } from "../harness/stack.ts";

const teardown = untilFileEnds();
let stack: Stack;
let token: string;
beforeAll(async () => {
  stack = await Stack.withSidecar(teardown);
  token = await stack.token("reader");
});
beforeEach(() => stack.upstream.reset());

it("leads a client of 2025-03-26 from the server's own origin to a sign-in for that server", async () => {
  const { json } = await getJson(new URL("/.well-known/oauth-authorization-server", stack.url).href);
  expect(json).toMatchObject({
    token_endpoint: `${stack.issuer}/token`,
    registration_endpoint: `${stack.issuer}/register`,
  });
  const { status, headers } = await send(`${json.authorization_endpoint}?client_id=a&state=b%26c`, {});
  const location = new URL(headers.location);
  expect([status, location.origin + location.pathname, Object.fromEntries(location.searchParams)]).toEqual([
    302,
    `${stack.issuer}/authorize`,
    { client_id: "a", state: "b&c", resource: stack.url },
  ]);
  expect(stack.upstream.seen).toEqual([]);
});

it("names the setting when a server turns out to speak HTTP+SSE", async () => {
  stack.upstream.replyWith(SSE, "event: endpoint\ndata: /messages?session_id=1\n\n");
  expect((await stack.send({ token })).text).not.toContain("session_id");
  await stack.sidecar.line("stderr", /set upstream.transport to SSE/);
});

describe("HTTP+SSE", () => {
  const enforce = (more = {}) =>
    stack.enforce({ upstream: { port: stack.upstream.port, path: "/sse", transport: "SSE" }, ...more });
  beforeAll(() => enforce());

  async function connect(given = "/messages/?session_id=abc", url = stack.url, as = token) {
    const stream = await stack.openStream({ token: as }, { url });
    expect(stack.upstream.seen.at(-1).url).toBe("/sse");
    stream.far.write(`event: endpoint\r\ndata: ${given}\r\n\r\n`);
    await expect.poll(() => eventsIn(stream.near.text)).toMatchObject([{ event: "endpoint" }]);
    stack.upstream.reset();
    stack.upstream.replyWith({ "content-type": "text/plain" }, "Accepted", 202);
    return { ...stream, endpoint: new URL(eventsIn(stream.near.text)[0].data, stack.url).href };
  }

  it.each(["/messages/?session_id=abc", "http://127.0.0.1:1/messages/?session_id=abc", "messages/?session_id=abc"])(
    "has its messages posted to the public URL, when the server names %s",
    async (given) => {
      const { endpoint, far, near } = await connect(given);
      expect(endpoint.startsWith(`${stack.url}?`)).toBe(true);
      expect((await send(endpoint, { token, body: rpc("tools/list") })).status).toBe(202);
      expect(stack.upstream.seen).toMatchObject([
        { url: "/messages/?session_id=abc", headers: { "x-scopeward-client-id": "reader.support" } },
      ]);
      far.end(`event: message\ndata: ${answer({ tools: [{ name: "purge" }, { name: "get_ticket" }] })}\n\n`);
      await expect.poll(() => messagesIn(near.text)).toMatchObject([{ result: { tools: [{ name: "get_ticket" }] } }]);
    },
  );

  it("has a denial sent on the stream, where the client waits for it", async () => {
    const { endpoint, near } = await connect();
    expect((await send(endpoint, { token, body: toolCall("purge", 8) })).outcome).toBe("200 not_granted");
    await expect
      .poll(() => messagesIn(near.text))
      .toMatchObject([{ id: 8, error: { data: { reason: "not_granted" } } }]);
    expect(stack.upstream.seen).toEqual([]);
    near.hangUp();
  });

  it("accepts messages only from the stream's own caller, and only while it is open", async () => {
    const { endpoint, near, far } = await connect();
    const body = toolCall("get_ticket");
    expect((await send(endpoint, { body })).outcome).toBe("401 missing_token");
    expect((await send(endpoint, { token: await stack.token("writer"), body })).outcome).toBe("404 session_not_found");
    expect((await send(`${stack.url}?sessionId=abc`, { token, body })).outcome).toBe("404 session_not_found");
    expect((await send(new URL("/messages/?session_id=abc", stack.url).href, { token, body })).outcome).toBe(
      "404 not_found",
    );
    near.hangUp();
    await expect.poll(() => far.destroyed).toBe(true);
    expect((await send(endpoint, { token, body })).outcome).toBe("404 session_not_found");
    expect(stack.upstream.seen).toEqual([]);
  });

  it("ends the stream when a call in progress loses its scope, with an error for each that waits", async () => {
    const writer = await stack.token("writer");
    const { endpoint, near, far } = await connect(undefined, undefined, writer);
    for (const body of [toolCall("close_ticket", 1), toolCall("get_ticket", 2), toolCall("close_ticket", 3)])
      await send(endpoint, { token: writer, body });
    far.write(`data: {"result":{},"id":1}\n\n`);
    await expect.poll(() => messagesIn(near.text).length).toBe(1);
    await enforce({ grants: [grant("writer", "tickets:read")] });
    await expect.poll(() => near.state).toBe("ended");
    await enforce();
    expect(messagesIn(near.text).map(({ id, error }) => [id, error?.data.reason])).toEqual([
      [1, undefined],
      [2, "not_granted"],
      [3, "not_granted"],
    ]);
  });

  it("lets a call finish on SIGTERM, and then ends the stream", async () => {
    const pod = await stack.startPod();
    const [busy, idle] = [await connect("/messages?id=1", pod.url), await connect("/messages?id=2", pod.url)];
    await send(busy.endpoint, { token, body: toolCall("get_ticket", 4) });
    const exit = pod.stop();
    await expect.poll(() => idle.near.state).toBe("ended");
    busy.far.write(`data: ${answer({}, 4)}\n\n`);
    await expect.poll(() => busy.near.state).toBe("ended");
    expect([messagesIn(busy.near.text), await exit]).toEqual([[JSON.parse(answer({}, 4))], 0]);
  });

  it("drops a caller that piles up denials and does not read them", async () => {
    const { endpoint, near, far } = await connect();
    far.write('data: {"id":0,"result":{"text":"an event that does not end');
    await expect.poll(() => near.text).toContain("does not end");
    const batch = Array.from({ length: 100 }, (_, at) => toolCall("purge", String(at).padEnd(1000)));
    for (const _time of [1, 2, 3]) await send(endpoint, { token, body: batch });
    await expect.poll(() => [near.state, far.destroyed]).toEqual(["broken", true]);
  });

  it("answers a newer client's first POST with 405, on which it falls back", async () => {
    expect((await stack.send({ token, body: rpc("initialize", {}) })).outcome).toBe("405 method_not_allowed");
    expect(stack.upstream.seen).toEqual([]);
  });

  it("proxies a message to the replica that holds the stream", async () => {
    const { endpoint, near } = await connect(undefined, (await stack.startPod()).url);
    expect((await send(endpoint, { token, body: toolCall("get_ticket") })).status).toBe(202);
    await send(endpoint, { token, body: toolCall("purge", 2) });
    await expect
      .poll(() => messagesIn(near.text))
      .toMatchObject([{ id: 2, error: { data: { reason: "not_granted" } } }]);
    expect(stack.upstream.seen.length).toBe(1);
    near.hangUp();
  });
});
