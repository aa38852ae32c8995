import { beforeAll, describe, expect, it } from "vitest";
import { eventsIn, follow, messagesIn, rpc, scrape } from "../harness/calls.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { grant, Stack } from "../harness/stack.ts";
import {
  ALL,
  answerIn,
  initializeRequest,
  openSession,
  SCRIPTED,
  type Stdio,
  startStdio,
  stateless,
} from "../harness/stdio.ts";

type Session = Awaited<ReturnType<typeof openSession>>;

const teardown = untilFileEnds();
let stack: Stack;
let stdio: Stdio;
let reader: string;
let writer: string;

const configure = (upstream: object) =>
  stack.enforce({
    upstream: { transport: "Stdio", ...upstream },
    scopes: ALL,
    grants: [grant("reader", "all"), grant("writer", "all")],
  });
const CAPABLE = initializeRequest({ sampling: {}, elicitation: {}, roots: {} });
const notification = (method: string, params?: object) => ({
  jsonrpc: "2.0",
  method: `notifications/${method}`,
  params,
});
const methodsIn = ({ text }: { text: string }) => messagesIn(text).map(({ method }) => method);
const valueIn = ({ text }: { text: string }) => JSON.parse(messagesIn(text).at(-1).result.content[0].text);
const untilEnded = (stream: { state: string }) => expect.poll(() => stream.state).toBe("ended");
/** Every caller uses the same id and progress token. It resolves once the call has reported progress. */
const hold = (session: Session, label: string) =>
  session.follow({ body: rpc("tools/call", { name: "hold", arguments: { label }, _meta: { progressToken: 7 } }) });
const ask = (session: Session, method: string) =>
  session.follow({ body: rpc("tools/call", { name: "ask", arguments: { method } }) });

beforeAll(async () => {
  stack = await Stack.start(teardown);
  stdio = await startStdio(teardown, SCRIPTED);
  await stack.startSidecar(stdio.variables);
  await configure({});
  [reader, writer] = await Promise.all([stack.token("reader"), stack.token("writer")]);
});

