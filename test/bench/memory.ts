import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { answer, follow, JSON_TYPE, open, rpc, SSE, send, toolCall } from "../harness/calls.ts";
import { untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";
import { memoryOf } from "../harness/usage.ts";
import { inTurns, report } from "./harness/figures.ts";
import { type Listener, plainNginx } from "./harness/proxies.ts";

const LIMIT_MB = 150;
/** Lists are held while they are filtered. They must stay well inside a pod's default limit of 320 MiB. */
const LISTS_LIMIT_MB = 250;
const READER_BYTES_PER_MS = 50_000;

type Load = (stack: Stack, url: string, token: string) => Promise<void>;

/** 1 GB of `piece`, to a reader that stalls for two seconds and then takes 50 MB a second. */
function streamed(headers: object, head: string, piece: string, tail: string): Load {
  return async ({ upstream }, url, token) => {
    const chunk = Buffer.from(piece.repeat(Math.ceil(65_536 / piece.length)));
    const count = Math.ceil(1e9 / chunk.length);
    upstream.respond = async (response) => {
      response.writeHead(200, { ...headers }).write(head);
      for (let sent = 0; sent < count; sent++) if (!response.write(chunk)) await once(response, "drain");
      response.end(tail);
    };
    const { body } = await open(url, { token, body: toolCall("get_ticket") });
    await sleep(2000);
    const start = performance.now();
    let received = 0;
    for await (const part of body) {
      received += part.length;
      const ahead = received / READER_BYTES_PER_MS - (performance.now() - start);
      if (ahead > 5) await sleep(ahead);
    }
    expect(received).toBeGreaterThanOrEqual(head.length + count * chunk.length + tail.length);
  };
}

const idleStreams: Load = async (stack, url, token) => {
  stack.upstream.respond = (response) => response.writeHead(200, SSE).write(": open\n\n");
  const streams = [];
  while (streams.length < 2000)
    streams.push(...(await Promise.all(Array.from({ length: 100 }, () => follow(url, { token })))));
  // Long enough for a round of keep-alive comments.
  await sleep(20_000);
  expect(streams.filter(({ status, state }) => status === 200 && state === "open").length).toBe(2000);
  for (const stream of streams) stream.hangUp();
};

const lists: Load = async (stack, url, token) => {
  const tools = Array.from({ length: 5000 }, (_, at) => ({ name: `search_${at}`, description: "x".repeat(170) }));
  stack.upstream.replyWith(JSON_TYPE, answer({ tools }));
  const replies = await Promise.all(Array.from({ length: 100 }, () => send(url, { token, body: rpc("tools/list") })));
  expect(new Set(replies.map(({ outcome }) => outcome))).toEqual(new Set(["200"]));
  expect(new Set(replies.map(({ json }) => json.result.tools.length))).toEqual(new Set([5000]));
};

const [HEAD, TAIL] = ['{"jsonrpc":"2.0","id":1,"result":{"content":[{"type":"text","text":"', '"}]}}'];
const LINE = 'A line of text with \\"quotes\\" in it.\\n';
const PROGRESS = `data: {"jsonrpc":"2.0","method":"notifications/message","params":{"data":"${"x".repeat(900)}"}}\n\n`;

const LOADS: Record<string, Load> = {
  "1 GB as JSON": streamed(JSON_TYPE, HEAD, LINE, TAIL),
  "1 GB as one event": streamed(SSE, `data: ${HEAD}`, LINE, `${TAIL}\n\n`),
  "1 GB as a million events": streamed(SSE, "", PROGRESS, `data: ${HEAD}${TAIL}\n\n`),
  "2,000 idle streams": idleStreams,
  "100 lists of 1 MB at once": lists,
};

it.each(Object.entries(LOADS))("peak resident memory: %s", async (title, load) => {
  const teardown = untilTestEnds();
  const stack = await Stack.start(teardown);
  const peakOf = async ({ url, process }: Listener) => {
    await load(stack, url, await stack.token("reader"));
    const peak = memoryOf(process, "VmHWM");
    await process.stop("SIGKILL");
    return { "peak MB": peak };
  };
  const results = await inTurns({
    Sidecar: () =>
      stack.startPod({ SCOPEWARD_MEMORY_LIMIT_MIB: "320" }).then((process) => peakOf({ url: process.url, process })),
    "nginx, no checks": () => plainNginx(teardown, stack.upstream.port).then(peakOf),
  });
  report(title, results);
  expect(Math.max(...results.Sidecar["peak MB"])).toBeLessThan(load === lists ? LISTS_LIMIT_MB : LIMIT_MB);
});
