import type { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";

const MAX_LINE_LENGTH = 16 * 1024;
/** Past the burst, reading slows to this rate, which blocks only the process that writes so much. */
const BURST_CHARACTERS = 1024 * 1024;
const CHARACTERS_PER_MS = 256;
/** What a line costs beside its text, so that empty lines are limited too. */
const LINE_COST = 64;

/** Logs each line, without the credential. A line that is too long is split. */
export async function logStandardError(
  stream: Readable,
  credential: string | undefined,
  log: (line: string) => void,
): Promise<void> {
  let allowedAt = Number.NEGATIVE_INFINITY;
  for await (const line of linesOf(stream.setEncoding("utf8"), credential)) {
    log(line);
    const now = performance.now();
    allowedAt =
      Math.max(allowedAt, now - BURST_CHARACTERS / CHARACTERS_PER_MS) + (line.length + LINE_COST) / CHARACTERS_PER_MS;
    if (allowedAt > now) await sleep(allowedAt - now, undefined, { ref: false });
  }
}

async function* linesOf(chunks: AsyncIterable<string>, credential = ""): AsyncGenerator<string> {
  let rest = "";
  for await (const chunk of chunks) {
    const text = credential ? (rest + chunk).replaceAll(credential, "[redacted]") : rest + chunk;
    const lines = text.split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) yield* piecesOf(line.replace(/\r$/, ""));
    // The end of the text may be the start of the credential, so it waits for the next chunk.
    for (; rest.length > MAX_LINE_LENGTH + credential.length; rest = rest.slice(MAX_LINE_LENGTH))
      yield rest.slice(0, MAX_LINE_LENGTH);
  }
  if (rest) yield* piecesOf(rest);
}

function* piecesOf(line: string): Generator<string> {
  for (let at = 0; at === 0 || at < line.length; at += MAX_LINE_LENGTH) yield line.slice(at, at + MAX_LINE_LENGTH);
}
