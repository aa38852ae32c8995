import { ByteCollector, parseJson } from "@scopeward/core";
import { MAX_BUFFERED_REPLY_BYTES } from "../../platform/memory/limits.ts";
import { Refusal } from "../../platform/refusal.ts";

/** The most of a reply that is ever kept back. */
export const MAX_HELD_BYTES = MAX_BUFFERED_REPLY_BYTES;
/** Only batches inside batches can go deeper than a few levels, and each level costs a watcher. */
const MAX_WATCHED_DEPTH = 128;
/** A value that is edited must be parsed, which takes some fifty bytes for each of its values. */
const MAX_EDITED_VALUES = 250_000;
/** No key that is watched is this long, even with every character escaped. */
const MAX_KEY_BYTES = 512;

/** What to do within one JSON value. Any part that has no watcher passes unread. */
export interface Watcher {
  member?(key: string): Watcher | undefined;
  element?(): Watcher | undefined;
  /** Its elements each have a `verdict`. */
  isSieve?: true;
  /** One more element for a sieve, as JSON text. */
  last?: string;
  /** Told of a string, number, boolean or null. What it returns, unless undefined, takes the value's place. */
  scalar?(value: unknown): unknown;
  /** Told that the value is an object, before its first member. */
  open?(): void;
  /** More members for an object that has some, as JSON text that begins with a comma. */
  close?(): string | undefined;
  /** The value is kept back until this says whether it passes. It is asked after each key and scalar, and at the end. */
  verdict?(isComplete: boolean): boolean | undefined;
  /** Asked of a value that passes whole. What it returns is given the value's text, and returns another, or none to drop it. */
  editor?(): ((text: string) => string | undefined) | undefined;
}

export type Sink = (bytes: Buffer) => void;

interface Container {
  watcher: Watcher;
  isArray: boolean;
  expectsKey: boolean;
  /** For the value of the latest key. */
  next: Watcher | undefined;
  hasPassedOne: boolean;
}

interface Gate {
  /** Absent between a comma and the element that it brings. */
  watcher: Watcher | undefined;
  level: number;
  /** Absent once the value is known to be dropped. */
  held: ByteCollector | undefined;
}

const [OTHER, SPACE, QUOTE, OPEN, CLOSE, COMMA] = [0, 1, 2, 3, 4, 5];
const KINDS = new Uint8Array(256);
for (const [kind, characters] of ["", " \t\r\n:", '"', "{[", "}]", ","].entries())
  for (const byte of Buffer.from(characters)) KINDS[byte] = kind;
const [QUOTE_BYTE, BACKSLASH, OPEN_ARRAY] = [0x22, 0x5c, 0x5b];
const NOTHING: Buffer = Buffer.alloc(0);

/**
 * Edits JSON as it streams by, so that a result of any size costs no memory and keeps its very bytes. It follows only
 * the structure, and takes any number of values in a row. Any call may throw a Refusal.
 */
export class JsonRewriter {
  readonly #root: () => Watcher | undefined;
  readonly #sink: Sink;
  readonly #containers: Container[] = [];
  /** How deep it is inside a value that no one watches. */
  #unwatched = 0;
  #isInString = false;
  #isEscaped = false;
  #isInWord = false;
  #key: string | undefined;
  #scalar: { watcher: Watcher; pieces: ByteCollector } | undefined;
  #authenticator: Gate | undefined;
  #chunk = NOTHING;
  /** The chunk has been dealt with up to here. */
  #mark = 0;

  constructor(root: () => Watcher | undefined, sink: Sink) {
    this.#root = root;
    this.#sink = sink;
  }

  get isBetweenValues(): boolean {
    return this.#containers.length === 0 && this.#unwatched === 0 && !this.#isInString;
  }

