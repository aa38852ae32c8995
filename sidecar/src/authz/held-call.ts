import type { ServerResponse } from "node:http";
import type { Caller } from "@scopeward/core";
import type { Message } from "../mcp/request/call.ts";
import type { RequestMemory } from "../platform/memory/request-memory.ts";
import { Refusal } from "../platform/refusal.ts";
import { type Cancellations, requestKeyOf } from "./cancellations.ts";

/**
 * Progress must rise with each notification, and the server's own will follow ours under the same token. So ours rises in
 * steps too small to overtake it.
 */
const PROGRESS_STEP = 1e-6;

export interface HeldRequest {
  response: ServerResponse;
  requestId: string;
  caller: Caller;
  /** Sealed. */
  session: string | undefined;
  messages: readonly Message[];
  /** For HTTP+SSE, the stream on which the call's answer comes. */
  legacyStream: { tell(events: string): void } | undefined;
  memory: RequestMemory;
}

/** A call until it is forwarded. Its caller can cancel it, and can be told why it waits. */
export class HeldCall {
  /** Whether it has begun the response as an event stream, on which the answer or a refusal must then come too. */
  hasOpenedStream = false;
  readonly #cancellations: Cancellations;
  readonly #request: HeldRequest;
  #reports = 0;

  constructor(cancellations: Cancellations, request: HeldRequest) {
    this.#cancellations = cancellations;
    this.#request = request;
  }

  get memory(): RequestMemory {
    return this.#request.memory;
  }

  /** With no session, a cancellation may reach another replica than the call did. */
  get isInSession(): boolean {
    return this.#request.session !== undefined;
  }

  /** Of its own requests. */
  get keys(): string[] {
    return this.#keysOf(this.#request.messages.map(({ id }) => id));
  }

  /** Throws a Refusal if a cancellation has overtaken it. */
  checkNotCancelledSince(receivedAt: number): void {
    const cancellations = this.#cancellations;
    if (!cancellations.hasAnySince(receivedAt)) return;
    if (this.keys.some((key) => cancellations.wasCancelledSince(key, receivedAt))) throw new Refusal("cancelled");
  }

  /** Ends the held calls that its messages cancel, and returns their keys. */
  applyCancellations(): string[] {
    const keys = this.#keysOf(this.#request.messages.map(({ cancels }) => cancels));
    for (const key of keys) this.#cancellations.cancel(key);
    return keys;
  }

  /** Until the returned function is called. */
  whenCancelled(end: () => void): () => void {
    return this.#cancellations.watch(this.keys, end);
  }

  reportProgress(progressToken: string | number, message: string): void {
    const { response, legacyStream } = this.#request;
    if (response.writableEnded || response.destroyed) return;
    const params = { progressToken, progress: this.#reports++ * PROGRESS_STEP, message };
    const notification = JSON.stringify({ jsonrpc: "2.0", method: "notifications/progress", params });
    const event = `event: message\ndata: ${notification}\n\n`;
    if (legacyStream) legacyStream.tell(event);
    else if (this.#openStream()) response.write(event);
  }

  #openStream(): boolean {
    const { response, requestId } = this.#request;
    if (!this.hasOpenedStream && /text\/event-stream/i.test(response.req.headers.accept ?? "")) {
      response.writeHead(200, {
        "content-type": "text/event-stream",
        "cache-control": "no-store, no-transform",
        "x-accel-buffering": "no",
        "x-request-id": requestId,
      });
      this.hasOpenedStream = true;
    }
    return this.hasOpenedStream;
  }

  #keysOf(ids: unknown[]): string[] {
    const { caller, session } = this.#request;
    return ids.flatMap((id) =>
      typeof id === "string" || typeof id === "number" ? requestKeyOf(caller, session, id) : [],
    );
  }
}
