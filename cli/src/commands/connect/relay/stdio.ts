import { addAbortSignal } from "node:stream";
import { messageOf } from "@scopeward/core";
import { EXIT } from "../../../output/exit.ts";
import type { AuthenticatedClient } from "./authenticated-client.ts";
import { Relay } from "./relay.ts";

export async function serveStdio(client: AuthenticatedClient): Promise<number> {
  const stopping = new AbortController();
  const { signal } = stopping;
  const stop = (): void => stopping.abort();
  process.once("SIGINT", stop).once("SIGTERM", stop).stdout.on("error", stop);
  process.stderr.on("error", () => undefined);

  let isOver = false;
  client.prepare().catch((error) => isOver || console.error(messageOf(error)));
  const relay = new Relay(client, ({ text }) => process.stdout.write(`${text}\n`), signal);
  try {
    for await (const line of linesOf(addAbortSignal(signal, process.stdin.setEncoding("utf8"))))
      if (line.trim()) relay.take(line.trim());
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  await relay.finish();
  isOver = true;
  return relay.hasFailed ? EXIT.failed : EXIT.ok;
}

/** Not readline, which also breaks at U+2028, and JSON may have that in a string. */
async function* linesOf(input: AsyncIterable<string>): AsyncGenerator<string> {
  let rest = "";
  for await (const chunk of input) {
    const lines = chunk.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    yield* lines;
  }
  yield rest;
}