describe.each([
  { processPer: "Session", processes: 3, forStateless: "is not" },
  { processPer: "Subject", processes: 2, forStateless: "is" },
  { processPer: "Pod", processes: 1, forStateless: "is" },
])("processPer: $processPer", ({ processPer, processes, forStateless }) => {
  /** The first two are one subject's. */
  let sessions: Session[];
  beforeAll(async () => {
    await configure({ processPer });
    sessions = await Promise.all([reader, reader, writer].map((token) => openSession(stack, token, CAPABLE)));
  });

  it(`serves three sessions of two subjects with ${processes} processes`, async () => {
    const pids = await Promise.all(sessions.map((session) => session.pid()));
    expect([new Set(pids).size, pids[0] === pids[2]]).toEqual([processes, processPer === "Pod"]);
  });

  it("gives each caller its own progress and answer, although their ids and tokens are equal", async () => {
    const calls = await Promise.all(sessions.map((session, at) => hold(session, `caller ${at}`)));
    for (const session of sessions) await session.call("release");
    for (const [at, call] of calls.entries()) {
      await untilEnded(call);
      expect(messagesIn(call.text)).toMatchObject([
        { params: { progressToken: 7, message: `caller ${at}` } },
        { id: 1, result: { content: [{ text: `"caller ${at}"` }] } },
      ]);
    }
  });

  it("cancels only the call of the session that asks", async () => {
    const calls = await Promise.all(sessions.map((session, at) => hold(session, `cancel ${processPer} ${at}`)));
    expect((await sessions[1].send({ body: notification("cancelled", { requestId: 1 }) })).status).toBe(202);
    await untilEnded(calls[1]);
    for (const session of sessions) await session.call("release");
    await Promise.all(calls.map(untilEnded));
    expect([valueIn(calls[0]), valueIn(calls[2])]).toEqual([`cancel ${processPer} 0`, `cancel ${processPer} 2`]);
    const { pid, id } = stdio.input().find(({ params }) => params?.arguments?.label === `cancel ${processPer} 1`);
    const cancellations = stdio.input().filter((one) => one.pid === pid && one.method === "notifications/cancelled");
    expect(cancellations.map(({ params }) => params.requestId)).toEqual([id]);
  });

  if (processPer !== "Pod")
    it.each(["sampling/createMessage", "elicitation/create", "roots/list"])(
      "sends %s to its caller, and takes the response from nobody else",
      async (method) => {
        const streams = await Promise.all(sessions.map((session) => session.follow()));
        const call = await ask(sessions[1], method);
        await expect.poll(() => methodsIn(call)).toEqual([method]);
        const [{ id }] = messagesIn(call.text);
        for (const at of [0, 2, 1]) await sessions[at].send({ body: { jsonrpc: "2.0", id, result: { from: at } } });
        await untilEnded(call);
        expect(valueIn(call)).toEqual({ result: { from: 1 } });
        expect(streams.flatMap(methodsIn)).toEqual([]);
        for (const stream of streams) stream.hangUp();
      },
    );

  if (processPer !== "Session")
    it("refuses a request whose caller is not certain, and drops such a log message", async () => {
      const [other, stream] = await Promise.all([hold(sessions[0], "other"), sessions[2].follow()]);
      expect((await sessions[1].value("ask", { method: "elicitation/create" })).error.message).toContain(
        "cannot tell which caller",
      );
      expect((await sessions[1].call("notify", { method: "message", params: { data: "secret" } })).text).not.toContain(
        "secret",
      );
      await sessions[0].call("release");
      await untilEnded(other);
      expect([...methodsIn(other), ...methodsIn(stream)]).toEqual(["notifications/progress", undefined]);
      stream.hangUp();
    });

  if (processPer === "Pod")
    it("lets no caller shape the process, or be asked by it", async () => {
      expect((await sessions[0].value("whoami")).handshake).toMatchObject({
        clientInfo: { name: "scopeward-sidecar" },
      });
      expect((await sessions[0].value("whoami")).handshake.capabilities).toEqual({});
      expect((await sessions[0].value("ask", { method: "roots/list" })).error.message).toContain(
        "cannot tell which caller",
      );
      const old = await openSession(stack, writer, initializeRequest({}, "2025-03-26"));
      expect([old.result.protocolVersion, sessions[0].result.protocolVersion]).toEqual(["2025-03-26", "2025-11-25"]);
    });

  if (processPer === "Pod")
    it("sends a resource's update to its subscribers, and a list's change to all", async () => {
      const streams = await Promise.all(sessions.map((session) => session.follow()));
      const params = { uri: "test://a" };
      for (const at of [0, 1]) await sessions[at].send({ body: rpc("resources/subscribe", params) });
      expect((await sessions[1].send({ body: rpc("resources/unsubscribe", params) })).json.result).toEqual({});
      await sessions[2].call("notify", { method: "resources/updated", params });
      await sessions[2].call("notify", { method: "tools/list_changed" });
      const changed = "notifications/tools/list_changed";
      await expect
        .poll(() => streams.map(methodsIn))
        .toEqual([["notifications/resources/updated", changed], [changed], [changed]]);
      expect(stdio.input().map(({ method }) => method)).not.toContain("resources/unsubscribe");
    });

  it(`serves a subject's stateless requests from one process, which ${forStateless} that of its sessions`, async () => {
    const pidOf = async (token: string) =>
      JSON.parse(
        (await stack.send({ token, ...stateless("tools/call", { name: "whoami" }) })).json.result.content[0].text,
      ).pid;
    const pids = await Promise.all([reader, await stack.token("reader"), writer].map(pidOf));
    expect([pids[0] === pids[1], pids[0] === pids[2], pids[0] === (await sessions[0].pid())]).toEqual([
      true,
      processPer === "Pod",
      forStateless === "is",
    ]);
  });
});

