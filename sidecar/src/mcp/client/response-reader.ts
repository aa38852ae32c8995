import { ByteCollector } from "@scopeward/core";
import type { InternalResponse } from "../../platform/http-client/internal-request.ts";
import { MAX_BUFFERED_RESPONSE_BYTES } from "../../platform/memory/limits.ts";
import { declaredFormatOf } from "../normalize/format.ts";
import { normalizeResponse } from "../normalize/normalize.ts";
import { EventParser, type ServerEvent } from "./event-parser.ts";

const LARGE_BYTES = 256 * 1024;
/** White space, and the bytes of a UTF-8 byte order mark. */
const PREAMBLE = Buffer.from(" \t\r\n\uFEFF");

export function isEventStream({ headers }: InternalResponse): boolean {
  return declaredFormatOf(headers) === "events";
}

/** A JSON body is one event. `onLargeResponse` is called before much memory is used, and may throw to prevent that. */
export async function* eventsOf(given: InternalResponse, onLargeResponse?: () => void): AsyncGenerator<ServerEvent> {
  // A decoder's window takes up to 16 MiB.
  if ((given.headers["content-encoding"] ?? "identity") !== "identity") onLargeResponse?.();
  const response = await normalizeResponse(given);
  const parser = isEventStream(response) ? new EventParser() : new JsonBody();
  let hasStarted = false;
  for await (const chunk of response.body as AsyncIterable<Buffer>) {
    const start = hasStarted ? 0 : chunk.findIndex((byte) => !PREAMBLE.includes(byte));
    if (start < 0) continue;
    hasStarted = true;
    yield* parser.write(chunk.subarray(start));
    if (parser.bufferedBytes > MAX_BUFFERED_RESPONSE_BYTES)
      throw new TooLarge("its answer is larger than the limit of 16 MiB");
    if (parser.bufferedBytes > LARGE_BYTES) onLargeResponse?.();
  }
  yield* parser.end();
}

export class TooLarge extends Error {}

class JsonBody {
  readonly #body = new ByteCollector();

  get bufferedBytes(): number {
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
