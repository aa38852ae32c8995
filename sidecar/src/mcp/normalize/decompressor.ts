import type { IncomingHttpHeaders } from "node:http";
import type { Transform } from "node:stream";
import {
  constants,
  createBrotliDecompress,
  createGunzip,
  createInflate,
  createInflateRaw,
  createZstdDecompress,
} from "node:zlib";
import { ByteCollector, messageOf } from "@scopeward/core";
import { codingsOf } from "../../platform/http-client/content-coding.ts";
import type { ResponseHandler, UpstreamCall } from "../../platform/http-client/transfer.ts";
import { Refusal } from "../../platform/refusal.ts";

/** `take` throws a Refusal if the bytes do not fit in the memory budget. */
export interface Memory {
  take(bytes: number): void;
}

interface Coding {
  /** `firstByte` is the first byte of the input, if it is known. */
  create(firstByte: number | undefined): Transform;
  /** The size of the decoder's sliding window. */
  windowBytes: number;
}

const MAX_CODINGS = 3;
/** A decoder's own state, and its buffers for input and output. */
const DECODER_BYTES = 256 * 1024;
/** The limit for HTTP, from RFC 9659. */
const ZSTD_WINDOW_LOG = 23;
/** Tolerates a missing checksum at the end, as `fetch` does. */
const ZLIB = { finishFlush: constants.Z_SYNC_FLUSH };
const ZLIB_METHOD = 8;

const GZIP: Coding = { create: () => createGunzip(ZLIB), windowBytes: 0 };
const CODINGS = new Map<string, Coding>(
  Object.entries({
    gzip: GZIP,
    "x-gzip": GZIP,
    // Some servers leave out the zlib header (RFC 9110 §8.4.1.2).
    deflate: {
      create: (first = ZLIB_METHOD) => ((first & 0x0f) === ZLIB_METHOD ? createInflate : createInflateRaw)(ZLIB),
      windowBytes: 0,
    },
    br: {
      create: () => createBrotliDecompress({ finishFlush: constants.BROTLI_OPERATION_FLUSH }),
      windowBytes: 2 ** constants.BROTLI_MAX_WINDOW_BITS,
    },
    zstd: {
      create: () => createZstdDecompress({ params: { [constants.ZSTD_d_windowLogMax]: ZSTD_WINDOW_LOG } }),
      windowBytes: 2 ** ZSTD_WINDOW_LOG,
    },
  }),
);

/**
 * Decodes a response's Content-Encoding, with backpressure from the next handler. The sidecar does not ask for
 * compression, but some servers always compress. A response in an unknown coding passes unchanged, with its header.
 */
export class Decompressor implements ResponseHandler, UpstreamCall {
  source: UpstreamCall | undefined;
  #next: ResponseHandler | undefined;
  #decoding: Decoding | undefined;
  readonly #memory: Memory;

  constructor(next: ResponseHandler, memory: Memory) {
    this.#next = next;
    this.#memory = memory;
  }

  pause(): void {
    (this.#decoding ?? this.source)?.pause();
  }

  resume(): void {
    (this.#decoding ?? this.source)?.resume();
  }

  abort(): void {
    this.#next = undefined;
    this.#decoding?.close();
    this.source?.abort();
  }

  onHead(status: number, headers: IncomingHttpHeaders): void {
    const names = headers["content-encoding"] === undefined ? undefined : codingsOf(headers);
    if (!names || !this.#next || names.length > MAX_CODINGS || !names.every((name) => CODINGS.has(name))) {
      this.#next?.onHead(status, headers);
      return;
    }
    const { "content-encoding": _encoding, "content-length": _length, etag: _etag, ...rest } = headers;
    if (names.length > 0) this.#decoding = new Decoding(names, this, this.#next, this.#memory);
    this.#next.onHead(status, rest);
  }

  onBody(bytes: Buffer): void {
    if (this.#decoding) this.#decoding.write(bytes);
    else this.#next?.onBody(bytes);
  }

  onEnd(): void {
    if (this.#decoding) this.#decoding.end();
    else this.#next?.onEnd();
  }

  onError(error: unknown): void {
    if (this.#decoding) this.#decoding.end({ error });
    else this.#next?.onError(error);
  }
}

/** Decodes one body. The decoders are created when its first byte arrives. */
class Decoding {
  readonly #names: string[];
  readonly #owner: Decompressor;
  readonly #memory: Memory;
  /** Input that arrived during a write to the decoder. */
  readonly #input = new ByteCollector();
  readonly #decoders: Transform[] = [];
  #next: ResponseHandler | undefined;
  #failure: { error: unknown } | undefined;
  #hasAllInput = false;
  #isWriting = false;
  #isPaused = false;

  constructor(names: string[], owner: Decompressor, next: ResponseHandler, memory: Memory) {
    this.#names = names;
    this.#owner = owner;
    this.#next = next;
    this.#memory = memory;
  }

  write(bytes: Buffer): void {
    if (this.#decoders.length === 0) this.#attempt(() => this.#begin(bytes[0]));
    this.#input.add(bytes);
    this.#feed();
  }

  /** What came before a failure is still decoded and passed on. */
  end(failure?: { error: unknown }): void {
    this.#failure = failure;
    this.#hasAllInput = true;
    if (this.#decoders.length === 0) this.#finish(failure);
    else this.#feed();
  }

  pause(): void {
    this.#isPaused = true;
    this.#decoders.at(-1)?.pause();
  }

  resume(): void {
    this.#isPaused = false;
    this.#decoders.at(-1)?.resume();
  }

  close(): void {
    this.#next = undefined;
    for (const decoder of this.#decoders) decoder.destroy();
  }

  #begin(firstByte: number | undefined): void {
    this.#memory.take(this.#names.length * DECODER_BYTES);
    for (const name of this.#names) {
      const { create, windowBytes } = CODINGS.get(name) as Coding;
      const previous = this.#decoders.at(-1);
      const decoder = create(previous ? undefined : firstByte);
      decoder.on("error", (error) => {
        const message = `The MCP server's response is not valid ${name}, as its Content-Encoding says.`;
        this.#finish({ error: new Refusal("unfilterable_reply", { message, cause: messageOf(error) }) });
      });
      this.#countWindow(decoder, windowBytes);
      this.#decoders.push(previous?.pipe(decoder) ?? decoder);
    }
    this.#decoders
      .at(-1)
      ?.on("data", (bytes: Buffer) => this.#next?.onBody(bytes))
      .on("end", () => this.#finish(this.#failure));
    if (this.#isPaused) this.pause();
  }

  #countWindow(decoder: Transform, windowBytes: number): void {
    let uncounted = windowBytes;
    decoder.on("data", ({ length }: Buffer) => {
      const bytes = Math.min(length, uncounted);
      uncounted -= bytes;
      if (bytes > 0) this.#attempt(() => this.#memory.take(bytes));
    });
  }

  #feed(): void {
    const [decoder] = this.#decoders;
    if (!decoder || !this.#next || this.#isWriting) return;
    const { source } = this.#owner;
    if (this.#input.length > 0) {
      this.#isWriting = true;
      source?.pause();
      decoder.write(this.#input.take(), () => {
        this.#isWriting = false;
        this.#feed();
      });
    } else if (this.#hasAllInput) decoder.end();
    else source?.resume();
  }

  #attempt(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.#finish({ error });
    }
  }

  #finish(failure: { error: unknown } | undefined): void {
    const next = this.#next;
    this.#owner.abort();
    if (failure) next?.onError(failure.error);
    else next?.onEnd();
  }
}
