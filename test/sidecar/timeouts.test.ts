import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { beforeAll, beforeEach, expect, it } from "vitest";
import { messagesIn, toolCall } from "../harness/calls.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

const teardown = untilFileEnds();
let stack: Stack;
let token: string;
beforeAll(async () => {
  stack = await Stack.withSidecar(teardown, { SCOPEWARD_SEND_TIMEOUT: "1s", SCOPEWARD_KEEP_ALIVE: "100ms" });
  token = await stack.token("reader");
});
beforeEach(() => stack.upstream.reset());

const headOf = (length: number) =>
  `POST /mcp HTTP/1.1\r\nhost: a\r\nauthorization: Bearer ${token}\r\ncontent-type: application/json\r\ncontent-length: ${length}\r\n\r\n`;

function dial(first: string) {
  const socket = connect(Number(new URL(stack.url).port), "127.0.0.1");
  socket.write(first);
  return socket;
}

it("times out a caller that stalls in its headers", async () => {
  expect(await text(dial("POST /mcp HTTP/1.1\r\nhost:"))).toMatch(/^HTTP\/1.1 408/);
});

it("times out a caller that stalls in its body, and names the limit", async () => {
  expect(await text(dial(`${headOf(100)}{`))).toMatch(/^HTTP\/1.1 408.*limit of 1 s.*"body_timeout"/s);
  expect(stack.upstream.seen).toEqual([]);
});

it("times out a caller that sends its body a byte at a time", async () => {
  const socket = dial(headOf(100_000)).on("error", () => undefined);
  const drip = setInterval(() => socket.write(" "), 50);
  let answer = "";
  socket.on("data", (chunk) => {
    answer += chunk;
  });
  await expect.poll(() => socket.destroyed).toBe(true);
  clearInterval(drip);
  expect(answer).toMatch(/^HTTP\/1.1 408/);
  expect(stack.upstream.seen).toEqual([]);
});

it("keeps a silent stream alive past those limits with comments, and puts none inside an event", async () => {
  const [silent, halfway] = [
    await stack.openStream({ token }),
    await stack.openStream({ token, body: toolCall("get_ticket") }),
  ];
  halfway.far.write('data: {"jsonrpc":"2.0","id":1,"result":{"text":"one');
  await expect.poll(() => halfway.near.text).toContain("one");
  await expect.poll(() => silent.near.text.split(": keep-alive\n\n").length).toBeGreaterThan(11);
  halfway.far.end(' two"}}\n\n');
  await expect.poll(() => messagesIn(halfway.near.text)).toMatchObject([{ result: { text: "one two" } }]);
  expect(silent.near.state).toBe("open");
  silent.near.hangUp();
});
