import { createServer } from "node:http";
import { listen } from "@scopeward/core";
import { beforeAll, beforeEach, expect, it } from "vitest";
import { answer, JSON_TYPE, messagesIn, rpc, scrape, send, taskCall, toolCall } from "../harness/calls.ts";
import { untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

const teardown = untilFileEnds();
const LONG_ID = "5f0c1c0e-6c1d-4c5e-9d2a-0d6f2f4f8a11";
let stack: Stack;
let owner: Awaited<ReturnType<Stack["startPod"]>>;
let token: string;
beforeAll(async () => {
  stack = await Stack.withSidecar(teardown);
  owner = await stack.startPod();
  token = await stack.token("reader");
});
beforeEach(() => stack.upstream.reset());

async function allowedBy({ ports }: Stack["sidecar"], method: string) {
  const pattern = new RegExp(`requests_total{method="${method}",decision="allowed".*} (\\d+)`);
  return Number(pattern.exec(await scrape(ports.metricsPort))?.[1] ?? 0);
}

/** A session whose pod has since been killed. */
async function orphan(id: string) {
  const pod = await stack.startPod();
  const headers = await stack.startSession(token, id, pod.url);
  await pod.stop("SIGKILL");
  return { headers, port: pod.ports.port };
}

it("proxies a session's request to the replica that began it, which decides it", async () => {
  const headers = await stack.startSession(token, "1", owner.url);
  stack.upstream.replyWith(
    { ...JSON_TYPE, "mcp-session-id": "1" },
    answer({ tools: [{ name: "purge" }, { name: "get_ticket" }] }),
  );
  expect(await stack.send({ token, headers, body: rpc("tools/list") })).toMatchObject({
    headers,
    text: answer({ tools: [{ name: "get_ticket" }] }),
  });
  expect([await allowedBy(owner, "tools/list"), await allowedBy(stack.sidecar, "tools/list")]).toEqual([1, 0]);
  expect(await scrape(stack.sidecar.ports.metricsPort)).toMatch(/^scopeward_sidecar_passed_on_total 1$/m);
  expect(Object.keys(stack.upstream.seen[0].headers).filter((name) => /authorization|passed/.test(name))).toEqual([]);

  stack.upstream.reset();
  expect((await stack.send({ token, headers, body: toolCall("purge") })).outcome).toBe("200 not_granted");
  expect((await stack.send({ token: await stack.token("writer"), headers, body: rpc("ping") })).outcome).toBe(
    "404 session_not_found",
  );
  expect(stack.upstream.seen).toEqual([]);
});

it("reaches a replica that is draining, over a new connection each time", async () => {
  const pod = await stack.startPod({
    SCOPEWARD_DRAIN_KEY: "key",
    SCOPEWARD_DRAIN_DELAY: "1h",
    SCOPEWARD_SHUTDOWN_GRACE: "1h",
  });
  const headers = await stack.startSession(token, "draining", pod.url);
  fetch(`http://127.0.0.1:${pod.ports.metricsPort}/drain`, { headers: { "x-scopeward-drain-key": "key" } }).catch(
    () => undefined,
  );
  await pod.line("stderr", /draining/);
  for (const id of [1, 2])
    expect((await stack.send({ token, headers, body: toolCall("get_ticket", id) })).outcome).toBe("200");
  expect(await allowedBy(pod, "tools/call")).toBe(2);
});

it("proxies a task's request too, with no session", async () => {
  stack.upstream.replyWith(JSON_TYPE, answer({ taskId: "1" }));
  const { taskId } = (await send(owner.url, { token, body: taskCall("get_ticket") })).json.result;
  expect((await stack.send({ token, body: rpc("tasks/get", { taskId }) })).json.result).toEqual({ taskId });
  expect([await allowedBy(owner, "tasks/get"), await allowedBy(stack.sidecar, "tasks/get")]).toEqual([1, 0]);
});

it("streams through both replicas, and ends both legs on a hang-up or a revocation", async () => {
  const doomed = await stack.token("reader");
  const headers = await stack.startSession(token, "2", owner.url);
  const [left, revoked] = [
    await stack.openStream({ token, headers }),
    await stack.openStream({ token: doomed, headers, body: toolCall("get_ticket", 5) }),
  ];
  left.far.write('id: 9\ndata: {"n":1}\n\n');
  await expect.poll(() => left.near.text).toBe('id: 9\ndata: {"n":1}\n\n');
  left.near.hangUp();
  await stack.post("/revoke", "reader", { token: doomed });
  await expect
    .poll(() => [left.far.destroyed, revoked.far.destroyed, revoked.near.state])
    .toEqual([true, true, "ended"]);
  expect(messagesIn(revoked.near.text)).toMatchObject([{ id: 5, error: { data: { reason: "token_revoked" } } }]);
});

it("does not send a call again when its replica dies with it", async () => {
  const pod = await stack.startPod();
  const headers = await stack.startSession(token, LONG_ID, pod.url);
  stack.upstream.respond = () => pod.stop("SIGKILL");
  const { outcome, json } = await stack.send({ token, headers, body: toolCall("get_ticket", 7) });
  expect([outcome, json.id, stack.upstream.seen.length]).toEqual(["502 upstream_unavailable", 7, 1]);
});

it("does not treat a slow replica as dead", async () => {
  const pod = await stack.startPod();
  const headers = await stack.startSession(token, LONG_ID, pod.url);
  pod.child.kill("SIGSTOP");
  expect((await stack.send({ token, headers, body: rpc("ping") })).outcome).toBe("502 upstream_unavailable");
  expect(stack.upstream.seen).toEqual([]);
  pod.child.kill("SIGCONT");
  expect((await stack.send({ token, headers, body: rpc("ping") })).outcome).toBe("200");
  expect(await allowedBy(pod, "ping")).toBe(1);
});

it("lets its own server try a dead replica's session, in case they share them, and says 404 if not", async () => {
  const { headers } = await orphan(LONG_ID);
  expect((await stack.send({ token, headers, body: rpc("ping") })).outcome).toBe("200");
  expect(stack.upstream.seen[0].headers["mcp-session-id"]).toBe(LONG_ID);
  stack.upstream.replyWith(JSON_TYPE, '{"error":"no valid session"}', 400);
  expect((await stack.send({ token, headers, body: rpc("ping") })).outcome).toBe("404 session_not_found");
});

it("does not try a dead replica's session whose id is so short that it may be someone else's here", async () => {
  const { headers } = await orphan("1");
  expect((await stack.send({ token, headers, body: rpc("ping") })).outcome).toBe("404 session_not_found");
  expect(stack.upstream.seen).toEqual([]);
});

it("sends no token to another process that has a dead replica's address, even one that relays the challenge to a live replica", async () => {
  const { headers, port } = await orphan("1");
  const received = [];
  const impostor = createServer(async (request, response) => {
    received.push(request.headers);
    const relayed = await send(new URL(request.url, owner.url).href, { headers: request.headers });
    expect(relayed.headers["x-scopeward-proof"]).toBeDefined();
    response.writeHead(relayed.status, relayed.headers).end();
  });
  await listen(impostor, { host: "127.0.0.1", port }, "a test");
  untilTestEnds().defer(() => impostor.close().closeAllConnections());
  expect((await stack.send({ token, headers, body: rpc("ping") })).outcome).toBe("404 session_not_found");
  expect(received.map(({ authorization }) => authorization)).toEqual([undefined]);
});
