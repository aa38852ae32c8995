import { decodeJwt } from "jose";
import { beforeAll, describe, expect, it } from "vitest";
import { follow, messagesIn, rpc, scrape, send } from "../harness/calls.ts";
import { eventually, untilFileEnds } from "../harness/scratch.ts";
import { grant, Stack } from "../harness/stack.ts";
import {
  ALL,
  answerIn,
  initializeRequest,
  isRunning,
  openSession,
  SCRIPTED,
  type Stdio,
  startStdio,
  stateless,
} from "../harness/stdio.ts";
import { memoryOf } from "../harness/usage.ts";

const teardown = untilFileEnds();
let stack: Stack;
let stdio: Stdio;
let reader: string;
let writer: string;
let edits = 0;

/** Ends every process, by a change to a setting that processes cannot follow. */
async function configure(upstream: object = {}, ...flags: string[]): Promise<void> {
  stdio.setCommand([...SCRIPTED, ...flags]);
  await stack.enforce({
    upstream: { transport: "Stdio", hideRoots: ++edits % 2 === 0, ...upstream },
    scopes: ALL,
    grants: [grant("reader", "all"), grant("writer", "all")],
  });
}

const untilGone = (pid: number) => eventually(() => expect(isRunning(pid)).toBe(false));
const untilCalled = (pid: number, tool: string) =>
  eventually(() => expect(stdio.input().findLast((message) => message.pid === pid).params.name).toBe(tool));
const errorOf = (response: Parameters<typeof answerIn>[0]) => answerIn(response).error;
const metrics = () => scrape(stack.sidecar.ports.metricsPort);

beforeAll(async () => {
  stack = await Stack.start(teardown);
  stdio = await startStdio(teardown, SCRIPTED);
  await stack.startSidecar(stdio.variables);
  await configure();
  [reader, writer] = await Promise.all([stack.token("reader"), stack.token("writer")]);
});

describe("a process that misbehaves", () => {
  let bystander: Awaited<ReturnType<typeof openSession>>;
  let bystandersPid: number;
  beforeAll(async () => {
    bystander = await openSession(stack, reader);
    bystandersPid = await bystander.pid();
  });

  it.each([
    ["crash", "process_exited", "exited with code 3"],
    ["kill", "process_exited", "killed by SIGKILL"],
    ["flood_notifications", "process_flooded", "faster than"],
    ["flood_text", "process_flooded", "faster than the rate limit"],
    ["flood_one_line", "process_flooded", "longer than the limit of 16 MiB"],
  ])("costs only its own session, with the cause, after %s", async (tool, reason, cause) => {
    const session = await openSession(stack, reader);
    const pid = await session.pid();
    expect(errorOf(await session.call(tool))).toMatchObject({
      message: expect.stringContaining(cause),
      data: { reason, mayHaveRun: true },
    });
    await untilGone(pid);
    const next = await session.call("whoami");
    expect([next.outcome, next.json.error.message]).toEqual(["404 session_not_found", expect.stringContaining(cause)]);
    expect(await bystander.pid()).toBe(bystandersPid);
  });

  it("has its standard error logged, and its end counted and audited", async () => {
    const session = await openSession(stack, writer);
    const pid = await session.pid();
    await session.call("crash");
    await expect.poll(() => stdio.stderr).toContain(`[${pid}] about to crash with undefined`);
    expect(await metrics()).toMatch(/process_ends_total\{reason="process_exited"\} [1-9]/);
    const own = async () =>
      (await stack.events({ subject: "client:support/writer" })).filter(({ details }) => details?.pid === pid);
    await expect
      .poll(own)
      .toMatchObject([
        { type: "sidecar.process_started" },
        { type: "sidecar.process_ended", reason: "process_exited" },
      ]);
  });

  it.each(["close", "crash"])("leaves no child behind after a %s, even one in another process group", async (how) => {
    const session = await openSession(stack, reader);
    const children: number[] = await session.value("fork");
    expect(children.map(isRunning)).toEqual([true, true]);
    if (how === "close") await session.close();
    else expect(errorOf(await session.call("crash")).message).toContain("exited with code 3");
    for (const pid of children) await untilGone(pid);
  });

  it("skips a line that is a long JSON array, with little memory", async () => {
    const before = memoryOf(stack.sidecar, "VmHWM");
    expect(await bystander.value("print_array", { length: 3_000_000 })).toBe("printed");
    expect(memoryOf(stack.sidecar, "VmHWM") - before).toBeLessThan(100);
  });

  it("delivers an answer of 12 MB, and takes a request of 3 MB", async () => {
    expect((await bystander.value("large", { bytes: 12_000_000 })).length).toBe(12_000_000);
    expect((await bystander.value("echo", { text: "é".repeat(1_500_000) })).text.length).toBe(1_500_000);
  });

  it("serves a session despite a banner, and logs the banner", async () => {
    await configure({}, "--banner");
    expect(await (await openSession(stack, reader)).value("echo", { a: 1 })).toEqual({ a: 1 });
    expect(
      await stack.sidecar.line(
        "stderr",
        /not JSON-RPC/,
        stack.sidecar.stderr.findLastIndex((line) => line.includes("loaded the policy")),
      ),
    ).toContain("Starting the server…");
  });

  it("says that the program does not exist, and that the call did not run", async () => {
    stdio.setCommand(["/no/such/program"]);
    await stack.enforce({
      upstream: { transport: "Stdio", processPer: "Subject" },
      scopes: ALL,
      grants: [grant("reader", "all")],
    });
    const { status, json } = await stack.send({ token: reader, body: initializeRequest() });
    expect([status, json.error]).toMatchObject([
      502,
      {
        message: expect.stringContaining('"/no/such/program" was not found'),
        data: { reason: "process_not_started", mayHaveRun: false },
      },
    ]);
  });
});

