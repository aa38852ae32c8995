import { ByteCollector } from "@scopeward/core";
import type { InternalResponse } from "../../platform/http-client/internal-request.ts";
import { MAX_BUFFERED_REPLY_BYTES } from "../../platform/memory/limits.ts";
import { declaredFormatOf } from "../normalize/format.ts";
import { normalizeReply } from "../normalize/normalize.ts";
import { EventParser, type ServerEvent } from "./event-parser.ts";

const LARGE_BYTES = 256 * 1024;
/** White space, and the bytes of a UTF-8 byte order mark. */
const PREAMBLE = Buffer.from(" \t\r\n\uFEFF");

export function isEventStream({ headers }: InternalResponse): boolean {
  return declaredFormatOf(headers) === "events";
}

/** A JSON body is one event. `onLargeReply` is called before much memory is used, and may throw to prevent that. */
export async function* eventsOf(given: InternalResponse, onLargeReply?: () => void): AsyncGenerator<ServerEvent> {
  // A decoder's window takes up to 16 MiB.
  if ((given.headers["content-encoding"] ?? "identity") !== "identity") onLargeReply?.();
  const reply = await normalizeReply(given);
  const parser = isEventStream(reply) ? new EventParser() : new WholeBody();
  let hasStarted = false;
  for await (const chunk of reply.body as AsyncIterable<Buffer>) {
    const start = hasStarted ? 0 : chunk.findIndex((byte) => !PREAMBLE.includes(byte));
    if (start < 0) continue;
    hasStarted = true;
    yield* parser.write(chunk.subarray(start));
    if (parser.heldBytes > MAX_BUFFERED_REPLY_BYTES)
      throw new TooLarge("its answer is larger than the limit of 16 MiB");
    if (parser.heldBytes > LARGE_BYTES) onLargeReply?.();
  }
  yield* parser.end();
}

export class TooLarge extends Error {}

class WholeBody {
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
