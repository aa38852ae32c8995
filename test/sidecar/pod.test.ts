import { createServer } from "node:http";
import { listen } from "@scopeward/core";
import { expect, it } from "vitest";
import { follow, toolCall } from "../harness/calls.ts";
import { reservePort, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

it("relays the declared probes and no others, returns only a status, and works before it has a policy", async () => {
  const teardown = untilTestEnds();
  const stack = await Stack.start(teardown);
  await stack.auth.stop();
  // Another loopback address stands for the pod's own. Its port is reserved, so that nothing has it on 127.0.0.1.
  const podOnly = createServer((_request, response) => response.end());
  teardown.defer(() => podOnly.close());
  const probe = (port: number, http?: object) => ({
    port,
    timeoutMs: 1000,
    http: http && { secure: false, headers: [], ...http },
  });
  const probes = {
    "app/http": probe(stack.upstream.port, { path: "/healthz?deep=1", headers: [["x-probe", "1"]] }),
    "app/tcp": probe(stack.upstream.port),
    "app/closed": probe(await reservePort()),
    "app/pod": probe(await listen(podOnly, { host: "127.0.0.2", port: await reservePort() }, "a test"), { path: "/" }),
  };
  await stack.startSidecar(
    { SCOPEWARD_PROBES: JSON.stringify(probes), SCOPEWARD_METRICS_LISTEN: "127.0.0.2:0" },
    false,
  );
  async function ask(path: string) {
    const response = await fetch(`http://127.0.0.2:${stack.sidecar.ports.metricsPort}/probes/${path}`, {
      headers: { cookie: "a" },
    });
    return response.status === 404 ? "404" : `${response.status}${await response.text()}`;
  }

  expect([await ask("app/tcp"), await ask("app/closed"), await ask("app/pod"), await ask("app/other")]).toEqual([
    "200",
    "503",
    "200",
    "404",
  ]);
  expect(stack.upstream.seen).toEqual([]);
  for (const [status, relayed] of [
    [204, "200"],
    [302, "200"],
    [500, "500"],
  ]) {
    stack.upstream.respond = (response) => response.writeHead(status).end("private");
    expect(await ask("app/http?path=/mcp")).toBe(relayed);
  }
  expect(stack.upstream.seen[0]).toMatchObject({ method: "GET", url: "/healthz?deep=1", headers: { "x-probe": "1" } });
  expect(stack.upstream.seen[0].headers.cookie).toBeUndefined();
  stack.upstream.respond = () => undefined;
  expect(await ask("app/http")).toBe("503");
});

it("drains only for the pod's own hook: it disables keep-alive, ends streams, waits for calls, and then resumes service", async () => {
  const stack = await Stack.withSidecar(untilTestEnds(), { SCOPEWARD_DRAIN_KEY: "key", SCOPEWARD_DRAIN_DELAY: "50ms" });
  const token = await stack.token("reader");
  const drain = (key: string) =>
    fetch(`http://127.0.0.1:${stack.sidecar.ports.metricsPort}/drain`, { headers: { "x-scopeward-drain-key": key } });
  const connection = async () => (await stack.send({ token, body: toolCall("get_ticket") })).headers.connection;
  void stack.upstream.next().then((far) => far.writeHead(200, { "content-type": "text/event-stream" }).flushHeaders());
  const stream = await follow(stack.url, { token });
  const next = stack.upstream.next();
  const call = stack.call(token);
  const held = await next;

  expect([(await drain("guess")).status, await connection(), stream.state]).toEqual([403, "keep-alive", "open"]);
  let status: number | undefined;
  const drained = drain("key").then((response) => {
    status = response.status;
  });
  await expect.poll(() => stream.state).toBe("ended");
  await expect.poll(() => connection().catch(() => "closed while idle")).toBe("close");
  expect(status).toBeUndefined();
  held.end();
  await drained;
  expect([await call, status]).toEqual(["200", 200]);
  await expect.poll(() => connection().catch(() => "closed while idle")).toBe("keep-alive");
});