describe("time-outs", () => {
  beforeAll(() => configure({ idleTimeout: "3s" }, "--stubborn"));

  it.concurrent.each(["never", "spin"])("ends a call to %s, and kills a process that ignores SIGTERM", async (tool) => {
    const session = await openSession(stack, reader);
    const pid = await session.pid();
    expect(errorOf(await session.call(tool))).toMatchObject({
      message: expect.stringContaining("upstream.idleTimeout of 3 s"),
      data: { reason: "process_unresponsive" },
    });
    await untilGone(pid);
  });

  it.concurrent("kills a hung process whose caller has given up, and serves the next call with another", async () => {
    const call = (name: string, signal?: AbortSignal) =>
      stack.send({ token: writer, ...stateless("tools/call", { name }), signal });
    const pidOf = async () => JSON.parse((await call("whoami")).json.result.content[0].text).pid;
    const pid = await pidOf();
    const giveUp = new AbortController();
    call("spin", giveUp.signal).catch(() => undefined);
    await untilCalled(pid, "spin");
    giveUp.abort();
    await untilGone(pid);
    expect(await stack.sidecar.line("stderr", new RegExp(`"reason":"\\w+","pid":${pid},`))).toContain(
      "process_unresponsive",
    );
    expect(await pidOf()).not.toBe(pid);
  });

  it.concurrent("does not take a cancelled call's silence for a hang", async () => {
    const session = await openSession(stack, reader);
    const pid = await session.pid();
    const call = session.call("never");
    await untilCalled(pid, "never");
    await session.send({ body: { jsonrpc: "2.0", method: "notifications/cancelled", params: { requestId: 1 } } });
    expect((await call).text).toBe("");
    expect(await stack.sidecar.line("stderr", new RegExp(`"reason":"\\w+","pid":${pid},`))).toContain('"idle"');
  });

  it.concurrent("ends a call that hangs while its session is in use, and keeps the session", async ({ expect }) => {
    const session = await openSession(stack, reader);
    const pid = await session.pid();
    let outcome: object | undefined;
    void session.call("never").then((response) => {
      outcome = errorOf(response).data;
    });
    await expect
      .poll(() => session.pid().then(() => outcome), { interval: 200 })
      .toMatchObject({ reason: "process_unresponsive" });
    expect(await session.pid()).toBe(pid);
  });

  it.concurrent("ends an idle session, although it has a stream open", async () => {
    const session = await openSession(stack, reader);
    const [pid, stream] = await Promise.all([session.pid(), session.follow()]);
    await untilGone(pid);
    expect(stream.state).toBe("ended");
    expect((await session.call("whoami")).json.error.message).toContain("not used within upstream.idleTimeout");
  });
});

