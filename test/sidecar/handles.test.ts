import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { answer, JSON_TYPE, messagesIn, rpc, SSE, taskCall, toolCall } from "../harness/calls.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { GRANTS, grant, Stack } from "../harness/stack.ts";

const teardown = untilFileEnds();
const EVERYONE = [...GRANTS, { scopes: ["tickets:read"], subjects: [{ kind: "User", name: "*" }] }];
let stack: Stack;
let reader: string;
let writer: string;
beforeAll(async () => {
  stack = await Stack.withSidecar(teardown);
  await stack.enforce({ grants: EVERYONE });
  [reader, writer] = [await stack.token("reader"), await stack.token("writer")];
});
beforeEach(() => stack.upstream.reset());

const person = (name: string, client = "reader") =>
  stack.mint({ sub: `user:${name}`, username: name, groups: [], client_id: `${client}.support` });
const bodiesSeen = () => stack.upstream.seen.map(({ body }) => JSON.parse(body.toString()));
const asEvents = (...messages: object[]) => messages.map((message) => `data: ${JSON.stringify(message)}\n\n`).join("");

/** What the caller is given when the server answers with `result`. */
async function resultOf(token: string, body: object, result: object) {
  stack.upstream.replyWith(JSON_TYPE, answer(result));
  const { json } = await stack.send({ token, body });
  stack.upstream.reset();
  return json.result;
}

describe("a session", () => {
  const USES = [{ body: rpc("ping") }, { body: { jsonrpc: "2.0", id: 1, result: {} } }, {}, { method: "DELETE" }];

  it("continues with its caller's next token, and the server sees its own id", async () => {
    const headers = await stack.startSession(await person("ann"), "the-servers-id");
    expect(headers["mcp-session-id"]).toMatch(/^[!-~]+$/);
    expect(headers["mcp-session-id"]).not.toContain("the-servers-id");
    const token = await person("ann");
    stack.upstream.replyWith({ ...JSON_TYPE, "mcp-session-id": "the-servers-id" }, answer({}));
    for (const use of USES)
      expect(await stack.send({ token, headers, ...use })).toMatchObject({ status: 200, headers });
    expect(stack.upstream.seen.map((seen) => seen.headers["mcp-session-id"])).toEqual(USES.map(() => "the-servers-id"));
  });

  it.each([
    ["another person", async (id) => [await person("bob"), id]],
    ["the same person through another client", async (id) => [await person("ann", "writer"), id]],
    ["the client, acting for itself", async (id) => [reader, id]],
    ["its caller, by the server's own id", async () => [await person("ann"), "the-servers-id"]],
    [
      "its caller, with a character changed",
      async (id) => [await person("ann"), id.replace(/(?<=^.{30})./, (one) => (one === "A" ? "B" : "A"))],
    ],
  ])("is not found by %s", async (_name, attempt) => {
    const own = await stack.startSession(await person("ann"), "the-servers-id");
    const [token, id] = await attempt(own["mcp-session-id"]);
    for (const use of USES)
      expect((await stack.send({ token, headers: { "mcp-session-id": id }, ...use })).outcome).toBe(
        "404 session_not_found",
      );
    expect(stack.upstream.seen).toEqual([]);
  });

  it("is not found once the server has given its id to someone else, as a counter does after a restart", async () => {
    const [stale, fresh] = [await stack.startSession(reader, "7"), await stack.startSession(writer, "7")];
    expect((await stack.send({ token: reader, headers: stale, body: rpc("ping") })).outcome).toBe(
      "404 session_not_found",
    );
    expect(stack.upstream.seen).toEqual([]);
    expect((await stack.send({ token: writer, headers: fresh, body: rpc("ping") })).outcome).toBe("200");
  });

  it("gets on its stream what its own token could read, and what it was allowed to ask for with a wider one", async () => {
    await stack.enforce({ grants: [grant("writer", "tickets:write", "tickets:admin")] });
    const [narrow, wide] = [await stack.token("writer", { scope: "tickets:read" }), await stack.token("writer")];
    const headers = await stack.startSession(narrow, "resumed");
    await stack.send({ token: wide, headers, body: rpc("resources/read", { uri: "tickets://private/a b" }) });
    const uris = ["tickets://public/1", "tickets://private/a%20b", "tickets://private/other"];
    stack.upstream.replyWith(SSE, `data: ${answer({ contents: uris.map((uri) => ({ uri })) })}\n\n`);
    const [{ result }] = messagesIn((await stack.send({ token: narrow, headers })).text);
    await stack.enforce({ grants: EVERYONE });
    expect(result.contents.map(({ uri }) => uri)).toEqual(uris.slice(0, 2));
  });

  it("outlives a restart of the sidecar", async () => {
    const headers = await stack.startSession(reader, "1");
    await stack.sidecar.stop();
    await stack.startSidecar();
    expect((await stack.send({ token: reader, headers, body: rpc("ping") })).outcome).toBe("200");
    expect(stack.upstream.seen[0].headers["mcp-session-id"]).toBe("1");
  });
});