  /** What is kept back until more of the value shows whether it passes. */
  get undecidedBytes(): number {
    return (this.#authenticator?.held?.length ?? 0) + (this.#scalar?.pieces.length ?? 0);
  }

  get bufferedBytes(): number {
    return this.undecidedBytes;
  }

  write(chunk: Buffer): void {
    this.#chunk = chunk;
    this.#mark = 0;
    for (let at = 0; at < chunk.length; at++) {
      if (this.#isInString) {
        at = this.#readString(at);
        continue;
      }
      const kind = KINDS[chunk[at] as number];
      if (this.#unwatched === 0) {
        if (!this.#isInWord || kind !== OTHER) this.#step(kind, at);
      } else if (kind === QUOTE) this.#isInString = true;
      else if (kind === OPEN) this.#unwatched++;
      else if (kind === CLOSE && --this.#unwatched === 0) this.#endValue(at + 1);
    }
    this.#pass(chunk.length);
    this.#chunk = NOTHING;
    this.#mark = 0;
  }

  end(): void {
    if (this.#authenticator || this.#scalar)
      throw new Refusal("unfilterable_reply", { cause: "its JSON is cut short" });
  }

  #step(kind: number | undefined, at: number): void {
    if (this.#isInWord) {
      this.#isInWord = false;
      this.#endScalar(at);
    }
    const container = this.#containers.at(-1);
    if (kind === SPACE) return;
    if (kind === CLOSE) this.#close(at);
    else if (kind === COMMA) this.#separate(container, at);
    else if (kind === QUOTE && container?.expectsKey) {
      container.expectsKey = false;
      this.#isInString = true;
      this.#key = "";
    } else this.#beginValue(container, kind, at);
  }

  /** A comma goes with the element after it, and is left out until one has passed. */
  #separate(container: Container | undefined, at: number): void {
    if (container && !container.isArray) container.expectsKey = true;
    if (!container?.isArray || !container.watcher.isSieve || this.#authenticator) return;
    this.#pass(at);
    this.#authenticator = { watcher: undefined, level: this.#containers.length, held: new ByteCollector() };
    if (!container.hasPassedOne) this.#mark = at + 1;
  }

  #beginValue(container: Container | undefined, kind: number | undefined, at: number): void {
    const watcher = container ? (container.isArray ? container.watcher.element?.() : container.next) : this.#root();
    const isArray = this.#chunk[at] === OPEN_ARRAY;
    const isBatch = !container && isArray;
    if (watcher?.verdict && (kind === OPEN || container) && !isBatch) this.#hold(watcher, at);
    if (kind !== OPEN) {
      if (watcher?.scalar) {
        this.#pass(at);
        this.#scalar = { watcher, pieces: new ByteCollector() };
      }
      if (kind === QUOTE) this.#isInString = true;
      else this.#isInWord = true;
      return;
    }
    if (!isArray) watcher?.open?.();
    if (this.#containers.length > MAX_WATCHED_DEPTH)
      throw new Refusal("unfilterable_reply", { cause: `its batches are nested more than ${MAX_WATCHED_DEPTH} deep` });
    if (watcher && (isArray ? watcher.element : watcher.member))
      this.#containers.push({ watcher, isArray, expectsKey: !isArray, next: undefined, hasPassedOne: false });
    else this.#unwatched = 1;
  }

  #hold(watcher: Watcher, at: number): void {
    if (this.#authenticator?.watcher)
      throw new Refusal("unfilterable_reply", { cause: "it is both a result and a request" });
    this.#pass(at);
    this.#authenticator ??= { watcher, level: this.#containers.length, held: new ByteCollector() };
    this.#authenticator.watcher = watcher;
  }

  /** Returns where the string ends, or else the end of the chunk. */
  #readString(from: number): number {
    const chunk = this.#chunk;
    const start = this.#isEscaped ? from + 1 : from;
    let end = nextQuote(chunk, start);
    while (end >= 0 && isEscaped(chunk, start, end)) end = nextQuote(chunk, end + 1);
    this.#isEscaped = end < 0 && isEscaped(chunk, start, chunk.length);
    this.#isInString = end < 0;
    if (end < 0) end = chunk.length;
    if (this.#key !== undefined && this.#key.length < MAX_KEY_BYTES)
      this.#key += chunk.toString("latin1", from, Math.min(end, from + MAX_KEY_BYTES));
    if (this.#isInString || this.#unwatched > 0) return end;
    if (this.#key === undefined) this.#endScalar(end + 1);
    else this.#endKey(this.#key, end + 1);
    return end;
  }

  #endKey(written: string, at: number): void {
    const container = this.#containers.at(-1) as Container;
    const key = written.includes("\\") && written.length < MAX_KEY_BYTES ? String(parse(`"${written}"`)) : written;
    this.#key = undefined;
    container.next = container.watcher.member?.(key);
    this.#judge(at, false);
  }

  #endScalar(at: number): void {
    const scalar = this.#scalar;
    if (scalar) {
      this.#pass(at);
      const written = scalar.pieces.take();
      this.#scalar = undefined;
      const value = parse(written.toString());
      const replacement = scalar.watcher.scalar?.(value) ?? value;
      this.#emit(replacement === value ? written : Buffer.from(JSON.stringify(replacement)));
    }
    this.#endValue(at);
  }

  #close(at: number): void {
    if (this.#authenticator && !this.#authenticator.watcher)
      throw new Refusal("unfilterable_reply", { cause: "it is not JSON" });
    const container = this.#containers.pop();
    const last = container?.watcher.last && (container.hasPassedOne ? "," : "") + container.watcher.last;
    const more = container?.isArray ? last : container?.watcher.close?.();
    if (more) {
      this.#pass(at);
      this.#emit(Buffer.from(more));
    }
    this.#endValue(at + 1);
  }

  #endValue(at: number): void {
    this.#judge(at, this.#authenticator?.level === this.#containers.length);
  }

  #judge(at: number, isComplete: boolean): void {
    const authenticator = this.#authenticator;
    if (!authenticator?.watcher) return;
    const verdict = authenticator.held ? authenticator.watcher.verdict?.(isComplete) : false;
    if (verdict === undefined && !isComplete) return;
    const editor = verdict && isComplete ? authenticator.watcher.editor?.() : undefined;
    // What passes as it is need not be cut from what follows.
    if (!verdict || editor) this.#pass(at);
    const held =
      editor && authenticator.held ? edited(authenticator.held.take(), editor) : authenticator.held?.takeBlocks();
    authenticator.held = undefined;
    if (verdict || isComplete) this.#authenticator = undefined;
    if (!verdict || !held) return;
    const sieve = this.#containers[authenticator.level - 1];
    if (sieve) sieve.hasPassedOne = true;
    for (const piece of held) this.#sink(piece);
  }

  #pass(end: number): void {
    const chunk = this.#chunk;
    if (end <= this.#mark) return;
    this.#emit(end - this.#mark === chunk.length ? chunk : chunk.subarray(this.#mark, end));
    this.#mark = end;
  }

  #emit(piece: Buffer): void {
    const sessions = this.#scalar?.pieces ?? this.#authenticator?.held;
    if (sessions) {
      if (this.undecidedBytes + piece.length > MAX_HELD_BYTES) throw new Refusal("list_too_large");
      sessions.add(piece);
    } else if (!this.#authenticator) this.#sink(piece);
  }
}

/** Most strings end sooner than a native search could begin. */
function nextQuote(chunk: Buffer, from: number): number {
  const near = Math.min(chunk.length, from + 32);
  for (let at = from; at < near; at++) if (chunk[at] === QUOTE_BYTE) return at;
  return chunk.indexOf(QUOTE_BYTE, near);
}

/** By the backslashes before it, back to `start`. */
function isEscaped(chunk: Buffer, start: number, at: number): boolean {
  let first = at;
  while (first > start && chunk[first - 1] === BACKSLASH) first--;
  return (at - first) % 2 === 1;
}

/** What is held may begin with the comma before the value. */
function edited(held: Buffer, edit: (text: string) => string | undefined): Buffer[] | undefined {
  if (held.length > MAX_EDITED_VALUES && valuesAtMostIn(held) > MAX_EDITED_VALUES)
    throw new Refusal("list_too_large", { message: `A tool's definition has more than ${MAX_EDITED_VALUES} values.` });
  const whole = held.toString();
  const start = whole.indexOf("{");
  const text = edit(whole.slice(start));
  return text === undefined ? undefined : [Buffer.from(whole.slice(0, start) + text)];
}

/** Commas and brackets inside strings count too. */
function valuesAtMostIn(json: Buffer): number {
  let count = 0;
  for (const byte of json) if (KINDS[byte] === COMMA || KINDS[byte] === OPEN) count++;
  return count;
}

export function parse(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    throw new Refusal("unfilterable_reply", { cause: "it is not JSON" });
  }
}

/** A watcher for the one value at the end of a path of keys. */
export function at(path: readonly string[], watcher: Watcher): Watcher {
  return path.reduceRight((inner, name): Watcher => ({ member: (key) => (key === name ? inner : undefined) }), watcher);
}
