import { ByteCollector } from "@scopeward/core";
import { Refusal } from "../../platform/refusal.ts";
import { JsonRewriter, type JsonVisitor, MAX_BUFFERED_BYTES, parse, type Sink } from "./json-rewriter.ts";

/** A parsed response takes many times its size, so a larger one has only its structure checked. */
const MAX_PARSED_BYTES = 256 * 1024;
/** This much is buffered even if the memory budget is full. */
const ALWAYS_BUFFERED_BYTES = 16 * 1024;

/** Turns the upstream response's bytes into the bytes for the caller. Both methods may throw a Refusal. */
export interface Rewriter {
  /** All the bytes that it has in memory. */
  readonly bufferedBytes: number;
  /** The part of `bufferedBytes` that cannot be sent until more input arrives, even if memory is short. */
  readonly blockedBytes: number;
  write(chunk: Buffer): void;
  end(): void;
}

export interface BodyRewriter extends Rewriter {
  /** Whether the JSON so far is complete. */
  readonly isBetweenValues: boolean;
}

/** Options for a response that should be read completely before any of it is sent. */
export interface Buffering {
  /**
   * Whether this many more bytes may be buffered. If not, the response is streamed, and an error in it truncates it.
   */
  mayBuffer(bytes: number): boolean;
  /** Called with the parsed JSON of a small response. It may throw a Refusal. */
  inspect?(json: unknown): void;
}

export interface RewriteOptions {
  /** Creates the visitor for a message or a batch. */
  root(): JsonVisitor | undefined;
  buffering?: Buffering;
}

export function bodyRewriter({ root, buffering }: RewriteOptions, sink: Sink): BodyRewriter {
  return buffering ? new BufferedBody(root, buffering, sink) : new JsonRewriter(root, sink);
}

class BufferedBody implements BodyRewriter {
  readonly #json: JsonRewriter;
  readonly #buffering: Buffering;
  readonly #sink: Sink;
  readonly #output = new ByteCollector();
  #isBuffering = true;
  #read = 0;
  #hasBegun = false;

  constructor(root: RewriteOptions["root"], buffering: Buffering, sink: Sink) {
    this.#json = new JsonRewriter(root, (piece) => this.#output.add(piece));
    this.#buffering = buffering;
    this.#sink = sink;
  }

  get isBetweenValues(): boolean {
    return this.#json.isBetweenValues;
  }

  get bufferedBytes(): number {
    return this.#output.length + this.#json.bufferedBytes;
  }

  get blockedBytes(): number {
    return this.#json.blockedBytes;
  }

  write(chunk: Buffer): void {
    this.#read += chunk.length;
    if (this.#read > MAX_BUFFERED_BYTES) throw new Refusal("list_too_large");
    if (!this.#hasBegun) this.#checkStart(chunk);
    this.#json.write(chunk);
    this.#isBuffering &&= this.#output.length <= ALWAYS_BUFFERED_BYTES || this.#buffering.mayBuffer(chunk.length);
    if (!this.#isBuffering) this.#release();
  }

  end(): void {
    this.#json.end();
    if (!this.#json.isBetweenValues) throw new Refusal("unfilterable_reply", { cause: "its JSON is cut short" });
    if (!this.#isBuffering || this.#read > MAX_PARSED_BYTES) {
      this.#release();
      return;
    }
    const complete = this.#output.take();
    const text = complete.toString().trim();
    const json = text ? parse(text) : undefined;
    if (text) this.#buffering.inspect?.(json);
    if (complete.length > 0) this.#sink(complete);
  }

  #checkStart(chunk: Buffer): void {
    // The bytes of a byte-order mark can come one by one.
    const first = /[^\s\xef\xbb\xbf]/.exec(chunk.toString("latin1"))?.[0];
    this.#hasBegun = first !== undefined;
    if (first && !"{[".includes(first)) throw new Refusal("unfilterable_reply", { cause: "it is not JSON" });
  }

  #release(): void {
    for (const block of this.#output.takeBlocks()) this.#sink(block);
  }
}
