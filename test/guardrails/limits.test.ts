import { expect, it } from "vitest";
import { send, toolCall } from "../harness/calls.ts";
import { Process } from "../harness/process.ts";
import { HAS_REDIS } from "../harness/programs.ts";
import { reservePort, scratchFolder, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

const limit = (name: string, tools: string[], calls: number, by = "Subject", per = "1h") => ({
  name,
  tools,
  action: "Limit",
  limit: { calls, per, by },
});

/** Makes the calls at once, spread over the pods, and counts their outcomes. */
async function burst(pods: { url: string }[], token: string, tool: string, count: number) {
  const calls = Array.from({ length: count }, (_, at) =>
    send(pods[at % pods.length].url, { token, body: toolCall(tool) }),
  );
  const outcomes = Object.groupBy(await Promise.all(calls), ({ outcome }) => outcome);
  return Object.fromEntries(Object.entries(outcomes).map(([outcome, all]) => [outcome, all.length]));
}

it.skipIf(!HAS_REDIS)(
  "enforces a rate limit of 100 across three sidecars and two auth servers, also when Redis and then an auth server fail",
  async () => {
    const [teardown, port] = [untilTestEnds(), await reservePort()];
    const redis = new Process(
      "redis-server",
      ["--bind", "127.0.0.1", "--port", `${port}`, "--save", ""],
      {},
      scratchFolder(teardown),
    );
    teardown.defer(() => redis.stop("SIGKILL"));
    await redis.line("stdout", /Ready to accept/);
    const auth = { REDIS_URL: `redis://127.0.0.1:${port}` };
    const stack = await Stack.start(teardown, { auth });
    const replica = await stack.startReplica(auth);
    await stack.putServer({
      rules: [
        limit("hundred", ["search_a"], 100),
        limit("ten", ["search_b"], 10),
        limit("five", ["search_c"], 5),
        limit("brief", ["search_d"], 2, "Subject", "2s"),
        limit("all", ["search_d"], 3),
        limit("one", ["search_e"], 1),
        { name: "ask", tools: ["search_e"], action: "RequireApproval", approvers: [{ kind: "Group", name: "leads" }] },
      ],
    });
    const pods = await Promise.all([
      stack.startPod({ SCOPEWARD_APPROVAL_WAIT: "0s" }),
      stack.startPod(),
      stack.startPod({ SCOPEWARD_FEED_URL: `http://127.0.0.1:${replica.feedPort}` }),
    ]);
    const token = await stack.token("reader");

    expect(await burst(pods, token, "search_a", 300)).toEqual({ 200: 100, "200 rate_limited": 200 });
    expect(stack.upstream.seen.length).toBe(100);

    expect(await burst([pods[0]], token, "search_e", 3)).toEqual({ "200 approval_required": 3 });

    // A call that one limit refuses is not counted by another, and the window slides.
    expect(await burst(pods, token, "search_d", 9)).toEqual({ 200: 2, "200 rate_limited": 7 });
    const next = async () => (await send(pods[0].url, { token, body: toolCall("search_d") })).json.error?.data;
    await expect.poll(next).toBeUndefined();
    await expect.poll(next).toMatchObject({ rule: "all", retryAfterSeconds: expect.closeTo(3590, -2) });

    expect(await burst([pods[0]], token, "search_b", 4)).toEqual({ 200: 4 });
    await redis.stop("SIGKILL");
    expect(await burst(pods.slice(0, 2), token, "search_b", 20)).toEqual({ 200: 6, "200 rate_limited": 14 });

    expect(await burst([pods[0]], token, "search_c", 2)).toEqual({ 200: 2 });
    await stack.auth.stop();
    expect(await burst([pods[0]], token, "search_c", 20)).toEqual({ 200: 3, "200 rate_limited": 17 });
  },
);

it("counts by subject, client or server, each call of a batch, and keeps its count through an edit", async () => {
  const stack = await Stack.withSidecar(untilTestEnds());
  const grants = [
    {
      scopes: ["tickets:read"],
      subjects: [
        { kind: "User", name: "*" },
        { kind: "OAuthClient", name: "reader" },
      ],
    },
  ];
  const rules = ["Subject", "Client", "Server"].map((by) => limit(by, [`search_${by}`], 1, by));
  await stack.enforce({ grants, rules: [...rules, limit("three", ["get_ticket"], 3)] });
  const callers = await Promise.all(
    [
      ["ann", "a"],
      ["ann", "b"],
      ["bob", "a"],
    ].map(([name, client_id]) => stack.mint({ sub: `user:${name}`, client_id })),
  );
  const passed = async (by: string) => {
    const outcomes = [];
    for (const token of callers) outcomes.push((await stack.call(token, `search_${by}`)) === "200");
    return outcomes;
  };
  expect([await passed("Subject"), await passed("Client"), await passed("Server")]).toEqual([
    [true, false, true],
    [true, true, false],
    [true, false, false],
  ]);

  const pair = async () =>
    (await stack.send({ token: callers[0], body: [toolCall("get_ticket", 1), toolCall("get_ticket", 2)] })).outcome;
  expect([await pair(), await pair()]).toEqual(["200", "200 rate_limited"]);
  await stack.enforce({ grants, rules: [limit("three", ["get_ticket"], 4)] });
  expect([await pair(), await stack.call(callers[0])]).toEqual(["200", "200 rate_limited"]);
});
