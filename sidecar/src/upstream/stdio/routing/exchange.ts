import type { IncomingHttpHeaders } from "node:http";
import type { ResponseHandler, UpstreamCall } from "../../../platform/http-client/transfer.ts";
import { MIB } from "../../../platform/memory/limits.ts";
import { Refusal } from "../../../platform/refusal.ts";
import { errorAnswer } from "../process/message.ts";

const STREAM_HEADERS = { "content-type": "text/event-stream", "cache-control": "no-cache" };
const EVENT_END = Buffer.from("\n\n");
/** How long a client waits before it resumes a stream. */
const RETRY_MS = 1000;
/** One standard output serves many responses, so it is never paused for one of them. A caller this far behind is cut off. */
const MAX_UNREAD_BYTES = 8 * MIB;

/** Where a call's messages go. */
export interface Reply {
  /** Begins the response, so that it can be kept alive. */
  openEvents(): void;
  /** Sends a notification or a request. Returns false if the response cannot carry it. */
  send(json: Buffer): boolean;
  /** `status` applies only if the answer is the whole response. */
  answer(json: Buffer, status?: number): void;
  /** For a request that the caller has cancelled. */
  skipAnswer(id: Buffer): void;
  fail(refusal: Refusal): void;
  /** `listener` is called if the answer can no longer be delivered. */
  whenAborted(listener: () => void): void;
}

export function cancelledAnswer(id: Buffer): Buffer {
  return errorAnswer(id, new Refusal("cancelled").code, "The caller cancelled the request.");
}

/**
 * Builds the HTTP response to one request, as a Streamable HTTP server would. A single answer is sent as JSON. The
 * response becomes an event stream if any other message comes first.
 */
export class Exchange implements UpstreamCall, Reply {
  /** Added to the response, if it has not begun. */
  readonly headers: IncomingHttpHeaders = {};
  readonly #acceptsEvents: boolean;
  /** Unset once the response has ended. */
  #handler: ResponseHandler | undefined;
  #format: "events" | "array" | undefined;
  #missingAnswers = 0;
  #isBatch = false;
  #hasEvents = false;
  /** What has been passed on since `pause`, or undefined while not paused. */
  #unreadBytes: number | undefined;
  #onAbort: (() => void)[] = [];

  constructor(handler: ResponseHandler, acceptsEvents: boolean) {
    this.#handler = handler;
    this.#acceptsEvents = acceptsEvents;
  }

  get isOpen(): boolean {
    return this.#handler !== undefined;
  }

  get canStream(): boolean {
    return this.#acceptsEvents && this.isOpen;
  }

  get isBatch(): boolean {
    return this.#isBatch;
  }

  /** The response ends after this many answers. */
  expect(answers: number, isBatch: boolean): void {
    this.#missingAnswers = answers;
    this.#isBatch = isBatch;
  }

  whenAborted(listener: () => void): void {
    this.#onAbort.push(listener);
  }

  openEvents(): void {
    if (this.#format || !this.canStream) return;
    this.#format = "events";
    this.#handler?.onHead(200, { ...this.headers, ...STREAM_HEADERS });
  }

  /** Begins the stream with an empty event, whose id lets the client resume it. */
  sendFirstId(eventId: string): void {
    this.openEvents();
    this.#hasEvents = true;
    this.#handler?.onBody(Buffer.from(firstEventOf(eventId)));
  }

  /** Does what `sendFirstId` and `answer` do, in one piece if the response has not begun. */
  answerAfterFirstId(firstId: string, json: Buffer, eventId: string): void {
    const body = Buffer.concat([Buffer.from(firstEventOf(firstId) + eventStartOf(eventId)), json, EVENT_END]);
    if (!this.#format)
      this.#handler?.onHead(200, { ...this.headers, ...STREAM_HEADERS, "content-length": String(body.length) });
    this.#handler?.onBody(body);
    this.end();
  }

  send(json: Buffer, eventId?: string): boolean {
    if (!this.canStream) return false;
    if (this.#unreadBytes !== undefined && this.#unreadBytes > MAX_UNREAD_BYTES) {
      const message = "The MCP server's process wrote messages faster than the caller read them.";
      this.fail(new Refusal("process_flooded", { message }));
      return false;
    }
    this.#sendEvent(json, eventId);
    return true;
  }

  answer(json: Buffer, status = 200, eventId?: string): void {
    if (this.#isBatch && !this.#acceptsEvents) this.#sendElement(json);
    else if (this.#isBatch || this.#format) this.#sendEvent(json, eventId);
    else {
      const headers = { ...this.headers, "content-type": "application/json", "content-length": String(json.length) };
      this.#handler?.onHead(status, headers);
      this.#handler?.onBody(json);
    }
    this.#countAnswer();
  }

  /** A cancelled request gets no answer, but only an empty event stream may end without one. */
  skipAnswer(id: Buffer): void {
    if (this.#hasEvents || this.#isBatch || !this.#acceptsEvents) {
      this.answer(cancelledAnswer(id));
      return;
    }
    this.openEvents();
    this.#countAnswer();
  }

  /** Ends the response with a status and no body. */
  respond(status: number): void {
    this.#handler?.onHead(status, { "content-length": "0" });
    this.end();
  }

  end(): void {
    const handler = this.#handler;
    this.#handler = undefined;
    this.#onAbort = [];
    handler?.onEnd();
  }

  fail(refusal: Refusal): void {
    const handler = this.#handler;
    this.abort();
    handler?.onError(refusal);
  }

  pause(): void {
    this.#unreadBytes ??= 0;
  }

  resume(): void {
    this.#unreadBytes = undefined;
  }

  abort(): void {
    this.#handler = undefined;
    for (const listener of this.#onAbort.splice(0)) listener();
  }

  #sendEvent(json: Buffer, eventId: string | undefined): void {
    this.openEvents();
    this.#hasEvents = true;
    if (this.#unreadBytes !== undefined) this.#unreadBytes += json.length;
    this.#handler?.onBody(Buffer.concat([Buffer.from(eventStartOf(eventId)), json, EVENT_END]));
  }

  #sendElement(json: Buffer): void {
    const separator = this.#format ? "," : "[";
    if (!this.#format) this.#handler?.onHead(200, { ...this.headers, "content-type": "application/json" });
    this.#format = "array";
    this.#handler?.onBody(Buffer.concat([Buffer.from(separator), json]));
  }

  #countAnswer(): void {
    if (--this.#missingAnswers > 0) return;
    if (this.#format === "array") this.#handler?.onBody(Buffer.from("]"));
    this.end();
  }
}

function firstEventOf(eventId: string): string {
  return `id: ${eventId}\nretry: ${RETRY_MS}\ndata: \n\n`;
}

function eventStartOf(eventId: string | undefined): string {
  return `event: message\n${eventId ? `id: ${eventId}\n` : ""}data: `;
}
