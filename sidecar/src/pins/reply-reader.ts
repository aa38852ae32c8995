import { ByteCollector } from "@scopeward/core";
import { MAX_BUFFERED_REPLY_BYTES } from "../memory/limits.ts";
import type { Reply } from "../wire/ask.ts";
import { codingsIn, decompress } from "./decompress.ts";
import { EventParser, type ServerEvent } from "./event-parser.ts";
import { isArray, isObject } from "./json-slices.ts";

const LARGE_BYTES = 256 * 1024;
/** White space, and the bytes of a UTF-8 byte order mark. */
const PREAMBLE = Buffer.from(" \t\r\n\uFEFF");

type Parser = Pick<EventParser, "heldBytes" | "write" | "end">;

export function isEventStream({ headers }: Reply): boolean {
  return /event-stream/i.test(String(headers["content-type"]));
}

/**
 * A JSON body is one event. The first byte tells JSON from an event stream, since servers mislabel both.
 * `beforeLargeReply` is awaited before much memory is used, and meanwhile the reply is not read.
 */
export async function* eventsOf(reply: Reply, beforeLargeReply?: () => Promise<void>): AsyncGenerator<ServerEvent> {
  const codings = codingsIn(reply.headers["content-encoding"]);
  // A decoder's window takes up to 16 MiB.
  if (codings.length > 0) await beforeLargeReply?.();
  let parser: Parser | undefined;
  for await (let chunk of decompress(reply.body, codings)) {
    if (!parser) {
      const start = chunk.findIndex((byte) => !PREAMBLE.includes(byte));
      if (start < 0) continue;
      chunk = chunk.subarray(start);
      parser = isObject(chunk) || isArray(chunk) ? new WholeBody() : new EventParser();
    }
    yield* parser.write(chunk);
    if (parser.heldBytes > MAX_BUFFERED_REPLY_BYTES)
      throw new TooLarge("its answer is larger than the limit of 16 MiB");
    if (parser.heldBytes > LARGE_BYTES) await beforeLargeReply?.();
  }
  if (parser) yield* parser.end();
}

export class TooLarge extends Error {}

class WholeBody implements Parser {
  readonly #body = new ByteCollector();

  get heldBytes(): number {
    return this.#body.length;
  }

  write(chunk: Buffer): ServerEvent[] {
    this.#body.add(chunk);
    return [];
  }

  end(): ServerEvent[] {
    return [{ type: "message", data: this.#body.take() }];
  }
}
