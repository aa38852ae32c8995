import type { Message } from "../mcp/request/call.ts";
import { Refusal } from "../platform/refusal.ts";

/**
 * Counts the JSON-RPC answers in a POST's event stream. If the stream ends with one missing, some clients wait until
 * they time out, so the sidecar sends an error.
 */
export class AwaitedAnswers {
  readonly #hasSession: boolean;
  #missing = 0;
  #inEvent = 0;

  constructor(messages: readonly Message[], hasSession: boolean) {
    this.#hasSession = hasSession;
    for (const { id, method } of messages)
      if (id !== undefined && !method?.isNotification && !method?.subscribes) this.#missing++;
  }

  readonly onAnswer = (): void => {
    this.#inEvent++;
  };

  readonly onEvent = (isMessage: boolean): void => {
    if (isMessage) this.#missing -= this.#inEvent;
    this.#inEvent = 0;
  };

  readonly onEnd = (isEmpty: boolean): void => {
    // In a session an empty stream is no error: the call was cancelled, or its answer comes on the GET stream.
    if (this.#missing <= 0 || (isEmpty && this.#hasSession)) return;
    const message = "The MCP server's response has the content type text/event-stream, and ended with no answer in it.";
    throw new Refusal("upstream_unavailable", { message });
  };
}