describe("a session's end", () => {
  it("stops its process at a DELETE", async () => {
    await configure();
    const session = await openSession(stack, reader);
    const pid = await session.pid();
    expect((await session.close()).status).toBe(200);
    await untilGone(pid);
    expect((await session.call("whoami")).outcome).toBe("404 session_not_found");
  });

  it("stops the process of a revoked token, and ends its stream and its call", async () => {
    const token = await stack.token("reader");
    const [session, other] = await Promise.all([openSession(stack, token), openSession(stack, reader)]);
    const [pid, othersPid, stream] = await Promise.all([session.pid(), other.pid(), session.follow()]);
    const call = await session.follow({ body: rpc("tools/call", { name: "hold", _meta: { progressToken: 1 } }) });
    await stack.post("/revoke", "reader", { token });
    await untilGone(pid);
    expect([stream.state, messagesIn(call.text).at(-1).error.data.reason]).toEqual(["ended", "token_revoked"]);
    expect(await other.pid()).toBe(othersPid);
  });

  it("leaves a stateless call running when another token of its client is revoked", async () => {
    const [token, call] = [
      await stack.token("writer"),
      stateless("tools/call", { name: "hold", arguments: { label: "kept" } }, { progressToken: 1 }),
    ];
    const held = await follow(stack.url, { token: writer, ...call });
    const echo = async () => (await stack.send({ token, ...stateless("tools/call", { name: "echo" }) })).outcome;
    expect(await echo()).toBe("200");
    await stack.post("/revoke", "writer", { token });
    await expect.poll(echo).toBe("401 token_revoked");
    await stack.send({ token: writer, ...stateless("tools/call", { name: "release" }) });
    await expect.poll(() => messagesIn(held.text).at(-1)).toMatchObject({ result: { content: [{ text: '"kept"' }] } });
  });

  it("keeps the process when the token expires and the client gets another", async () => {
    const exp = Math.ceil(Date.now() / 1000) + 2;
    const session = await openSession(stack, reader);
    session.token = await stack.mint({ exp, iat: exp - 1 });
    const pid = await session.pid();
    await expect.poll(async () => (await session.call("whoami")).outcome).toBe("401 token_expired");
    // Past the grace that a call in progress would get.
    await expect.poll(() => Date.now() / 1000).toBeGreaterThan(Number(decodeJwt(session.token).exp) + 1.3);
    session.token = reader;
    expect(await session.pid()).toBe(pid);
  });

  it.each(["Session", "Subject"])(
    "stops an idle process when its caller loses the grant, under %s",
    async (processPer) => {
      await configure({ processPer });
      const session = await openSession(stack, writer);
      const pid = await session.pid();
      if (processPer === "Subject") await session.close();
      expect(isRunning(pid)).toBe(true);
      const upstream = { transport: "Stdio", processPer, hideRoots: edits % 2 === 0 };
      const other = await openSession(stack, reader);
      await stack.enforce({ upstream, scopes: ALL, grants: [grant("reader", "all")] });
      await untilGone(pid);
      expect(isRunning(await other.pid())).toBe(true);
    },
  );
});

describe("maxProcesses", () => {
  it("refuses the subject that has them all, and gives another its share", async () => {
    await configure({ maxProcesses: 4 });
    const greedy = await Promise.all([1, 2, 3, 4].map(() => openSession(stack, reader)));
    const pids = await Promise.all(greedy.map((session) => session.pid()));
    for (const session of greedy)
      await session.follow({ body: rpc("tools/call", { name: "hold", _meta: { progressToken: 1 } }) });
    const seen = stdio.input().length;
    const refused = await stack.send({ token: reader, body: initializeRequest() });
    expect([refused.outcome, refused.headers["retry-after"]]).toEqual(["503 too_many_processes", "1"]);
    expect(stdio.input().length).toBe(seen);

    const others = [await openSession(stack, writer), await openSession(stack, writer)];
    expect(pids.filter(isRunning).length).toBe(2);
    for (const token of [reader, writer])
      expect((await stack.send({ token, body: initializeRequest() })).outcome).toBe("503 too_many_processes");
    const evicted = greedy[pids.findIndex((pid) => !isRunning(pid))];
    expect((await evicted.call("whoami")).json.error.message).toContain("upstream.maxProcesses");

    await others[0].close();
    expect(await (await openSession(stack, reader)).value("echo")).toEqual({});
  });

  it("serves a stateless client from the pod's only process", async () => {
    await configure({ processPer: "Pod", maxProcesses: 1 });
    const pod = await stack.startPod(stdio.variables);
    const pid = await (await openSession(pod, reader)).pid();
    const { json } = await send(pod.url, { token: writer, ...stateless("tools/call", { name: "whoami" }) });
    expect(JSON.parse(json.result.content[0].text).pid).toBe(pid);
    await pod.stop("SIGKILL");
  });

  it("gives a new session the spare process, and starts another", async () => {
    await configure({}, "--banner");
    const from = stack.sidecar.stderr.findLastIndex((line) => line.includes("loaded the policy"));
    const { pid: spare } = JSON.parse(await stack.sidecar.line("stderr", /Starting the server/, from));
    expect(await (await openSession(stack, reader)).pid()).toBe(spare);
    await expect.poll(metrics).toMatch(/state="assigned"\} 1\n.*state="spare"\} 1/);
  });
});

describe("the sidecar's and the launcher's own end", () => {
  it("leaves no process when the sidecar is killed", async () => {
    await configure({}, "--stubborn");
    const pod = await stack.startPod(stdio.variables);
    const pid = await (await openSession(pod, reader)).pid();
    await pod.stop("SIGKILL");
    await untilGone(pid);
  });

  it("says that the container is not running", async () => {
    await stdio.launcher.stop();
    await expect
      .poll(async () => (await stack.send({ token: reader, body: initializeRequest() })).json.error?.message)
      .toContain("its container is not running");
  });

  it("tells a pod with no launcher to restart", async () => {
    const pod = await stack.startPod();
    const { json } = await send(pod.url, { token: reader, body: initializeRequest() });
    expect(json.error).toMatchObject({
      message: expect.stringContaining("Restart the pod"),
      data: { reason: "upstream_misconfigured" },
    });
  });
});
