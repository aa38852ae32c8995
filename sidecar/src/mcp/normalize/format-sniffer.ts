import type { IncomingHttpHeaders } from "node:http";
import type { ResponseHandler, UpstreamCall } from "../../platform/http-client/transfer.ts";
import { Refusal } from "../../platform/refusal.ts";
import { JsonFramer } from "../rewriting/json-framer.ts";
import { contentOffsetIn, declaredFormatOf, type Format, formatOf } from "./format.ts";

const MAX_SNIFFED_BYTES = 1024;
const TYPES: Record<Format, string> = { events: "text/event-stream", json: "application/json", other: "text/plain" };
const [OPEN_OBJECT, QUOTE, LETTER_D, LETTER_E] = Buffer.from('{"de');

/**
 * Corrects a response's Content-Type to match its body, so that the right filter is applied and the client can read it.
 * It delays the headers until the first bytes arrive. The headers of a successful stream cannot be delayed, so there it
 * changes the body: bare JSON is wrapped in events.
 */
export class FormatSniffer implements ResponseHandler, UpstreamCall {
  source: UpstreamCall | undefined;
  #next: ResponseHandler | undefined;
  #status = 0;
  /** Unset once they are passed on. */
  #headers: IncomingHttpHeaders | undefined;
  /** The declared format. Unset once the real format is known. */
  #declared: Format | undefined;
  #start: Buffer | undefined;
  #framer: JsonFramer | undefined;

  constructor(next: ResponseHandler) {
    this.#next = next;
  }

  pause(): void {
    this.source?.pause();
  }

  resume(): void {
    this.source?.resume();
  }

  abort(): void {
    this.#next = undefined;
    this.source?.abort();
  }

  onHead(status: number, headers: IncomingHttpHeaders): void {
    const isRedirect = status >= 300 && status < 400;
    const isUnread = isRedirect || status === 401 || headers["content-encoding"] !== undefined;
    this.#declared = isUnread ? undefined : declaredFormatOf(headers);
    this.#status = status;
    this.#headers = headers;
    if (isUnread || (this.#declared === "events" && status < 300)) this.#passHead();
  }

  onBody(bytes: Buffer): void {
    const declared = this.#declared;
    if (!declared) {
      this.#next?.onBody(this.#framer ? this.#framer.frame(bytes) : bytes);
      return;
    }
    const start = this.#start ? Buffer.concat([this.#start, bytes]) : bytes;
    this.#start = start;
    if (this.#isAsUsual(start)) this.#settle(declared);
    else this.#sniff(declared, start.toString("latin1", 0, MAX_SNIFFED_BYTES));
  }

  onEnd(): void {
    if (this.#declared) this.#settle(this.#declared);
    this.#next?.onEnd();
  }

  onError(error: unknown): void {
    this.#next?.onError(error);
  }

  #isAsUsual(start: Buffer): boolean {
    if (this.#declared === "json") return start[0] === OPEN_OBJECT && start[1] === QUOTE;
    return !this.#headers && (start[0] === LETTER_E || start[0] === LETTER_D);
  }

  #sniff(declared: Format, start: string): void {
    // This is UTF-16 or UTF-32. The filter would match none of its keys, but Python's parser would read it.
    if (declared === "json" && start.slice(0, 4).includes("\0")) {
      const next = this.#next;
      this.abort();
      next?.onError(new Refusal("unfilterable_reply", { message: "The MCP server's JSON is not in UTF-8." }));
      return;
    }
    const found = formatOf(start);
    // Some servers send white space before their JSON, to flush the headers.
    const isPadding = declared === "json" && start.trim() === "";
    if (found) this.#settle(found === "other" && declared === "json" ? "json" : found, contentOffsetIn(start));
    else if (isPadding || start.length === MAX_SNIFFED_BYTES) this.#settle(declared === "other" ? "json" : declared);
  }

  #settle(format: Format, contentOffset = 0): void {
    let start = this.#start;
    if (this.#headers && format !== this.#declared) this.#headers["content-type"] = TYPES[format];
    if (!this.#headers && format === "json") {
      this.#framer = new JsonFramer();
      start = start?.subarray(contentOffset);
    }
    this.#declared = this.#start = undefined;
    this.#passHead();
    if (start) this.onBody(start);
  }

  #passHead(): void {
    const headers = this.#headers;
    this.#headers = undefined;
    if (headers) this.#next?.onHead(this.#status, headers);
  }
}
