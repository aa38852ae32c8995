import type { IncomingHttpHeaders } from "node:http";
import type { ResponseHandler, UpstreamCall } from "../../../platform/http-client/transfer.ts";
import { MIB } from "../../../platform/memory/limits.ts";
import { Refusal } from "../../../platform/refusal.ts";
import { errorAnswer } from "../process/message.ts";

const [EVENT_START, EVENT_END] = [Buffer.from("event: message\ndata: "), Buffer.from("\n\n")];
/** One standard output serves many responses, so it is never paused for one of them. A caller this far behind is cut off. */
const MAX_UNREAD_BYTES = 8 * MIB;

/**
 * Builds the HTTP response to one request, as a Streamable HTTP server would. A single answer is sent as JSON. The
 * response becomes an event stream if any other message comes first.
 */
export class Exchange implements UpstreamCall {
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

  /** The response ends after this many answers. */
  expect(answers: number, isBatch: boolean): void {
    this.#missingAnswers = answers;
    this.#isBatch = isBatch;
  }

  /** `listener` is called if the response is aborted or fails. */
  whenAborted(listener: () => void): void {
    this.#onAbort.push(listener);
  }

  openEvents(): void {
    if (this.#format || !this.canStream) return;
    this.#format = "events";
    this.#handler?.onHead(200, { ...this.headers, "content-type": "text/event-stream", "cache-control": "no-cache" });
  }

  /** Sends a notification or a request. Returns false if this response cannot carry it. */
  send(json: Buffer): boolean {
    if (!this.canStream) return false;
    if (this.#unreadBytes !== undefined && this.#unreadBytes > MAX_UNREAD_BYTES) {
      const message = "The MCP server's process wrote messages faster than the caller read them.";
      this.fail(new Refusal("process_flooded", { message }));
      return false;
    }
    this.#sendEvent(json);
    return true;
  }

  /** `status` applies only if the answer is the whole response. */
  answer(json: Buffer, status = 200): void {
    if (this.#isBatch && !this.#acceptsEvents) this.#sendElement(json);
    else if (this.#isBatch || this.#format) this.#sendEvent(json);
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
      this.answer(errorAnswer(id, new Refusal("cancelled").code, "The caller cancelled the request."));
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

  #sendEvent(json: Buffer): void {
    this.openEvents();
    this.#hasEvents = true;
    if (this.#unreadBytes !== undefined) this.#unreadBytes += json.length;
    this.#handler?.onBody(Buffer.concat([EVENT_START, json, EVENT_END]));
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
