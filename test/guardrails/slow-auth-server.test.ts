import { createServer, request } from "node:http";
import { listen } from "@scopeward/core";
import { expect, it } from "vitest";
import { rpc, send, toolCall } from "../harness/calls.ts";
import { untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

const limitOn = (tool: string) => ({ name: "few", tools: [tool], action: "Limit", limit: { calls: 9, per: "1h" } });

it("bounds the counts that wait for a slow auth server on behalf of a policy in Audit mode", async () => {
  const teardown = untilTestEnds();
  const stack = await Stack.start(teardown);
  await stack.putServer({
    rules: [limitOn("close_ticket")],
    policies: { next: { mode: "Audit", rules: [limitOn("get_ticket")] } },
  });
  const recovery = Promise.withResolvers<void>();
  let counts = 0;
  const link = createServer(async (near, response) => {
    const { method, url: path, headers } = near;
    if (path.endsWith("/limits")) await recovery.promise.then(() => counts++);
    const far = request({ host: "127.0.0.1", port: stack.feedPort, method, path, headers }, (reply) =>
      reply.on("error", () => undefined).pipe(response.writeHead(reply.statusCode, reply.headers)),
    );
    near.pipe(far.on("error", () => response.destroy()));
  });
  const port = await listen(link, { host: "127.0.0.1", port: 0 }, "a test");
  teardown.defer(() => link.close().closeAllConnections());
  const { url } = await stack.startPod({ SCOPEWARD_FEED_URL: `http://127.0.0.1:${port}` });
  const token = await stack.token("writer");

  const body = Array.from({ length: 100 }, (_, id) => rpc("tools/call", { name: "get_ticket" }, id));
  for (let batch = 0; batch < 5; batch++) expect((await send(url, { token, body })).status).toBe(200);
  recovery.resolve();
  // Its count is sent after all of theirs.
  expect((await send(url, { token, body: toolCall("close_ticket") })).outcome).toBe("200");
  expect(counts).toBeLessThanOrEqual(256 + 1);
});
