import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { JSON_TYPE, open, rpc, toolCall } from "../harness/calls.ts";
import { Process } from "../harness/process.ts";
import { headOf, inOneByteChunks, outcomeOf, sendRaw } from "../harness/raw-requests.ts";
import { reservePort, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";
import { memoryOf } from "../harness/usage.ts";
import { BASELINES } from "./harness/baseline.ts";
import { inTurns, median, percentile, report } from "./harness/figures.ts";
import { type Listener, listening, plainNginx } from "./harness/proxies.ts";

const LIMIT_MB = 250;
const COUNTED = {
  name: "count",
  tools: ["search_*"],
  action: "Limit",
  limit: { calls: 100_000, per: "1m", by: "Subject" },
};

/** Resolves to the outcome of each request. */
type Load = (url: string, token: string) => Promise<string[]>;

const atOnce = <T>(length: number, make: () => Promise<T>) => Promise.all(Array.from({ length }, make));

function posts(count: number, framing: Record<string, string | number>, body: Buffer): Load {
  return (url, token) =>
    atOnce(count, async () => {
      const { socket, start } = sendRaw(
        url,
        headOf("POST", url, { authorization: `Bearer ${token}`, ...JSON_TYPE, ...framing }),
        body,
      );
      return outcomeOf(await start.finally(() => socket.destroy()));
    });
}

const CHUNKED = inOneByteChunks(JSON.stringify(toolCall("get_ticket")).padEnd(1024 * 1024));
const oneByteChunks = (count: number) => posts(count, { "transfer-encoding": "chunked" }, CHUNKED);

const OBJECTS = Buffer.from(
  JSON.stringify(rpc("tools/call", { name: "search_all", arguments: { all: Array(240_000).fill({}) } })),
);
const emptyObjects = (count: number) => posts(count, { "content-length": OBJECTS.length }, OBJECTS);

function reads(count: number): Load {
  const [body, headers] = [rpc("resources/read", { uri: "tickets://public/1" }), { "mcp-method": "resources/read" }];
  return (url, token) =>
    atOnce(count, async () => {
      const reply = await open(url, { token, body, headers });
      if (reply.statusCode !== 200) return `${reply.statusCode} ${(await reply.body.json()).error.data.reason}`;
      let bytes = 0;
      for await (const part of reply.body) bytes += part.length;
      return bytes > 10_000_000 ? "200" : "cut short";
    });
}

/** 500 at a time. Those that open stay open to the end. */
function streams(count: number, headers = {}): Load {
  return async (url, token) => {
    const all = [];
    while (all.length < count)
      all.push(
        ...(await atOnce(500, async () => {
          const { socket, start } = sendRaw(url, headOf("GET", url, { authorization: `Bearer ${token}`, ...headers }));
          const outcome = outcomeOf(await start);
          if (outcome !== "200") socket.destroy();
          return { socket, outcome };
        })),
      );
    await sleep(2000);
    for (const { socket } of all) socket.destroy();
    return all.map(({ outcome }) => outcome);
  };
}

const unfinishedHeaders: Load = async (url) => {
  const part = Buffer.from(`GET /mcp HTTP/1.1\r\nx: ${"x".repeat(90_000)}`);
  const sockets = [];
  while (sockets.length < 5000) {
    const wave = Array.from({ length: 250 }, () => sendRaw(url, part).socket);
    await Promise.all(wave.map((socket) => new Promise((resolve) => socket.write("x", resolve))));
    sockets.push(...wave);
  }
  await sleep(2000);
  const outcomes = sockets.map((socket) => (socket.closed ? "closed" : "open"));
  for (const socket of sockets) socket.destroy();
  return outcomes;
};

/** Each with all the outcomes that the sidecar may give. It must give the first. */
const LOADS: [string, Load, string[]][] = [
  ["1 request of 1 MiB in one-byte chunks", oneByteChunks(1), ["200"]],
  ["10 such requests", oneByteChunks(10), ["200"]],
  ["60 calls of 240,000 empty objects under a Limit", emptyObjects(60), ["200"]],
  ["600 such calls", emptyObjects(600), ["200", "503 overloaded"]],
  ["30 reads of 10 MB with the uri last", reads(30), ["200"]],
  ["300 such reads", reads(300), ["200", "503 overloaded"]],
  ["20,000 attempted streams", streams(20_000), ["200", "429 too_many_streams"]],
  [
    "5,000 attempted streams with 90 KB of headers",
    streams(5000, { x: "x".repeat(90_000) }),
    ["200", "429 too_many_streams", "closed"],
  ],
  ["5,000 connections with 90 KB of unfinished headers", unfinishedHeaders, ["closed", "open"]],
];

it.each(LOADS)("one caller's worst: %s", { timeout: 1_800_000 }, async (title, load, allowed) => {
  const teardown = untilTestEnds();
  const [stack, port] = [await Stack.start(teardown), await reservePort()];
  const program = (name: string, ...args: string[]) =>
    new Process(process.execPath, [join(import.meta.dirname, "harness", name), ...args]);
  await listening(teardown, port, program("tolerant-upstream.ts", `${port}`));
  await stack.putServer({ upstream: { port }, rules: [COUNTED] });

  async function measure({ url, process }: Listener, isOurs: boolean) {
    const bystander = program("bystander.ts", url, await stack.token("writer"));
    teardown.defer(() => bystander.stop());
    await bystander.line("stdout", /calling/);
    const outcomes = await load(url, await stack.token("reader"));
    await sleep(100);
    bystander.child.stdin.end();
    const calls: { outcome: string; ms: number }[] = JSON.parse(await bystander.line("stdout", /^\[/));
    const peak = memoryOf(process, "VmHWM");
    await process.stop("SIGKILL");
    const failed = calls.filter(({ outcome }) => outcome !== "200");
    if (isOurs) {
      expect.soft(outcomes).toContain(allowed[0]);
      expect.soft([...new Set(outcomes)].filter((outcome) => !allowed.includes(outcome))).toEqual([]);
      expect.soft(failed).toEqual([]);
    }
    const times = calls.map(({ ms }) => ms);
    return {
      "peak MB": peak,
      served: outcomes.filter((outcome) => outcome === "200").length,
      "second subject's calls": calls.length,
      "of which failed": failed.length,
      "their p50 ms": median(times),
      "their p99 ms": percentile(times, 0.99),
    };
  }
  const results = await inTurns({
    Sidecar: () =>
      stack
        .startPod({ SCOPEWARD_MEMORY_LIMIT_MIB: "320" })
        .then((process) => measure({ url: process.url, process }, true)),
    ...Object.fromEntries(
      BASELINES.map(([name, command]) => [
        name,
        () => stack.startPod({}, true, command).then((process) => measure({ url: process.url, process }, false)),
      ]),
    ),
    "nginx, no checks": () => plainNginx(teardown, port).then((nginx) => measure(nginx, false)),
  });
  report(title, results);
  expect(Math.max(...results.Sidecar["peak MB"])).toBeLessThan(LIMIT_MB);
});
