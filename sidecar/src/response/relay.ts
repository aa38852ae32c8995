import type { IncomingHttpHeaders, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { ByteCollector, messageOf } from "@scopeward/core";
import { bodyRewriter, type Rewriter } from "../mcp/rewriting/body-rewriter.ts";
import { EventRewriter } from "../mcp/rewriting/event-rewriter.ts";
import { JsonRpcOnly } from "../mcp/rewriting/json-rpc-only.ts";
import type { ResponseHandler, UpstreamCall } from "../platform/http-client/transfer.ts";
import type { RequestMemory } from "../platform/memory/request-memory.ts";
import { ResponseMemory } from "../platform/memory/response-memory.ts";
import { Refusal } from "../platform/refusal.ts";
import { eventDataConverter, jsonAsEventOptions } from "./open-stream.ts";
import type { ResponsePlan } from "./response-plan.ts";

/** What a Relay needs from the request that it serves. */
export interface RelayOwner {
  readonly response: ServerResponse;
  readonly memory: RequestMemory;
  /** It may throw a Refusal. */
  plan(status: number, headers: IncomingHttpHeaders): ResponsePlan;
  fail(refusal: Refusal, cause?: unknown): void;
}

/** The limit for injected events that wait for the server to finish its current event. */
const MAX_WAITING_LENGTH = 256 * 1024;
/** Backpressure: once this much is waiting for the caller, no more is read from the server. */
const BACKLOG_BYTES = 16 * 1024;
const JOINED_BYTES = 64 * 1024;

/** Streams the upstream response to the caller, no faster than the caller reads or the memory budget allows. */
export class Relay implements ResponseHandler {
  readonly #owner: RelayOwner;
  readonly #memory: ResponseMemory;
  readonly #output = new ByteCollector();
  #transfer: UpstreamCall | undefined;
  #rewriter: Rewriter | undefined;
  #events: EventRewriter | undefined;
  /** Not sent until there is some body to send with it, so that the response can still be replaced by a refusal. */
  #head: [status: number, headers: OutgoingHttpHeaders] | undefined;
  /**
   * Bytes that are written but not yet flushed. Output is collected meanwhile, because each write costs memory, however
   * small.
   */
  #writingBytes = 0;
  #bytesToCome = Number.POSITIVE_INFINITY;
  #waiting = "";
  #wroteAt = 0;
  /** Set where a JSON response is sent as one event. */
  #toEventData: ((json: Buffer) => Buffer) | undefined;
  #isPaused = false;
  #isOver = false;

  constructor(owner: RelayOwner) {
    this.#owner = owner;
    this.#memory = new ResponseMemory(owner.memory);
  }

  /** Whether the sidecar could inject an event now. */
  get isBetweenEvents(): boolean {
    return this.#events?.isBetweenEvents === true;
  }

  get hasBegunEvents(): boolean {
    return this.#events !== undefined;
  }

  get isResumable(): boolean {
    return this.#events?.hasIds === true;
  }

  /** Sends the request. If it cannot be serialized, it fails asynchronously, like any other upstream error. */
  begin(send: (handler: ResponseHandler) => UpstreamCall): void {
    try {
      this.#transfer = send(this);
    } catch (error) {
      queueMicrotask(() => this.#fail(error));
    }
  }

  /** Aborts the upstream request. Events that have already passed the filter are still sent. */
  abort(): void {
    this.#isOver = true;
    this.#transfer?.abort();
    if (!this.#events) return;
    this.#flushHead();
    this.#write();
  }

  /**
   * Writes an event from the sidecar at the next boundary between the server's events. It disconnects a caller that is
   * too far behind.
   */
  injectEvent(event: string): void {
    if (this.#isOver) return;
    this.#waiting += event;
    this.#advance();
    if (this.#waiting.length > MAX_WAITING_LENGTH) this.#owner.response.destroy();
  }

  /** Proxies and clients close a stream that has been silent for a few minutes. */
  keepAlive(silenceMs: number): void {
    if (this.isBetweenEvents && this.#waiting.length === 0 && performance.now() - this.#wroteAt >= silenceMs)
      this.injectEvent(": keep-alive\n\n");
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
    // If the complete body arrived before anything was sent, `onEnd` sends it with a Content-Length.
    if (!this.#head || this.#bytesToCome !== 0) this.#advance();
  }

  onEnd(): void {
    this.#isOver = true;
    try {
      if (this.#toEventData) this.#rewriter?.write(Buffer.from("\n\n"));
      this.#rewriter?.end();
      const { response } = this.#owner;
      const head = this.#head;
      const { length } = this.#output;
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
      this.abort();
      response.end();
      return;
    }
    if (plan.dropsBody && !response.headersSent) {
      this.abort();
      response.writeHead(status, headers).end();
      return;
    }
    const sink = (bytes: Buffer): void => this.#output.add(bytes);
    this.#bytesToCome = length;
    if (!events && !response.headersSent) {
      const rewriter = json && bodyRewriter(json, sink);
      this.#rewriter = rewriter && plan.isJsonRpcOnly ? new JsonRpcOnly(rewriter) : rewriter;
      this.#head = [status, headers];
      return;
    }
    this.#events = new EventRewriter(events ?? jsonAsEventOptions(status, plan), sink);
    this.#rewriter = this.#events;
    this.#wroteAt = performance.now();
    this.#toEventData = events ? undefined : eventDataConverter();
    if (this.#toEventData) this.#events.write(Buffer.from("event: message\ndata: "));
    if (response.headersSent) return;
    this.#head = [status, { ...headers, "x-accel-buffering": "no" }];
    // A stream of known length is already complete, so its head can wait and share a system call with its events.
    if (!Number.isFinite(length)) this.#flushHead();
  }

  #flushHead(): void {
    const { response } = this.#owner;
    if (this.#head && !response.headersSent) response.writeHead(...this.#head).flushHeaders();
    this.#head = undefined;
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
      const mayRead = this.#memory.count(bytes, this.#rewriter?.blockedBytes ?? 0, this.#bytesToCome);
      if (!mayRead) this.#memory.retryLater(() => this.#advance());
      this.#setPaused(!mayRead || backlog >= BACKLOG_BYTES);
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
    const { response } = this.#owner;
    const { length } = this.#output;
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
    this.abort();
    const refusal = error instanceof Refusal ? error : new Refusal("upstream_unavailable", { cause: messageOf(error) });
    this.#owner.fail(refusal, error);
  }
}
