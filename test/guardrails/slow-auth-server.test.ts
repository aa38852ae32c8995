import { createServer, request } from "node:http";
import { listen } from "@scopeward/core";
import { expect, it } from "vitest";
import { rpc, scrape, send, toolCall } from "../harness/calls.ts";
import { untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

const limitOn = (tool: string) => ({
  name: tool.replace("_", "-"),
  tools: [tool],
  action: "Limit",
  limit: { calls: 9, per: "1h" },
});

/** A sidecar whose requests to one route of the auth server go on only once `delay` resolves. */
async function behindSlowRoute(route: string, spec: object, delay: (body: string) => Promise<unknown> | undefined) {
  const teardown = untilTestEnds();
  const stack = await Stack.start(teardown);
  await stack.putServer({ ...spec });
  const link = createServer(async (near, response) => {
    const { method, url: path, headers } = near;
    const body = Buffer.concat(await near.toArray());
    if (path.endsWith(route)) await delay(body.toString());
    request({ host: "127.0.0.1", port: stack.feedPort, method, path, headers }, (reply) =>
      reply.on("error", () => undefined).pipe(response.writeHead(reply.statusCode, reply.headers)),
    )
      .on("error", () => response.destroy())
      .end(body);
  });
  const port = await listen(link, { host: "127.0.0.1", port: 0 }, "a test");
  teardown.defer(() => link.close().closeAllConnections());
  const variables = { SCOPEWARD_FEED_URL: `http://127.0.0.1:${port}`, SCOPEWARD_APPROVAL_WAIT: "1ms" };
  return { stack, sidecar: await stack.startPod(variables) };
}

it("bounds the counts that wait for a slow auth server on behalf of a policy in Audit mode", async () => {
  const recovery = Promise.withResolvers<void>();
  let counts = 0;
  const spec = {
    rules: [limitOn("close_ticket")],
    policies: { next: { mode: "Audit", rules: [limitOn("get_ticket")] } },
  };
  const {
    stack,
    sidecar: { url },
  } = await behindSlowRoute("/limits", spec, () => recovery.promise.then(() => counts++));
  const token = await stack.token("writer");

  const body = Array.from({ length: 100 }, (_, id) => rpc("tools/call", { name: "get_ticket" }, id));
  for (let batch = 0; batch < 5; batch++) expect((await send(url, { token, body })).status).toBe(200);
  recovery.resolve();
  // Its count is sent after all of theirs.
  expect((await send(url, { token, body: toolCall("close_ticket") })).outcome).toBe("200");
  expect(counts).toBeLessThanOrEqual(256 + 1);
});

const APPROVAL = { name: "ask", action: "RequireApproval", approvers: [{ kind: "Group", name: "leads" }] };

it.each([
  [
    "/limits",
    [{ ...limitOn("get_ticket"), limit: { calls: 777, per: "1h" } }, limitOn("close_ticket")],
    '"calls":777',
    "200",
  ],
  ["/approvals", [{ ...APPROVAL, tools: ["get_ticket", "close_ticket"] }], "get_ticket", "200 approval_required"],
])("leaves connections to %s for other subjects during one subject's burst", async (route, rules, ofBurst, outcome) => {
  const recovery = Promise.withResolvers<void>();
  let [delayed, others] = [0, 0];
  const { stack, sidecar } = await behindSlowRoute(route, { rules }, (body) => {
    if (!body.includes(ofBurst)) return void others++;
    delayed++;
    return recovery.promise;
  });
  const [reader, writer] = [await stack.token("reader"), await stack.token("writer")];

  const burst = Array.from({ length: 100 }, () => send(sidecar.url, { token: reader, body: toolCall("get_ticket") }));
  await expect.poll(() => scrape(sidecar.ports.metricsPort)).toContain("scopeward_sidecar_open_requests 100\n");
  expect((await send(sidecar.url, { token: writer, body: toolCall("close_ticket") })).outcome).toBe(outcome);
  expect({ delayed, others }).toEqual({ delayed: 8, others: 1 });
  recovery.resolve();
  await Promise.all(burst);
});
