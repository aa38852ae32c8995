import { ByteCollector } from "@scopeward/core";
import { Refusal } from "../../platform/refusal.ts";
import { JsonRewriter, MAX_HELD_BYTES, parse, type Sink, type Watcher } from "./json-rewriter.ts";

/** Parsed, a reply takes many times its size. So of a larger one, only the structure is checked. */
const MAX_PARSED_BYTES = 256 * 1024;
/** So much is kept back however full the memory budget is. */
const ALWAYS_KEPT_BYTES = 16 * 1024;

/** Turns a reply's bytes into those to send on. Either call may throw a Refusal. */
export interface Rewriter {
  /** All that it holds in memory. */
  readonly bufferedBytes: number;
  /** The part of that which it could not let go of even if memory were short. */
  readonly undecidedBytes: number;
  write(chunk: Buffer): void;
  end(): void;
}

export interface BodyRewriter extends Rewriter {
  /** Whether the JSON so far is whole. */
  readonly isBetweenValues: boolean;
}

/** For a reply of which nothing should pass until all of it has been read. */
export interface Holding {
  /** Whether so many more bytes may be kept. If not, the reply goes on as it comes, and a fault in it cuts it short. */
  mayKeep(bytes: number): boolean;
  /** Told what a small reply parses to. It may throw a Refusal. */
  inspect?(json: unknown): void;
}

export interface Editing {
  /** The watcher of a message, or of a batch. */
  root(): Watcher | undefined;
  holding?: Holding;
}

export function bodyRewriter({ root, holding }: Editing, sink: Sink): BodyRewriter {
  return holding ? new HeldBody(root, holding, sink) : new JsonRewriter(root, sink);
}

class HeldBody implements BodyRewriter {
  readonly #json: JsonRewriter;
  readonly #holding: Holding;
  readonly #sink: Sink;
  readonly #output = new ByteCollector();
  #isHolding = true;
  #read = 0;
  #hasBegun = false;

  constructor(root: Editing["root"], holding: Holding, sink: Sink) {
    this.#json = new JsonRewriter(root, (piece) => this.#output.add(piece));
    this.#holding = holding;
    this.#sink = sink;
  }

  get isBetweenValues(): boolean {
    return this.#json.isBetweenValues;
  }

  get bufferedBytes(): number {
    return this.#output.length + this.#json.bufferedBytes;
  }

  get undecidedBytes(): number {
    return this.#json.undecidedBytes;
  }

  write(chunk: Buffer): void {
    this.#read += chunk.length;
    if (this.#read > MAX_HELD_BYTES) throw new Refusal("list_too_large");
    if (!this.#hasBegun) this.#checkStart(chunk);
    this.#json.write(chunk);
    this.#isHolding &&= this.#output.length <= ALWAYS_KEPT_BYTES || this.#holding.mayKeep(chunk.length);
    if (!this.#isHolding) this.#release();
  }

  end(): void {
    this.#json.end();
    if (!this.#json.isBetweenValues) throw new Refusal("unfilterable_reply", { cause: "its JSON is cut short" });
    if (!this.#isHolding || this.#read > MAX_PARSED_BYTES) {
      this.#release();
      return;
    }
    const whole = this.#output.take();
    const text = whole.toString().trim();
    const json = text ? parse(text) : undefined;
    if (text) this.#holding.inspect?.(json);
    if (whole.length > 0) this.#sink(whole);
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