describe("what reaches a process", () => {
  let session: Session;
  beforeAll(async () => {
    await configure({ hideRoots: true });
    session = await openSession(stack, reader, CAPABLE);
  });

  it.each(["\n", "\r"])("is one line, so that %j cannot smuggle in a second message", async (lineBreak) => {
    const smuggled = JSON.stringify(rpc("tools/call", { name: "crash" }, 99));
    const body = `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"echo","arguments":{"a":${lineBreak}${smuggled}${lineBreak}}}}`;
    expect(JSON.parse((await session.send({ body })).json.result.content[0].text)).toEqual({ a: JSON.parse(smuggled) });
  });

  it("has no roots under hideRoots", async () => {
    expect((await session.value("whoami")).handshake.capabilities).toEqual({ sampling: {}, elicitation: {} });
    expect((await session.value("ask", { method: "roots/list" })).error.message).toContain("hideRoots");
  });

  it.each([
    ["application/json, text/event-stream", "text/event-stream"],
    ["application/json", "application/json"],
  ])("is each message of a batch, for a client that accepts %s", async (accept, type) => {
    const body = [rpc("ping", {}, "a"), notification("initialized"), rpc("tools/call", { name: "echo" }, "b")];
    const { headers, json, text } = await session.send({ body, headers: { accept } });
    expect([headers["content-type"], (json ?? messagesIn(text)).map(({ id }) => id).sort()]).toEqual([
      type,
      ["a", "b"],
    ]);
  });

  it.each([
    ["a call with no session", () => stack.send({ token: reader, body: rpc("tools/list") }), "400 session_required"],
    [
      "another subject's session",
      () => session.send({ token: writer, body: rpc("tools/list") }),
      "404 session_not_found",
    ],
    [
      "a handshake with no revision",
      () => stack.send({ token: reader, body: rpc("initialize", {}) }),
      "400 invalid_params",
    ],
    ["a handshake in a batch", () => session.send({ body: [CAPABLE, rpc("ping", {}, 2)] }), "400 invalid_message"],
    [
      "a handshake with 2,000 members",
      () => stack.send({ token: reader, body: rpc("initialize", { ...CAPABLE.params, ...Array(2000).fill(0) }) }),
      "400 invalid_params",
    ],
    [
      "a stateless call with 300 kB of capabilities",
      () =>
        stack.send({
          token: reader,
          ...stateless(
            "tools/call",
            { name: "echo" },
            { "io.modelcontextprotocol/clientCapabilities": { a: "x".repeat(300_000) } },
          ),
        }),
      "400 invalid_params",
    ],
    [
      "roots in a stateless round",
      () =>
        stack.send({
          token: reader,
          ...stateless("tools/call", { name: "echo", inputResponses: { a: { Roots: [] } } }),
        }),
      "400 invalid_params",
    ],
  ])("is never %s", async (_name, request, outcome) => {
    await session.pid();
    const seen = stdio.input().length;
    expect((await request()).outcome).toBe(outcome);
    await session.pid();
    expect(stdio.input().length).toBe(seen + 1);
  });

  it("is a cancellation when a stateless client hangs up, and none when a session's client does", async () => {
    const cancellations = () => stdio.input().filter(({ method }) => method === "notifications/cancelled").length;
    const before = cancellations();
    (await hold(session, "kept")).hangUp();
    (
      await follow(stack.url, { token: reader, ...stateless("tools/call", { name: "hold" }, { progressToken: 1 }) })
    ).hangUp();
    await expect.poll(cancellations).toBe(before + 1);
    expect([await session.value("release"), cancellations()]).toEqual([1, before + 1]);
  });
});

