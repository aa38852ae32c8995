import { createParser } from "eventsource-parser";
import { type Deliver, readPacket } from "./messages.ts";

export const EVENT_STREAM = "text/event-stream";
const DRAIN_MS = 1000;

/** The position in an SSE stream, from which a GET can resume it. */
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

/** Delivers events until the stream ends or fails, or `isDone` returns true. */
export async function readEvents(
  { body }: Response,
  position: Position,
  deliver: Deliver,
  isDone = (): boolean => false,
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
      if (isDone()) break;
    }
  } catch {
    return;
  }
  // Drain the rest. Aborting just before the end would close the connection, and look like a cancellation.
  body?.pipeTo(new WritableStream(), { signal: AbortSignal.timeout(DRAIN_MS) }).catch(() => undefined);
}
