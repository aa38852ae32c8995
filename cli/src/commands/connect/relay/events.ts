import { createParser } from "eventsource-parser";
import { type Deliver, readPacket } from "./messages.ts";

export const EVENT_STREAM = "text/event-stream";
const DRAIN_MS = 1000;

/** Where a stream has got to, so that a GET can take it up again. */
export interface Position {
  lastEventId?: string;
  retryMs?: number;
}

export function isEventStream({ headers }: Response): boolean {
  return headers.get("content-type")?.toLowerCase().startsWith(EVENT_STREAM) ?? false;
}

export function headersToResume({ lastEventId }: Position): Record<string, string> {
  return { accept: EVENT_STREAM, ...(lastEventId && { "last-event-id": lastEventId }) };
}

/** Until the stream ends or breaks, or has given enough. */
export async function readEvents(
  { body }: Response,
  position: Position,
  deliver: Deliver,
  isEnough = (): boolean => false,
): Promise<void> {
  const decoder = new TextDecoder();
  const parser = createParser({
    onRetry: (ms) => {
      position.retryMs = ms;
    },
    onEvent: ({ id, event = "message", data }) => {
      if (id) position.lastEventId = id;
      const packet = event === "message" && readPacket(data);
      if (packet) deliver(packet);
    },
  });
  try {
    for await (const chunk of body?.values({ preventCancel: true }) ?? []) {
      parser.feed(decoder.decode(chunk, { stream: true }));
      if (isEnough()) break;
    }
  } catch {
    return;
  }
  // Cutting it off just before its end would cost the connection, and look like a cancellation.
  body?.pipeTo(new WritableStream(), { signal: AbortSignal.timeout(DRAIN_MS) }).catch(() => undefined);
}
