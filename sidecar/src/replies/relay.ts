import type { IncomingHttpHeaders, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { messageOf } from "@scopeward/core";
import { Refusal } from "../refusal.ts";
import { bodyRewriter, type Editing, type Rewriter } from "../rewriting/body-rewriter.ts";
import { type EventEditing, EventRewriter } from "../rewriting/event-rewriter.ts";
import type { ReplyHandler, Transfer } from "../wire/transfer.ts";

/** What becomes of a reply, decided from its head. */
export interface Treatment {
  headers: OutgoingHttpHeaders;
  /** With neither, the body passes unread. */
  events?: EventEditing;
  json?: Editing;
}

/** The side of an exchange that a relay needs. */
export interface RelayOwner {
  readonly response: ServerResponse;
  /** Undefined if the request has been sent on elsewhere. It may throw a Refusal. */
  treat(status: number, headers: IncomingHttpHeaders): Treatment | undefined;
  fail(refusal: Refusal, cause?: unknown): void;
}

/** Of events of our own, which wait for the server to finish one of its. */
const MAX_WAITING_LENGTH = 256 * 1024;

/** Passes a reply to the caller as it comes, and no faster than the caller reads. */
export class Relay implements ReplyHandler {
  readonly #owner: RelayOwner;
  #transfer: Transfer | undefined;
  #rewriter: Rewriter | undefined;
  #events: EventRewriter | undefined;
  /** Kept back until there is something to send with it, since until then the reply can still be refused. */
  #head: [status: number, headers: OutgoingHttpHeaders] | undefined;
  #output: Buffer[] = [];
  #bytesToCome = Number.NaN;
  #waiting = "";
  #wroteAt = 0;
  #isPaused = false;
  #isOver = false;

  constructor(owner: RelayOwner) {
    this.#owner = owner;
  }

  /** Whether an event of our own could be written now. */
  get isBetweenEvents(): boolean {
    return this.#events?.isBetweenEvents === true;
  }

  get isResumable(): boolean {
    return this.#events?.hasIds === true;
  }

  /** A request that cannot be written fails as any other would. */
  begin(send: (handler: ReplyHandler) => Transfer): void {
    try {
      this.#transfer = send(this);
    } catch (error) {
      queueMicrotask(() => this.#fail(error));
    }
  }

  /** Hangs up on the server. */
  abandon(): void {
    this.#isOver = true;
    this.#transfer?.abort();
  }

  /** Writes an event of our own, as soon as that breaks none of the server's. A caller that is too far behind is dropped. */
  interject(event: string): void {
    if (this.#isOver) return;
    this.#waiting += event;
    this.#writeWaiting();
    if (this.#waiting.length > MAX_WAITING_LENGTH) this.#owner.response.destroy();
  }

  /** Proxies and clients hang up on a stream that has been silent for some minutes. */
  keepAlive(silenceMs: number): void {
    if (this.isBetweenEvents && this.#waiting.length === 0 && performance.now() - this.#wroteAt >= silenceMs)
      this.interject(": keep-alive\n\n");
  }

  onHead(status: number, headers: IncomingHttpHeaders): void {
    try {
      const treatment = this.#owner.treat(status, headers);
      if (treatment) this.#start(status, treatment, Number(headers["content-length"]));
      else this.abandon();
    } catch (error) {
      this.#fail(error);
    }
  }

  onBody(chunk: Buffer): void {
    this.#bytesToCome -= chunk.length;
    try {
      if (this.#rewriter) this.#rewriter.write(chunk);
      else this.#output.push(chunk);
    } catch (error) {
      this.#fail(error);
      return;
    }
    // A reply that has come whole goes out whole, with its length.
    if (this.#head && this.#bytesToCome === 0) return;
    const { response } = this.#owner;
    this.#flush();
    if (!response.writableNeedDrain || this.#isPaused) return;
    this.#isPaused = true;
    this.#transfer?.line?.pause();
    response.once("drain", () => {
      this.#isPaused = false;
      this.#writeWaiting();
      this.#transfer?.line?.resume();
    });
  }

  onEnd(): void {
    this.#isOver = true;
    try {
      this.#rewriter?.end();
      const rest = this.#takeOutput();
      const { response } = this.#owner;
      const head = this.#head;
      if (head && head[0] !== 204) head[1]["content-length"] = rest.length;
      if (head) response.writeHead(head[0], head[1]);
      response.end(rest);
    } catch (error) {
      this.#fail(error);
    }
  }

  onError(error: unknown): void {
    this.#fail(error);
  }

  #start(status: number, { headers, events, json }: Treatment, length: number): void {
    const sink = (bytes: Buffer): void => void this.#output.push(bytes);
    if (events) {
      this.#events = new EventRewriter(events, sink);
      this.#rewriter = this.#events;
      this.#wroteAt = performance.now();
      this.#owner.response.writeHead(status, { ...headers, "x-accel-buffering": "no" }).flushHeaders();
      return;
    }
    this.#rewriter = json && bodyRewriter(json, sink);
    this.#head = [status, headers];
    this.#bytesToCome = length;
  }

  #takeOutput(): Buffer {
    const output = this.#output;
    this.#output = [];
    return output.length === 1 ? (output[0] as Buffer) : Buffer.concat(output);
  }

  #flush(): void {
    if (this.#output.length === 0) return;
    const { response } = this.#owner;
    if (this.#head) response.writeHead(...this.#head);
    this.#head = undefined;
    response.write(this.#takeOutput());
    if (!this.#events) return;
    this.#wroteAt = performance.now();
    this.#writeWaiting();
  }

  #writeWaiting(): void {
    const { response } = this.#owner;
    if (this.#waiting.length === 0 || this.#isOver || !this.isBetweenEvents || response.writableNeedDrain) return;
    response.write(this.#waiting);
    this.#waiting = "";
    this.#wroteAt = performance.now();
  }

  /** The events before the one that failed were fine, and still go out. */
  #fail(error: unknown): void {
    this.abandon();
    if (this.#events) this.#flush();
    const refusal = error instanceof Refusal ? error : new Refusal("upstream_unavailable", { cause: messageOf(error) });
    this.#owner.fail(refusal, error);
  }
}
