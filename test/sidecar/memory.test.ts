import { once } from "node:events";
import type { ServerResponse } from "node:http";
import { beforeAll, beforeEach, expect, it } from "vitest";
import { answer, JSON_TYPE, rpc, SSE, scrape, send, toolCall } from "../harness/calls.ts";
import { headOf, inOneByteChunks, outcomeOf, sendRaw } from "../harness/raw-requests.ts";
import { untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { GRANTS, grant, Stack } from "../harness/stack.ts";

// How much memory the process really takes is for `make bench ARGS=memory`.

const MIB = 1024 * 1024;
const teardown = untilFileEnds();
let stack: Stack;
let [token, other] = ["", ""];
beforeAll(async () => {
  // The smallest budget there is: 36 MiB, of which a subject may have 18.
  stack = await Stack.withSidecar(teardown, { SCOPEWARD_MEMORY_LIMIT_MIB: "128" });
  await stack.putClient("third");
  await enforce();
  [token, other] = [await stack.token("reader"), await stack.token("writer")];
});
beforeEach(async () => {
  await expect.poll(() => gauge("memory_budget_used_bytes")).toBe(0);
  stack.upstream.reset();
});

const enforce = (spec = {}) => stack.enforce({ grants: [...GRANTS, grant("third", "tickets:read")], ...spec });
const gauge = async (name: string, pod = stack.sidecar) =>
  Number(new RegExp(`^scopeward_sidecar_${name} (.*)`, "m").exec(await scrape(pod.ports.metricsPort))?.[1]);
function raw(...parts: (string | Buffer)[]) {
  const sent = sendRaw(stack.url, ...parts);
  untilTestEnds().defer(() => sent.socket.destroy());
  return sent;
}
const head = (method: string, headers = {}) =>
  headOf(method, stack.url, { authorization: `Bearer ${token}`, ...JSON_TYPE, ...headers });

it("derives its budget from the memory limit, and makes room for the largest request", async () => {
  const pod = await stack.startPod({ SCOPEWARD_MEMORY_LIMIT_MIB: "320" });
  expect([await gauge("memory_budget_bytes", pod), await gauge("memory_budget_bytes")]).toEqual([100 * MIB, 36 * MIB]);
  await pod.stop();
  untilTestEnds().defer(() => enforce());
  await enforce({ sidecar: { maxRequestBytes: 24 * MIB } });
  expect((await stack.send({ token, body: JSON.stringify(toolCall("get_ticket")).padEnd(24 * MIB) })).outcome).toBe(
    "200",
  );
});

it("refuses a subject's streams past its share, and still takes its calls and another subject's streams", async () => {
  const acknowledge = stack.upstream.respond;
  stack.upstream.respond = (response, request) =>
    request.body.includes("tools/call") ? acknowledge(response, request) : response.writeHead(200, SSE).flushHeaders();
  const starts = await Promise.all(Array.from({ length: 800 }, () => raw(head("GET")).start));
  const outcomes = Map.groupBy(starts, outcomeOf);
  expect([...outcomes.keys()].sort()).toEqual(["200", "429 too_many_streams"]);
  expect(outcomes.get("429 too_many_streams")[0]).toMatch(/retry-after: 1\r.*"limit":"subject"/s);
  const listening = await stack.send({ token, body: rpc("subscriptions/listen", { notifications: {} }) });
  expect([listening.outcome, stack.upstream.seen.length]).toEqual(["429 too_many_streams", outcomes.get("200").length]);
  expect([await stack.call(token), await stack.call(other)]).toEqual(["200", "200"]);
  expect(outcomeOf(await raw(head("GET", { authorization: `Bearer ${other}` })).start)).toBe("200");
});

it("refuses a body that does not fit before it is sent, and keeps memory for others when two subjects use all they can", async () => {
  const declare = (as: string, bytes: number) =>
    raw(head("POST", { authorization: `Bearer ${as}`, "content-length": bytes }));
  for (let count = 0; count < 4; count++) declare(token, 4 * MIB);
  for (let count = 0; count < 2; count++) declare(other, 4 * MIB);
  await expect.poll(() => gauge("memory_budget_used_bytes")).toBeGreaterThan(24 * MIB);
  expect(await declare(token, 2 * MIB).start).toMatch(
    /^HTTP\/1.1 503 .*retry-after: 1\r.*"overloaded","limit":"subject"/s,
  );
  expect(await declare(other, 4 * MIB).start).toMatch(
    /^HTTP\/1.1 503 .*retry-after: 1\r.*"overloaded","limit":"total"/s,
  );
  const undeclared = raw(head("POST", { "transfer-encoding": "chunked" }), "200000\r\n", Buffer.alloc(2 * MIB, " "));
  expect([outcomeOf(await undeclared.start), stack.upstream.seen]).toEqual(["503 overloaded", []]);
  const body = JSON.stringify(toolCall("get_ticket")).padEnd(MIB);
  expect((await stack.send({ token: await stack.token("third"), body })).outcome).toBe("200");
});

it("counts the resources that a stream subscribes to, which take more memory than their text", async () => {
  const resourceSubscriptions = Array.from({ length: 1000 }, (_, index) => `tickets://public/${index}`);
  const listen = (id: number) => rpc("subscriptions/listen", { notifications: { resourceSubscriptions } }, id);
  const body = JSON.stringify(Array.from({ length: 20 }, (_, id) => listen(id)));
  stack.upstream.respond = (response) => response.writeHead(200, SSE).flushHeaders();
  expect(outcomeOf(await raw(head("POST", { "content-length": body.length }), body).start)).toBe("200");
  expect(await gauge("memory_budget_used_bytes")).toBeGreaterThan(20_000 * 80);
});

it("forwards a body that comes in chunks of one byte, even before its token is known", async () => {
  const body = JSON.stringify(toolCall("get_ticket")).padEnd(100_000);
  const headers = { authorization: `Bearer ${await stack.token("reader")}`, "transfer-encoding": "chunked" };
  expect(outcomeOf(await raw(head("POST", headers), inOneByteChunks(body)).start)).toBe("200");
  expect(stack.upstream.seen.map((seen) => seen.body.toString() === body)).toEqual([true]);
});

it("makes responses that must be buffered wait for memory, while another subject's response proceeds", async () => {
  const blob = "A".repeat(5_000_000);
  const whole = answer({ contents: [{ blob, uri: "tickets://public/1" }] });
  const [start, end] = [whole.slice(0, -100), whole.slice(-100)];
  const read = (as: string) => stack.send({ token: as, body: rpc("resources/read", { uri: "tickets://public/1" }) });
  const unfinished: ServerResponse[] = [];
  stack.upstream.respond = (response) => {
    response.writeHead(200, JSON_TYPE).write(start);
    unfinished.push(response);
  };
  const reads = Array.from({ length: 8 }, () => read(token));
  await expect.poll(() => unfinished.length).toBe(8);
  await expect.poll(() => gauge("memory_budget_used_bytes")).toBeGreaterThan(5_000_000);
  stack.upstream.replyWith({ ...JSON_TYPE, "content-length": whole.length }, whole);
  expect((await read(other)).text === whole).toBe(true);
  expect(await gauge("memory_budget_used_bytes")).toBeLessThan(18 * MIB);
  for (const response of unfinished) response.end(end);
  expect((await Promise.all(reads)).map(({ text }) => text === whole)).toEqual(Array(8).fill(true));
});

it("closes the oldest connections that send no token, and accepts a new caller's", async () => {
  const idle = Array.from({ length: 800 }, () => raw());
  await idle[0].start;
  expect(await send(stack.url, { token: other, body: toolCall("get_ticket") })).toMatchObject({ outcome: "200" });
  expect([idle[0].socket.closed, idle[799].socket.closed]).toEqual([true, false]);
  await stack.sidecar.line("stderr", /too many connections are idle/);
});

it("closes connections whose unfinished headers take too much", async () => {
  const slow = Array.from({ length: 80 }, () => raw(`GET /mcp HTTP/1.1\r\nx: ${"x".repeat(90_000)}`));
  await expect.poll(() => slow.filter(({ socket }) => socket.closed).length).toBeGreaterThanOrEqual(38);
  expect(await stack.call(other)).toBe("200");
});

it.each([
  ["hangs up", 5],
  ["sends too many", 100],
])("frees the requests that were pipelined on a connection whose caller %s", async (_name, count) => {
  stack.upstream.respond = (response) => response.writeHead(200, SSE).flushHeaders();
  const { socket, start } = raw(head("GET").repeat(count));
  if (await start) {
    await expect.poll(() => gauge("open_requests")).toBe(count);
    await once(socket.destroy(), "close");
  }
  await expect
    .poll(async () => [await gauge("open_requests"), await gauge("memory_budget_used_bytes")])
    .toEqual([0, 0]);
  expect(stack.upstream.seen.length).toBeLessThan(18);
});
