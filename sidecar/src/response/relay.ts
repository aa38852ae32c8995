import type { IncomingHttpHeaders, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { ByteCollector, messageOf } from "@scopeward/core";
import { bodyRewriter, type Editing, type Rewriter } from "../mcp/rewriting/body-rewriter.ts";
import { type EventEditing, EventRewriter } from "../mcp/rewriting/event-rewriter.ts";
import type { ResponseHandler, UpstreamCall } from "../platform/http-client/transfer.ts";
import type { RequestMemory } from "../platform/memory/request-memory.ts";
import { ReplyMemory } from "../platform/memory/response-memory.ts";
import { Refusal } from "../platform/refusal.ts";
import { asEventEditing, eventDataConverter } from "./open-stream.ts";

/** What becomes of a reply, decided from its head. */
export interface ResponsePlan {
  headers: OutgoingHttpHeaders;
  /** With neither, the body passes unread. */
  events?: EventEditing;
  json?: Editing;
  /** The server has accepted the request, and will answer on the session's GET stream. */
  isAnsweredElsewhere?: boolean;
}

/** The side of an exchange that a relay needs. */
export interface RelayOwner {
  readonly response: ServerResponse;
  readonly memory: RequestMemory;
  /** It may throw a Refusal. */
  plan(status: number, headers: IncomingHttpHeaders): ResponsePlan;
  fail(refusal: Refusal, cause?: unknown): void;
}

/** Of events of our own, which wait for the server to finish one of its. */
const MAX_WAITING_LENGTH = 256 * 1024;
/** With so much that the caller has not taken, no more is read from the server. */
const BACKLOG_BYTES = 16 * 1024;
const JOINED_BYTES = 64 * 1024;

/** Passes a reply to the caller as it comes, and no faster than the caller reads or the memory budget allows. */
export class Relay implements ResponseHandler {
  readonly #owner: RelayOwner;
  readonly #memory: ReplyMemory;
  readonly #output = new ByteCollector();
  #transfer: UpstreamCall | undefined;
  #rewriter: Rewriter | undefined;
  #events: EventRewriter | undefined;
  /** Kept back until there is something to send with it, since until then the reply can still be refused. */
  #head: [status: number, headers: OutgoingHttpHeaders] | undefined;
  /** Written and not yet taken by the caller. Output gathers meanwhile, since each write costs memory however small. */
  #writingBytes = 0;
  #bytesToCome = Number.POSITIVE_INFINITY;
  #waiting = "";
  #wroteAt = 0;
  /** Set where a JSON reply is sent as one event. */
  #toEventData: ((json: Buffer) => Buffer) | undefined;
  #isPaused = false;
  #isOver = false;

  constructor(owner: RelayOwner) {
    this.#owner = owner;
    this.#memory = new ReplyMemory(owner.memory);
  }

  /** Whether an event of our own could be written now. */
  get isBetweenEvents(): boolean {
    return this.#events?.isBetweenEvents === true;
  }

  get hasBegunEvents(): boolean {
    return this.#events !== undefined;
  }

  get isResumable(): boolean {
    return this.#events?.hasIds === true;
  }

  /** A request that cannot be written fails as any other would. */
  begin(send: (handler: ResponseHandler) => UpstreamCall): void {
    try {
      this.#transfer = send(this);
    } catch (error) {
      queueMicrotask(() => this.#fail(error));
    }
  }

  /** Hangs up on the server. The events that have passed still go out. */
  abandon(): void {
    this.#isOver = true;
    this.#transfer?.abort();
    if (this.#events) this.#write();
  }

  /** Writes an event of our own, as soon as that breaks none of the server's. A caller that is too far behind is dropped. */
  interject(event: string): void {
    if (this.#isOver) return;
    this.#waiting += event;
    this.#advance();
    if (this.#waiting.length > MAX_WAITING_LENGTH) this.#owner.response.destroy();
  }

  /** Proxies and clients hang up on a stream that has been silent for some minutes. */
  keepAlive(silenceMs: number): void {
    if (this.isBetweenEvents && this.#waiting.length === 0 && performance.now() - this.#wroteAt >= silenceMs)
      this.interject(": keep-alive\n\n");
  }

  onHead(status: number, headers: IncomingHttpHeaders): void {
    try {
      const plan = this.#owner.plan(status, headers);
      this.#start(status, plan, Number(headers["content-length"] ?? Number.POSITIVE_INFINITY));
    } catch (error) {
      this.#fail(error);
    }
  }

  onBody(chunk: Buffer): void {
    this.#bytesToCome -= chunk.length;
    try {
      if (this.#rewriter) this.#rewriter.write(this.#toEventData?.(chunk) ?? chunk);
      else this.#output.add(chunk);
    } catch (error) {
      this.#fail(error);
      return;
    }
    // A reply that has come whole goes out whole, with its length.
    if (!this.#head || this.#bytesToCome !== 0) this.#advance();
  }

  onEnd(): void {
    this.#isOver = true;
    try {
      if (this.#toEventData) this.#rewriter?.write(Buffer.from("\n\n"));
      this.#rewriter?.end();
      const [{ response }, head, { length }] = [this.#owner, this.#head, this.#output];
      this.#memory.count(this.#writingBytes + length, 0, 0);
      if (head && head[0] !== 204) head[1]["content-length"] = length;
      if (length > JOINED_BYTES) this.#write();
      else if (head) response.writeHead(head[0], head[1]);
      response.end(this.#output.take());
    } catch (error) {
      this.#fail(error);
    }
  }

  onError(error: unknown): void {
    this.#fail(error);
  }

  #start(status: number, plan: ResponsePlan, length: number): void {
    const { headers, events, json } = plan;
    const { response } = this.#owner;
    if (plan.isAnsweredElsewhere && response.headersSent) {
      this.abandon();
      response.end();
      return;
    }
    const sink = (bytes: Buffer): void => this.#output.add(bytes);
    this.#bytesToCome = length;
    if (!events && !response.headersSent) {
      this.#rewriter = json && bodyRewriter(json, sink);
      this.#head = [status, headers];
      return;
    }
    this.#events = new EventRewriter(events ?? asEventEditing(status, plan), sink);
    this.#rewriter = this.#events;
    this.#wroteAt = performance.now();
    this.#toEventData = events ? undefined : eventDataConverter();
    if (this.#toEventData) this.#events.write(Buffer.from("event: message\ndata: "));
    if (!response.headersSent) response.writeHead(status, { ...headers, "x-accel-buffering": "no" }).flushHeaders();
  }

  /** Writes what can be written, counts what is left, and pauses or resumes the server. */
  #advance(): void {
    if (this.#isOver) return;
    const output = this.#output;
    if (this.#waiting && this.isBetweenEvents && this.#writingBytes + output.length < BACKLOG_BYTES) {
      output.add(Buffer.from(this.#waiting));
      this.#waiting = "";
    }
    if (this.#writingBytes === 0) this.#write();
    const backlog = this.#writingBytes + output.length;
    const bytes = backlog + this.#waiting.length + (this.#rewriter?.bufferedBytes ?? 0);
    try {
      const hasRoom = this.#memory.count(bytes, this.#rewriter?.undecidedBytes ?? 0, this.#bytesToCome);
      if (!hasRoom) this.#memory.retryLater(() => this.#advance());
      this.#setPaused(!hasRoom || backlog >= BACKLOG_BYTES);
    } catch (error) {
      this.#fail(error);
    }
  }

  #setPaused(isPaused: boolean): void {
    if (isPaused === this.#isPaused) return;
    this.#isPaused = isPaused;
    if (isPaused) this.#transfer?.pause();
    else this.#transfer?.resume();
  }

  #write(): void {
    const [{ response }, { length }] = [this.#owner, this.#output];
    if (length === 0 || response.writableEnded || response.destroyed) return;
    if (this.#head) response.writeHead(...this.#head);
    this.#head = undefined;
    this.#writingBytes += length;
    this.#wroteAt = performance.now();
    const blocks = length > JOINED_BYTES ? this.#output.takeBlocks() : [this.#output.take()];
    const last = blocks.pop();
    for (const block of blocks) response.write(block);
    response.write(last, () => {
      this.#writingBytes -= length;
      this.#advance();
    });
  }

  #fail(error: unknown): void {
    this.abandon();
    const refusal = error instanceof Refusal ? error : new Refusal("upstream_unavailable", { cause: messageOf(error) });
    this.#owner.fail(refusal, error);
  }
}
