import { Refusal } from "../refusal.ts";
import { JsonRewriter, MAX_HELD_BYTES, parse, type Sink, type Watcher } from "./json-rewriter.ts";

/** Parsed, a reply takes many times its size. So of a larger one, only the structure is checked. */
const MAX_PARSED_BYTES = 256 * 1024;

/** Turns a reply's bytes into those to send on. Either call may throw a Refusal. */
export interface Rewriter {
  write(chunk: Buffer): void;
  end(): void;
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

export function bodyRewriter({ root, holding }: Editing, sink: Sink): Rewriter {
  return holding ? new HeldBody(root, holding, sink) : new JsonRewriter(root, sink);
}

class HeldBody implements Rewriter {
  readonly #json: JsonRewriter;
  readonly #holding: Holding;
  readonly #sink: Sink;
  /** What the latest chunk has yielded, in many small pieces. */
  readonly #pieces: Buffer[] = [];
  #held: Buffer[] | undefined = [];
  #read = 0;
  #hasBegun = false;

  constructor(root: Editing["root"], holding: Holding, sink: Sink) {
    this.#json = new JsonRewriter(root, (piece) => this.#pieces.push(piece));
    this.#holding = holding;
    this.#sink = sink;
  }

  write(chunk: Buffer): void {
    this.#read += chunk.length;
    if (this.#read > MAX_HELD_BYTES) throw new Refusal("list_too_large");
    if (!this.#hasBegun) this.#checkStart(chunk);
    this.#json.write(chunk);
    const output = Buffer.concat(this.#pieces.splice(0));
    if (output.length === 0) return;
    if (!this.#held) this.#sink(output);
    else if (this.#held.push(output) && this.#read > MAX_PARSED_BYTES && !this.#holding.mayKeep(output.length))
      this.#release();
  }

  end(): void {
    this.#json.end();
    if (!this.#json.isBetweenValues) throw new Refusal("unfilterable_reply", { cause: "its JSON is cut short" });
    const text = this.#held && this.#read <= MAX_PARSED_BYTES ? Buffer.concat(this.#held).toString().trim() : "";
    const json = text ? parse(text) : undefined;
    if (text) this.#holding.inspect?.(json);
    this.#release();
  }

  #checkStart(chunk: Buffer): void {
    const first = /\S/.exec(chunk.toString())?.[0];
    this.#hasBegun = first !== undefined;
    if (first && !"{[".includes(first)) throw new Refusal("unfilterable_reply", { cause: "it is not JSON" });
  }

  #release(): void {
    for (const piece of this.#held ?? []) this.#sink(piece);
    this.#held = undefined;
  }
}