describe("a call whose client has disconnected", () => {
  const gauge = async (name: string) =>
    Number(new RegExp(`^scopeward_sidecar_${name} (\\d+)`, "m").exec(await scrape(stack.sidecar.ports.metricsPort))[1]);
  async function abandon(session: Session, args: object, headers = {}) {
    const call = await session.follow({
      body: rpc("tools/call", { name: "hold", arguments: args, _meta: { progressToken: 7 } }),
      headers,
    });
    call.hangUp();
    await expect.poll(() => gauge("open_requests")).toBe(0);
  }
  const isCancelled = (label: string) => {
    const { pid, id } = stdio.input().find(({ params }) => params?.arguments?.label === label);
    return stdio.input().some((one) => one.pid === pid && one.params?.requestId === id);
  };

  it("still counts as its session's, so its request goes to no other", async () => {
    await configure({ processPer: "Subject" });
    const [gone, other] = [await openSession(stack, reader, CAPABLE), await openSession(stack, reader)];
    await abandon(gone, { thenAsk: "elicitation/create" });
    const running = await hold(other, "other");
    await other.call("release");
    await untilEnded(running);
    expect(methodsIn(running)).not.toContain("elicitation/create");
  });

  it("can be cancelled, and is cancelled when its token is revoked", async () => {
    await configure({ processPer: "Pod" });
    const session = await openSession(stack, await stack.token("reader"));
    await abandon(session, { label: "to cancel" });
    expect(isCancelled("to cancel")).toBe(false);
    await session.send({ body: notification("cancelled", { requestId: 1 }) });
    await abandon(session, { label: "to revoke" });
    await stack.post("/revoke", "reader", { token: session.token });
    await expect.poll(() => ["to cancel", "to revoke"].map(isCancelled)).toEqual([true, true]);
  });

  it("does not make its late answer a flood, which would end other subjects' sessions", async () => {
    const [careless, other] = [await openSession(stack, reader), await openSession(stack, writer)];
    const pid = await other.pid();
    for (let count = 0; count < 4; count++) await abandon(careless, { bytes: 10_000_000 });
    await careless.close();
    await other.call("release");
    expect(await other.pid()).toBe(pid);
  });

  it.each(["2025-06-18", "2025-11-25"])("counts in the memory budget under %s", async (revision) => {
    const session = await openSession(stack, reader);
    const before = await gauge("memory_budget_used_bytes");
    await abandon(session, {}, { "mcp-protocol-version": revision });
    expect((await gauge("memory_budget_used_bytes")) - before).toBe(16 * 1024);
    await session.send({ body: notification("cancelled", { requestId: 1 }) });
    await expect.poll(() => gauge("memory_budget_used_bytes")).toBe(before);
  });
});

describe("a stream that breaks", () => {
  const headers = { "mcp-protocol-version": "2025-11-25" };
  const body = rpc("tools/call", { name: "hold", arguments: { label: "done" }, _meta: { progressToken: 7 } });
  beforeAll(() => configure({}));
  async function startCall() {
    const session = await openSession(stack, reader);
    const call = await session.follow({ body, headers });
    await expect.poll(() => eventsIn(call.text)).toHaveLength(2);
    const resume = (after: number) =>
      session.follow({ headers: { ...headers, "last-event-id": eventsIn(call.text)[after].id } });
    return { session, call, resume };
  }

  it("is resumed with an answer that came meanwhile, once", async () => {
    const { session, call, resume } = await startCall();
    const open = async () => /open_requests (\d+)/.exec(await scrape(stack.sidecar.ports.metricsPort))[1];
    const before = Number(await open());
    call.hangUp();
    await expect.poll(open).toBe(String(before - 1));
    await session.call("release");
    const resumed = await resume(1);
    await untilEnded(resumed);
    expect([methodsIn(resumed), valueIn(resumed), (await resume(1)).status]).toEqual([[undefined], "done", 204]);
  });

  it("is resumed with the events that the client missed, before the sidecar has seen it break", async () => {
    const { session, resume } = await startCall();
    const resumed = await resume(0);
    await session.call("release");
    await untilEnded(resumed);
    expect([methodsIn(resumed), valueIn(resumed)]).toEqual([["notifications/progress", undefined], "done"]);
  });
});