describe("a task", () => {
  const RELATED = "io.modelcontextprotocol/related-task";
  const startTask = async (token: string, taskId: string, tool = "get_ticket") =>
    (await resultOf(token, taskCall(tool), { resultType: "task", taskId, ttlMs: 3_600_000 })).taskId;
  const usesOf = (taskId: string) => [
    ...["get", "result", "update", "cancel"].map((verb) => rpc(`tasks/${verb}`, { taskId })),
    rpc("subscriptions/listen", { notifications: { taskIds: [taskId] } }),
    rpc("ping", { _meta: { [RELATED]: { taskId } } }),
  ];

  it.each([
    ["2025-11-25", (taskId) => ({ task: { taskId, ttl: 3_600_000 } }), (result) => result.task.taskId],
    ["2026-07-28", (taskId) => ({ resultType: "task", taskId, ttlMs: 3_600_000 }), (result) => result.taskId],
  ])("of %s has one id for its caller and another for the server", async (_revision, created, idIn) => {
    const result = await resultOf(reader, taskCall("get_ticket"), created("t-1"));
    const taskId = idIn(result);
    expect(taskId).not.toBe("t-1");
    expect(result).toEqual(created(taskId));
    expect(await resultOf(reader, rpc("tasks/get", { taskId }), { taskId: "t-1", status: "working" })).toEqual({
      taskId,
      status: "working",
    });
    for (const body of usesOf(taskId)) await stack.send({ token: reader, body });
    expect(bodiesSeen()).toEqual(usesOf("t-1"));
  });

  it("has its id replaced in the header that mirrors it", async () => {
    const taskId = await startTask(reader, "tâche");
    await stack.send({ token: reader, body: rpc("tasks/get", { taskId }), headers: { "mcp-name": taskId } });
    expect(stack.upstream.seen[0].headers["mcp-name"]).toBe(`=?base64?${Buffer.from("tâche").toString("base64")}?=`);
  });

  it("is not found by another caller, or by the server's own id", async () => {
    const taskId = await startTask(reader, "t-2");
    const session = (await stack.startSession(reader, "t-2"))["mcp-session-id"];
    for (const [token, id] of [
      [writer, taskId],
      [reader, "t-2"],
      [reader, session],
    ])
      for (const body of usesOf(id))
        expect((await stack.send({ token, body })).json.error).toEqual({
          code: -32602,
          message: "This caller has no such task.",
          data: { reason: "task_not_found" },
        });
    expect(stack.upstream.seen).toEqual([]);
  });

  it("needs the scope of the tool that started it for as long as it is used", async () => {
    const taskId = await startTask(writer, "t-3", "close_ticket");
    await stack.enforce({ grants: [grant("writer", "tickets:read")] });
    const outcomes = [];
    for (const body of usesOf(taskId)) outcomes.push((await stack.send({ token: writer, body })).outcome);
    const seen = [...stack.upstream.seen];
    const listed = await resultOf(writer, rpc("tasks/list"), { tasks: [{ taskId: "t-3" }] });
    await stack.enforce({ grants: EVERYONE });
    expect([new Set(outcomes), seen, listed]).toEqual([new Set(["200 not_granted"]), [], { tasks: [] }]);
  });

  it("needs that scope too when it was started in a batch, or came on a resumed stream", async () => {
    stack.upstream.replyWith(JSON_TYPE, `[${answer({ task: { taskId: "t-batch" } })}]`);
    const [batched] = (await stack.send({ token: writer, body: [taskCall("close_ticket"), rpc("ping", {}, 2)] })).json;
    const headers = await stack.startSession(writer, "with-a-task");
    await stack.send({ token: writer, headers, body: taskCall("close_ticket") });
    stack.upstream.replyWith(SSE, `data: ${answer({ task: { taskId: "t-resumed" } })}\n\n`);
    const [resumed] = messagesIn((await stack.send({ token: writer, headers })).text);
    const outcomes = async () => {
      stack.upstream.reset();
      const bodies = [batched, resumed].map(({ result }) => rpc("tasks/result", { taskId: result.task.taskId }));
      return Promise.all(bodies.map(async (body) => (await stack.send({ token: writer, headers, body })).outcome));
    };
    expect(await outcomes()).toEqual(["200", "200"]);
    await stack.enforce({ grants: [grant("writer", "tickets:read")] });
    const after = await outcomes();
    await stack.enforce({ grants: EVERYONE });
    expect([after, stack.upstream.seen]).toEqual([["200 not_granted", "200 not_granted"], []]);
  });

  it("is not found once the server has given its id to someone else", async () => {
    const stale = await startTask(reader, "8");
    await startTask(writer, "8");
    expect((await stack.send({ token: reader, body: rpc("tasks/get", { taskId: stale }) })).outcome).toBe(
      "200 task_not_found",
    );
    expect(stack.upstream.seen).toEqual([]);
  });

  it("is listed and announced to its caller alone", async () => {
    const mine = await startTask(reader, "t-4");
    await startTask(writer, "t-5");
    const all = ["t-5", "t-4", "t-unknown"].map((taskId) => ({ status: "working", taskId }));
    expect(await resultOf(reader, rpc("tasks/list"), { tasks: all, nextCursor: "2" })).toEqual({
      tasks: [{ status: "working", taskId: mine }],
      nextCursor: "2",
    });
    for (const method of ["notifications/tasks", "notifications/tasks/status"]) {
      stack.upstream.replyWith(SSE, asEvents(...all.map((params) => ({ jsonrpc: "2.0", method, params }))));
      expect(messagesIn((await stack.send({ token: reader })).text)).toEqual([
        { jsonrpc: "2.0", method, params: { status: "working", taskId: mine } },
      ]);
    }
  });

  it("keeps its sealed id in a request of the server's, and in the answer to it", async () => {
    const taskId = await startTask(reader, "t-6");
    const asking = (id) => ({
      jsonrpc: "2.0",
      id: 0,
      method: "elicitation/create",
      params: { _meta: { [RELATED]: { taskId: id } } },
    });
    const answering = (id) => ({
      jsonrpc: "2.0",
      id: 0,
      result: { action: "accept", _meta: { [RELATED]: { taskId: id } } },
    });
    const done = { jsonrpc: "2.0", id: 1, result: {} };
    stack.upstream.replyWith(SSE, asEvents(asking("t-6"), done));
    expect(messagesIn((await stack.send({ token: reader, body: rpc("tasks/result", { taskId }) })).text)).toEqual([
      asking(taskId),
      done,
    ]);
    stack.upstream.reset();
    await stack.send({ token: reader, body: answering(taskId) });
    expect(bodiesSeen()).toEqual([answering("t-6")]);
  });
});

