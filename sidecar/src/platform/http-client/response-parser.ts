import { FIELD_LINE, TEXT, TOKEN } from "./grammar.ts";
import { malformed, type ResponseHead, readHead } from "./response-head.ts";

/** The limit for a head, for a chunk's size line, and for all the trailers together. */
export const MAX_HEAD_BYTES = 32 * 1024;

const QUOTED = String.raw`"(?:[\t !#-[\]-~\x80-\xff]|\\${TEXT})*"`;
const CHUNK_LINE = new RegExp(`^0{0,32}([0-9A-Fa-f]{1,13})(?:;${TOKEN}(?:=(?:${TOKEN}|${QUOTED})?)?)*\r\n$`);
const TRAILER = new RegExp(`^${FIELD_LINE}$`);
const CR = 0x0d;
const LF = 0x0a;

export interface ParserListener {
  onHead(head: ResponseHead): void;
  /** `bytes` is a slice of the input to `write`, not a copy. */
  onBody(bytes: Buffer): void;
}

/** Parses one response, and skips any 1xx responses before it. It throws on malformed input. */
export class ResponseParser {
  readonly #listener: ParserListener;
  #expects: "head" | "body" | "rest" | "chunk line" | "chunk" | "chunk end" | "trailer" | "nothing" = "head";
  /** The bytes that remain in the body, or in the current chunk. */
  #bytesToCome = 0;
  /** The incomplete head or line so far. */
  #text = "";
  /** Counts trailers, and blank lines before a head. */
  #skippedBytes = 0;

  constructor(listener: ParserListener) {
    this.#listener = listener;
  }

  get isComplete(): boolean {
    return this.#expects === "nothing";
  }

  /** Whether closing the connection now would complete the response. */
  get mayEndHere(): boolean {
    return this.#expects === "rest";
  }

  /** Returns how many bytes it consumed. It leaves some only once the response is complete. */
  write(bytes: Buffer): number {
    let at = 0;
    while (at < bytes.length && this.#expects !== "nothing") {
      const expects = this.#expects;
      if (expects === "body" || expects === "chunk" || expects === "rest") at = this.#readBody(bytes, at);
      else if (expects === "head" && this.#text === "" && (bytes[at] === CR || bytes[at] === LF)) at = this.#skip(at);
      else at = this.#readText(bytes, at);
    }
    return at;
  }

  #readBody(bytes: Buffer, from: number): number {
    const to = Math.min(bytes.length, from + this.#bytesToCome);
    this.#bytesToCome -= to - from;
    if (this.#bytesToCome === 0) this.#expects = this.#expects === "chunk" ? "chunk end" : "nothing";
    this.#listener.onBody(bytes.subarray(from, to));
    return to;
  }

  /** Some servers write a line break after a body, which then comes before the next response. */
  #skip(at: number): number {
    if (++this.#skippedBytes > MAX_HEAD_BYTES) throw malformed("it has no status line");
    return at + 1;
  }

  /** Reads to the end of a line, or to the empty line that ends a head. */
  #readText(bytes: Buffer, from: number): number {
    const isHead = this.#expects === "head";
    const kept = this.#text;
    const limit = Math.min(bytes.length, from + MAX_HEAD_BYTES - kept.length - this.#skippedBytes);
    for (let at = from; at < limit; at++) {
      if (bytes[at] !== LF) continue;
      if (byteBefore(bytes, at, 1, from, kept) !== CR) throw malformed("a line ends with no carriage return");
      if (isHead && byteBefore(bytes, at, 2, from, kept) !== LF) continue;
      this.#text = "";
      this.#take(kept + bytes.toString("latin1", from, at + 1));
      return at + 1;
    }
    if (limit < bytes.length) throw malformed(`its headers are larger than the limit of ${MAX_HEAD_BYTES} bytes`);
    this.#text += bytes.toString("latin1", from);
    // Fail early if the server does not speak HTTP. Otherwise the caller would wait for a head that never ends.
    if (isHead && !"HTTP/".startsWith(this.#text.slice(0, 5))) throw malformed("it has no status line");
    return limit;
  }

  #take(text: string): void {
    if (this.#expects === "head") this.#begin(readHead(text));
    else if (this.#expects === "chunk line") {
      const size = CHUNK_LINE.exec(text)?.[1];
      if (size === undefined) throw malformed("a chunk has no size");
      this.#bytesToCome = Number.parseInt(size, 16);
      this.#expects = this.#bytesToCome > 0 ? "chunk" : "trailer";
    } else if (text === "\r\n") this.#expects = this.#expects === "trailer" ? "nothing" : "chunk line";
    else if (this.#expects === "trailer" && TRAILER.test(text)) this.#skippedBytes += text.length;
    else throw malformed("a chunk does not end where it should");
  }

  #begin(head: ResponseHead): void {
    const { status, length } = head;
    if (status === 101) throw malformed("it switches protocols unasked");
    if (status < 200 && head.isLastOnConnection) throw malformed("it would end with an informational status");
    if (status < 200) return;
    this.#bytesToCome = typeof length === "number" ? length : Number.POSITIVE_INFINITY;
    if (typeof length === "number") this.#expects = length > 0 ? "body" : "nothing";
    else this.#expects = length === "chunked" ? "chunk line" : "rest";
    this.#listener.onHead(head);
  }
}

/** The byte may be from an earlier chunk, and so at the end of `kept`. */
function byteBefore(bytes: Buffer, at: number, distance: number, from: number, kept: string): number | undefined {
  const index = at - distance;
  return index >= from ? bytes[index] : kept.charCodeAt(kept.length + index - from);
}