describe("a stateless client of a server that needs a handshake", () => {
  const send = (...request: Parameters<typeof stateless>) => stack.send({ token: reader, ...stateless(...request) });
  const ELICITS = { "io.modelcontextprotocol/clientCapabilities": { elicitation: {} } };
  const ASKING = { name: "ask", arguments: { method: "elicitation/create", params: { message: "Sure?" } } };

  it.each(["--exit-on-unknown", "--ignore-unknown"])("is served although the probe meets %s", async (flag) => {
    stdio.setCommand([...SCRIPTED, flag]);
    const pod = await stack.startPod(stdio.variables);
    const response = await follow(pod.url, { token: reader, ...stateless("server/discover") });
    await untilEnded(response);
    expect(JSON.parse(response.text).result).toMatchObject({
      supportedVersions: ["2026-07-28"],
      capabilities: { tools: {} },
    });
    await pod.stop("SIGKILL");
  });

  it("gets the server's request as a round, which only its caller can continue, and only once", async () => {
    const { result } = answerIn(await send("tools/call", ASKING, ELICITS));
    const [[key, input]] = Object.entries(result.inputRequests);
    expect([result.resultType, input]).toEqual(["input_required", ASKING.arguments]);
    const retry = { ...ASKING, requestState: result.requestState, inputResponses: { [key]: { action: "accept" } } };
    expect((await stack.send({ token: writer, ...stateless("tools/call", retry, ELICITS) })).outcome).toBe(
      "200 invalid_request_state",
    );
    expect(answerIn(await send("tools/call", retry, ELICITS)).result).toEqual({
      resultType: "complete",
      content: [{ type: "text", text: '{"result":{"action":"accept"}}' }],
    });
    expect((await send("tools/call", retry, ELICITS)).outcome).toBe("200 invalid_request_state");
  });

  it("is not asked for input while it has two calls running, since either could be the one that asks", async () => {
    const other = await follow(stack.url, {
      token: reader,
      ...stateless("tools/call", { name: "hold" }, { ...ELICITS, progressToken: 1 }),
    });
    expect(answerIn(await send("tools/call", ASKING, ELICITS)).result.content[0].text).toContain(
      "cannot tell which caller",
    );
    await send("tools/call", { name: "release" });
    await untilEnded(other);
    expect(messagesIn(other.text).at(-1).result.resultType).toBe("complete");
  });

  it("is not asked for input that it has not declared", async () => {
    expect(answerIn(await send("tools/call", ASKING)).result.content[0].text).toContain(
      "cannot take this kind of request",
    );
  });

  it("gets only the notifications that it subscribed to, and the log level that it asked for", async () => {
    const notifications = { toolsListChanged: true, promptsListChanged: true, resourceSubscriptions: ["test://a"] };
    const stream = await follow(stack.url, { token: reader, ...stateless("subscriptions/listen", { notifications }) });
    const notify = (method: string, params: object, meta?: object) =>
      send("tools/call", { name: "notify", arguments: { method, params } }, meta);
    const levels = { "io.modelcontextprotocol/logLevel": "warning" };
    const logs = [
      await notify("message", { level: "error" }),
      await notify("message", { level: "info" }, levels),
      await notify("message", { level: "error" }, levels),
    ];
    expect(logs.map(({ text }) => text.includes("notifications/message"))).toEqual([false, false, true]);
    for (const uri of ["test://b", "test://a"]) await notify("resources/updated", { uri });
    for (const list of ["prompts", "tools"]) await notify(`${list}/list_changed`, {});
    const _meta = { "io.modelcontextprotocol/subscriptionId": 1 };
    await expect
      .poll(() => messagesIn(stream.text))
      .toEqual([
        notification("subscriptions/acknowledged", {
          notifications: { toolsListChanged: true, resourceSubscriptions: ["test://a"] },
          _meta,
        }),
        notification("resources/updated", { uri: "test://a", _meta }),
        notification("tools/list_changed", { _meta }),
      ]);
    stream.hangUp();
    await expect
      .poll(() => stdio.input().at(-1))
      .toMatchObject({ method: "resources/unsubscribe", params: { uri: "test://a" } });
  });

  it("is told the supported revisions", async () => {
    const { status, json } = await send("tools/list", {}, { "io.modelcontextprotocol/protocolVersion": "2099-01-01" });
    expect([status, json.error.code, json.error.data.supported]).toEqual([400, -32022, ["2026-07-28"]]);
  });
});