describe("the state of a call with several rounds", () => {
  const round = (name: string, requestState: unknown) =>
    rpc("tools/call", { name, arguments: { requestState }, inputResponses: {}, requestState });
  const firstRound = async () =>
    (await resultOf(reader, toolCall("get_ticket"), { resultType: "input_required", requestState: '{"step":1}' }))
      .requestState;

  it("comes back to the server as it was, and nothing else in the call changes", async () => {
    const state = await firstRound();
    expect((await stack.send({ token: reader, body: round("get_ticket", state) })).outcome).toBe("200");
    expect(bodiesSeen()[0].params).toEqual({ ...round("get_ticket", state).params, requestState: '{"step":1}' });
  });

  it.each([
    ["another caller's", (state) => ({ token: writer, body: round("get_ticket", state) }), "200 invalid_request_state"],
    ["another tool's", (state) => ({ token: reader, body: round("search_all", state) }), "200 invalid_request_state"],
    ["made up", () => ({ token: reader, body: round("get_ticket", '{"step":9}') }), "200 invalid_request_state"],
    ["an object", () => ({ token: reader, body: round("get_ticket", { step: 9 }) }), "400 invalid_params"],
    [
      "under a lookalike key",
      () => ({ token: reader, body: rpc("tools/call", { name: "get_ticket", request_state: "9" }) }),
      "400 ambiguous_key",
    ],
  ])("is refused when it is %s", async (_name, attempt, outcome) => {
    expect((await stack.send(attempt(await firstRound()))).outcome).toBe(outcome);
    expect(stack.upstream.seen).toEqual([]);
  });
});
