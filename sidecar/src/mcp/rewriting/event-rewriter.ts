import { Refusal } from "../../platform/refusal.ts";
import { type BodyRewriter, bodyRewriter, type RewriteOptions, type Rewriter } from "./body-rewriter.ts";
import type { Sink } from "./json-rewriter.ts";

/** The limit for an event's fields other than `data`, and for the data of an `endpoint` event. */
const MAX_FIELD_BYTES = 64 * 1024;
const LF = 0x0a;
const CR = 0x0d;
const COLON = 0x3a;
const SPACE = 0x20;
const NEWLINE = Buffer.of(LF);
const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;
const JSON_START = /^[\s[]*\{/;

export interface EventRewriteOptions extends RewriteOptions {
  /** Given the URL in an `endpoint` event, it returns the one to send. Without it, such events are dropped. */
  endpoint?(url: string): string;
  /** Called at the end of each event, with whether a client treats it as a message. */
  onEvent?(isMessage: boolean): void;
  /**
   * Called at the end of a stream that cannot be resumed, with whether it had only comments. It may throw a Refusal.
   */
  onEnd?(isEmpty: boolean): void;
}

/** The data of the event that is being read. */
interface Data {
  /** Absent until its first character shows whether it is JSON. */
  rewriter?: BodyRewriter;
  /** Data that is not JSON. It is buffered while it is short, because it may be the URL of an `endpoint` event. */
  text: string;
}

function isBlankOrComment(line: string): boolean {
  return line === "" || line.startsWith(":");
}

/**
 * Rewrites a stream of server-sent events. Every line is rewritten, so the client cannot split the stream differently
 * from this parser.
 */
export class EventRewriter implements Rewriter {
  /** Whether a client could resume the stream. */
  hasIds = false;
  readonly #options: EventRewriteOptions;
  readonly #sink: Sink;
  #position: "name" | "field" | "data-start" | "data" = "name";
  #isFirstLine = true;
  #isAfterCr = false;
  /** Bytes as latin1 characters, here and below. */
  #line = "";
  #fields = "";
  #name = "";
  #hasId = false;
  #isEmpty = true;
  #data: Data | undefined;
  #isWritingData = false;

  constructor(options: EventRewriteOptions, sink: Sink) {
    this.#options = options;
    this.#sink = sink;
  }

  /** Whether the sidecar could inject an event now. */
  get isBetweenEvents(): boolean {
    return !this.#isWritingData;
  }

  get bufferedBytes(): number {
    const data = this.#data;
    return this.#line.length + this.#fields.length + (data?.text.length ?? 0) + (data?.rewriter?.bufferedBytes ?? 0);
  }

  get blockedBytes(): number {
    return this.#data?.rewriter?.blockedBytes ?? 0;
  }

  write(chunk: Buffer): void {
    let lf = chunk.indexOf(LF);
    let cr = chunk.indexOf(CR);
    for (let at = 0; at < chunk.length; ) {
      if (lf >= 0 && lf < at) lf = chunk.indexOf(LF, at);
      if (cr >= 0 && cr < at) cr = chunk.indexOf(CR, at);
      const end = Math.min(lf < 0 ? chunk.length : lf, cr < 0 ? chunk.length : cr);
      const isRestOfCrLf = this.#isAfterCr && lf === at;
      this.#isAfterCr = end === cr;
      if (end > at) this.#read(chunk.subarray(at, end));
      if (end < chunk.length && !isRestOfCrLf) this.#endLine();
      at = end + 1;
    }
  }

  /**
   * Some clients drop a last event that has no blank line, and some read it. The blank line is added if its JSON is
   * complete.
   */
  end(): void {
    const rewriter = this.#data?.rewriter;
    if (rewriter && !rewriter.isBetweenValues)
      throw new Refusal("upstream_unavailable", {
        message: "The MCP server's stream ended in the middle of an event.",
      });
    if (rewriter) this.#endEvent();
    if (!this.hasIds) this.#options.onEnd?.(this.#isEmpty && isBlankOrComment(this.#line) && !this.#data);
  }

  #read(part: Buffer): void {
    let rest = part;
    if (this.#position === "name") {
      const colon = rest.indexOf(COLON);
      this.#keep(colon < 0 ? rest : rest.subarray(0, colon + 1));
      if (colon < 0) return;
      this.#position = this.#line === "data:" ? "data-start" : "field";
      if (this.#position === "data-start") this.#beginDataLine();
      rest = rest.subarray(colon + 1);
    }
    if (this.#position === "field") this.#keep(rest);
    else if (rest.length > 0) {
      const hasSpace = this.#position === "data-start" && rest[0] === SPACE;
      this.#position = "data";
      this.#readData(hasSpace ? rest.subarray(1) : rest);
    }
  }

  #keep(bytes: Buffer): void {
    this.#line += bytes.toString("latin1", 0, MAX_FIELD_BYTES + 1);
    if (this.#isFirstLine && BYTE_ORDER_MARK.test(this.#line)) {
      this.#line = this.#line.slice(3);
      this.#isFirstLine = false;
    }
    if (this.#line.length + this.#fields.length > MAX_FIELD_BYTES)
      throw new Refusal("unfilterable_reply", { cause: "an event has more than 64 KiB that is not data" });
  }

  #beginDataLine(): void {
    if (this.#data) this.#readData(NEWLINE);
    else this.#data = { text: "" };
  }

  #readData(bytes: Buffer): void {
    const data = this.#data as Data;
    if (data.rewriter) {
      data.rewriter.write(bytes);
      return;
    }
    const start = data.text + bytes.toString("latin1", 0, 64);
    if (!JSON_START.test(start) && data.text.length + bytes.length <= MAX_FIELD_BYTES) {
      data.text += bytes.toString("latin1");
      return;
    }
    this.#beginRewriting(data).write(bytes);
  }

  get #isMessage(): boolean {
    return this.#name === "" || this.#name === "message";
  }

  #beginRewriting(data: Data): BodyRewriter {
    const { root, buffering } = this.#options;
    data.rewriter = bodyRewriter({ root, buffering: this.#isMessage ? buffering : undefined }, this.#writeData);
    if (data.text) data.rewriter.write(Buffer.from(data.text, "latin1"));
    return data.rewriter;
  }

  readonly #writeData: Sink = (bytes) => {
    if (!this.#isWritingData) this.#writeText(`${this.#takeFields()}data: `);
    this.#isWritingData = true;
    if (bytes.includes(LF)) this.#writeText(bytes.toString("latin1").replaceAll("\n", "\ndata: "));
    else if (bytes.length > 0) this.#sink(bytes);
  };

  #endLine(): void {
    const line = this.#line;
    const isData = this.#position.startsWith("data");
    this.#line = "";
    this.#position = "name";
    this.#isFirstLine = false;
    this.#isEmpty &&= !isData && isBlankOrComment(line);
    if (isData) return;
    const [, field, value = ""] = /^(event|id|retry|data|)(?::[ ]?(.*))?$/s.exec(line) ?? [];
    if (line === "") this.#endEvent();
    else if (field === "data") this.#beginDataLine();
    else if ((field === "" || field === "retry") && !this.#isWritingData) this.#writeText(`${line}\n`);
    else if (field) this.#fields += `${line}\n`;
    if (field === "event") this.#name = value;
    if (field === "id") this.#hasId = value !== "";
  }

  #endEvent(): void {
    if (this.#data) this.#endData(this.#data);
    this.#options.onEvent?.(this.#isMessage);
    this.hasIds ||= this.#hasId;
    // If an event's data was dropped, its id is still sent, so that a client resumes from after it.
    this.#writeText(`${this.#isWritingData ? "\n" : ""}${this.#takeFields()}\n`);
    this.#data = undefined;
    this.#name = "";
    this.#isWritingData = false;
  }

  #endData(data: Data): void {
    const { endpoint, buffering } = this.#options;
    // Clients skip a message such as `[DONE]`, so drop it, and do not fail a buffered list because it is not JSON.
    const isSkipped = buffering && this.#isMessage && !data.rewriter && !JSON_START.test(data.text);
    if (this.#name === "endpoint" && (endpoint || !data.rewriter)) {
      if (data.rewriter) throw new Refusal("unfilterable_reply", { cause: "its endpoint is not a URL" });
      if (endpoint) this.#writeData(Buffer.from(endpoint(Buffer.from(data.text, "latin1").toString())));
    } else if (data.text === "" && !data.rewriter) this.#writeData(Buffer.alloc(0));
    else if (!isSkipped) (data.rewriter ?? this.#beginRewriting(data)).end();
  }

  #takeFields(): string {
    const fields = this.#fields;
    this.#fields = "";
    return fields;
  }

  #writeText(text: string): void {
    this.#sink(Buffer.from(text, "latin1"));
  }
}
