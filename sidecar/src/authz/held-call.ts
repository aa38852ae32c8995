import type { ServerResponse } from "node:http";
import type { Caller } from "@scopeward/core";
import type { Message } from "../mcp/request/call.ts";
import type { RequestMemory } from "../platform/memory/request-memory.ts";
import { Refusal } from "../platform/refusal.ts";
import { type Cancellations, requestKeyOf } from "./cancellations.ts";

/**
 * Progress must increase with each notification, and the server's notifications follow ours under the same progress
 * token. So ours increases in steps that are too small to pass the server's first value.
 */
const PROGRESS_STEP = 1e-6;

export interface HeldRequest {
  response: ServerResponse;
  requestId: string;
  caller: Caller;
  /** The sealed session id. */
  session: string | undefined;
  messages: readonly Message[];
  /** For HTTP+SSE, the stream on which the call's answer comes. */
  legacyStream: { sendEvents(events: string): void } | undefined;
  memory: RequestMemory;
}

/** A call that has not been forwarded yet. Its caller can cancel it, and can be sent progress notifications. */
export class HeldCall {
  /** Whether the response has begun as an event stream. If so, the answer or a refusal must be sent as an event too. */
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

  /** Without a session, a cancellation may reach a different replica than the call did. */
  get isInSession(): boolean {
    return this.#request.session !== undefined;
  }

  /** The keys by which its requests can be cancelled. */
  get keys(): string[] {
    return this.#keysOf(this.#request.messages.map(({ id }) => id));
  }

  /** Throws a Refusal if a cancellation arrived while the call was still being read. */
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

  /** Calls `end` if the call is cancelled, until the returned function is called. */
  whenCancelled(end: () => void): () => void {
    return this.#cancellations.watch(this.keys, end);
  }

  reportProgress(progressToken: string | number, message: string): void {
    const { response, legacyStream } = this.#request;
    if (response.writableEnded || response.destroyed) return;
    const params = { progressToken, progress: this.#reports++ * PROGRESS_STEP, message };
    const notification = JSON.stringify({ jsonrpc: "2.0", method: "notifications/progress", params });
    const event = `event: message\ndata: ${notification}\n\n`;
    if (legacyStream) legacyStream.sendEvents(event);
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
