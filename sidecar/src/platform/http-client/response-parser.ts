import { FIELD_LINE, TEXT, TOKEN } from "./grammar.ts";
import { malformed, type ReplyHead, readHead } from "./response-head.ts";

/** Of a head, of a chunk's first line, and of all the trailers. */
export const MAX_HEAD_BYTES = 32 * 1024;

const QUOTED = String.raw`"(?:[\t !#-[\]-~\x80-\xff]|\\${TEXT})*"`;
const CHUNK_LINE = new RegExp(`^0{0,32}([0-9A-Fa-f]{1,13})(?:;${TOKEN}(?:=(?:${TOKEN}|${QUOTED})?)?)*\r\n$`);
const TRAILER = new RegExp(`^${FIELD_LINE}$`);
const [CR, LF] = [0x0d, 0x0a];

export interface ReplyReader {
  onHead(head: ReplyHead): void;
  /** Part of what was given to `write`, and not a copy. */
  onBody(bytes: Buffer): void;
}

/** Reads one reply, and passes over the informational ones before it. It throws on anything that is not well formed. */
export class ReplyParser {
  readonly #reader: ReplyReader;
  #expects: "head" | "body" | "rest" | "chunk line" | "chunk" | "chunk end" | "trailer" | "nothing" = "head";
  /** Of the body, or of the chunk. */
  #bytesToCome = 0;
  /** As much as has come of a head or a line. */
  #text = "";
  /** Of trailers, and of blank lines before a head. */
  #skippedBytes = 0;

  constructor(reader: ReplyReader) {
    this.#reader = reader;
  }

  get isComplete(): boolean {
    return this.#expects === "nothing";
  }

  /** Whether the end of the connection would be the end of the reply. */
  get mayEndHere(): boolean {
    return this.#expects === "rest";
  }

  /** Returns how many bytes it took, which is fewer than all only once the reply is complete. */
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
    this.#reader.onBody(bytes.subarray(from, to));
    return to;
  }

  /** Some servers write a line break after a body, which then comes before the next reply. */
  #skip(at: number): number {
    if (++this.#skippedBytes > MAX_HEAD_BYTES) throw malformed("it has no status line");
    return at + 1;
  }

  /** Up to the end of a line, or for a head of its empty line. */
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
    // Else the caller of a server that speaks something else would wait for a head that never ends.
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

  #begin(head: ReplyHead): void {
    const { status, length } = head;
    if (status === 101) throw malformed("it switches protocols unasked");
    if (status < 200 && head.isLastOnConnection) throw malformed("it would end with an informational status");
    if (status < 200) return;
    this.#bytesToCome = typeof length === "number" ? length : Number.POSITIVE_INFINITY;
    if (typeof length === "number") this.#expects = length > 0 ? "body" : "nothing";
    else this.#expects = length === "chunked" ? "chunk line" : "rest";
    this.#reader.onHead(head);
  }
}

/** It may have come earlier, and be at the end of `kept`. */
function byteBefore(bytes: Buffer, at: number, distance: number, from: number, kept: string): number | undefined {
  const index = at - distance;
  return index >= from ? bytes[index] : kept.charCodeAt(kept.length + index - from);
}
