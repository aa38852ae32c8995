import { ByteCollector, parseJson } from "@scopeward/core";
import { MAX_BUFFERED_RESPONSE_BYTES } from "../../platform/memory/limits.ts";
import { Refusal } from "../../platform/refusal.ts";

/** The most of a response that is ever buffered. */
export const MAX_BUFFERED_BYTES = MAX_BUFFERED_RESPONSE_BYTES;
/** Only nested batches go deeper than a few levels, and each level allocates a visitor. */
const MAX_VISITED_DEPTH = 128;
/** A value that is edited must be parsed, which takes some fifty bytes for each of its values. */
const MAX_EDITED_VALUES = 250_000;
/** No key that a visitor looks for is this long, even with every character escaped. */
const MAX_KEY_BYTES = 512;

/** Callbacks for one JSON value. Any part that has no visitor passes through unparsed. */
export interface JsonVisitor {
  member?(key: string): JsonVisitor | undefined;
  element?(): JsonVisitor | undefined;
  /** Set for an array whose elements may be dropped. Each element's visitor has `shouldKeep`. */
  isFiltered?: true;
  /** An element to append to a filtered array, as JSON text. */
  last?: string;
  /** Called with a string, number, boolean or null. A result other than undefined replaces the value. */
  scalar?(value: unknown): unknown;
  /** Called if the value is an object, before its first member. */
  open?(): void;
  /** Returns members to append to a non-empty object, as JSON text that begins with a comma. */
  close?(): string | undefined;
  /**
   * The value is buffered until this returns true or false. It is called after each key and scalar, and at the value's
   * end.
   */
  shouldKeep?(isComplete: boolean): boolean | undefined;
  /**
   * Called for a complete value that is kept. The returned function maps its text to new text, or to undefined to drop
   * it.
   */
  editor?(): ((text: string) => string | undefined) | undefined;
}

export type Sink = (bytes: Buffer) => void;

interface Container {
  visitor: JsonVisitor;
  isArray: boolean;
  expectsKey: boolean;
  /** For the value of the latest key. */
  next: JsonVisitor | undefined;
  hasKeptOne: boolean;
}

interface PendingValue {
  /** Absent between a comma and the element after it. */
  visitor: JsonVisitor | undefined;
  level: number;
  /** Absent once the value is known to be dropped. */
  buffered: ByteCollector | undefined;
}

const OTHER = 0;
const SPACE = 1;
const QUOTE = 2;
const OPEN = 3;
const CLOSE = 4;
const COMMA = 5;
const KINDS = new Uint8Array(256);
for (const [kind, characters] of ["", " \t\r\n:", '"', "{[", "}]", ","].entries())
  for (const byte of Buffer.from(characters)) KINDS[byte] = kind;
const QUOTE_BYTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const NOTHING: Buffer = Buffer.alloc(0);

/**
 * Edits JSON as it streams, so a result of any size needs no buffer and keeps its exact bytes. It follows only the
 * structure, and accepts any number of consecutive values. Any method may throw a Refusal.
 */
export class JsonRewriter {
  readonly #root: () => JsonVisitor | undefined;
  readonly #sink: Sink;
  readonly #containers: Container[] = [];
  /** The nesting depth inside a value that has no visitor. */
  #skippedDepth = 0;
  #isInString = false;
  #isEscaped = false;
  #isInWord = false;
  #key: string | undefined;
  #scalar: { visitor: JsonVisitor; pieces: ByteCollector } | undefined;
  #pending: PendingValue | undefined;
  #chunk = NOTHING;
  /** The chunk has been emitted or dropped up to this offset. */
  #emittedUpTo = 0;

  constructor(root: () => JsonVisitor | undefined, sink: Sink) {
    this.#root = root;
    this.#sink = sink;
  }

  get isBetweenValues(): boolean {
    return this.#containers.length === 0 && this.#skippedDepth === 0 && !this.#isInString;
  }

  /** The bytes that are buffered until more of the value shows whether to keep it. */
  get blockedBytes(): number {
    return (this.#pending?.buffered?.length ?? 0) + (this.#scalar?.pieces.length ?? 0);
  }

  get bufferedBytes(): number {
    return this.blockedBytes;
  }

  write(chunk: Buffer): void {
    this.#chunk = chunk;
    this.#emittedUpTo = 0;
    for (let at = 0; at < chunk.length; at++) {
      if (this.#isInString) {
        at = this.#readString(at);
        continue;
      }
      const kind = KINDS[chunk[at] as number];
      if (this.#skippedDepth === 0) {
        if (!this.#isInWord || kind !== OTHER) this.#step(kind, at);
      } else if (kind === QUOTE) this.#isInString = true;
      else if (kind === OPEN) this.#skippedDepth++;
      else if (kind === CLOSE && --this.#skippedDepth === 0) this.#endValue(at + 1);
    }
    this.#emitUpTo(chunk.length);
    this.#chunk = NOTHING;
    this.#emittedUpTo = 0;
  }

  end(): void {
    if (this.#pending || this.#scalar) throw new Refusal("unfilterable_reply", { cause: "its JSON is cut short" });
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

  /** A comma is kept or dropped with the element after it. It is always dropped until one element has been kept. */
  #separate(container: Container | undefined, at: number): void {
    if (container && !container.isArray) container.expectsKey = true;
    if (!container?.isArray || !container.visitor.isFiltered || this.#pending) return;
    this.#emitUpTo(at);
    this.#pending = { visitor: undefined, level: this.#containers.length, buffered: new ByteCollector() };
    if (!container.hasKeptOne) this.#emittedUpTo = at + 1;
  }

  #beginValue(container: Container | undefined, kind: number | undefined, at: number): void {
    const visitor = container ? (container.isArray ? container.visitor.element?.() : container.next) : this.#root();
    const isArray = this.#chunk[at] === OPEN_ARRAY;
    const isBatch = !container && isArray;
    if (visitor?.shouldKeep && (kind === OPEN || container) && !isBatch) this.#beginPending(visitor, at);
    if (kind !== OPEN) {
      if (visitor?.scalar) {
        this.#emitUpTo(at);
        this.#scalar = { visitor, pieces: new ByteCollector() };
      }
      if (kind === QUOTE) this.#isInString = true;
      else this.#isInWord = true;
      return;
    }
    if (!isArray) visitor?.open?.();
    if (this.#containers.length > MAX_VISITED_DEPTH)
      throw new Refusal("unfilterable_reply", { cause: `its batches are nested more than ${MAX_VISITED_DEPTH} deep` });
    if (visitor && (isArray ? visitor.element : visitor.member))
      this.#containers.push({ visitor, isArray, expectsKey: !isArray, next: undefined, hasKeptOne: false });
    else this.#skippedDepth = 1;
  }

  #beginPending(visitor: JsonVisitor, at: number): void {
    if (this.#pending?.visitor) throw new Refusal("unfilterable_reply", { cause: "it is both a result and a request" });
    this.#emitUpTo(at);
    this.#pending ??= { visitor, level: this.#containers.length, buffered: new ByteCollector() };
    this.#pending.visitor = visitor;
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
    if (this.#isInString || this.#skippedDepth > 0) return end;
    if (this.#key === undefined) this.#endScalar(end + 1);
    else this.#endKey(this.#key, end + 1);
    return end;
  }

  #endKey(written: string, at: number): void {
    const container = this.#containers.at(-1) as Container;
    const key = written.includes("\\") && written.length < MAX_KEY_BYTES ? String(parse(`"${written}"`)) : written;
    this.#key = undefined;
    container.next = container.visitor.member?.(key);
    this.#keepOrDrop(at, false);
  }

  #endScalar(at: number): void {
    const scalar = this.#scalar;
    if (scalar) {
      this.#emitUpTo(at);
      const written = scalar.pieces.take();
      this.#scalar = undefined;
      const value = parse(written.toString());
      const replacement = scalar.visitor.scalar?.(value) ?? value;
      this.#emit(replacement === value ? written : Buffer.from(JSON.stringify(replacement)));
    }
    this.#endValue(at);
  }

  #close(at: number): void {
    if (this.#pending && !this.#pending.visitor) throw new Refusal("unfilterable_reply", { cause: "it is not JSON" });
    const container = this.#containers.pop();
    const last = container?.visitor.last && (container.hasKeptOne ? "," : "") + container.visitor.last;
    const more = container?.isArray ? last : container?.visitor.close?.();
    if (more) {
      this.#emitUpTo(at);
      this.#emit(Buffer.from(more));
    }
    this.#endValue(at + 1);
  }

  #endValue(at: number): void {
    this.#keepOrDrop(at, this.#pending?.level === this.#containers.length);
  }

  #keepOrDrop(at: number, isComplete: boolean): void {
    const pending = this.#pending;
    if (!pending?.visitor) return;
    const shouldKeep = pending.buffered ? pending.visitor.shouldKeep?.(isComplete) : false;
    if (shouldKeep === undefined && !isComplete) return;
    const editor = shouldKeep && isComplete ? pending.visitor.editor?.() : undefined;
    // A value that is kept unchanged can be emitted together with what follows it.
    if (!shouldKeep || editor) this.#emitUpTo(at);
    const buffered =
      editor && pending.buffered ? edited(pending.buffered.take(), editor) : pending.buffered?.takeBlocks();
    pending.buffered = undefined;
    if (shouldKeep || isComplete) this.#pending = undefined;
    if (!shouldKeep || !buffered) return;
    const parent = this.#containers[pending.level - 1];
    if (parent) parent.hasKeptOne = true;
    for (const piece of buffered) this.#sink(piece);
  }

  #emitUpTo(end: number): void {
    const chunk = this.#chunk;
    if (end <= this.#emittedUpTo) return;
    this.#emit(end - this.#emittedUpTo === chunk.length ? chunk : chunk.subarray(this.#emittedUpTo, end));
    this.#emittedUpTo = end;
  }

  #emit(piece: Buffer): void {
    const collector = this.#scalar?.pieces ?? this.#pending?.buffered;
    if (collector) {
      if (this.blockedBytes + piece.length > MAX_BUFFERED_BYTES) throw new Refusal("list_too_large");
      collector.add(piece);
    } else if (!this.#pending) this.#sink(piece);
  }
}

/** Most strings are so short that a loop is faster than calling `indexOf`. */
function nextQuote(chunk: Buffer, from: number): number {
  const near = Math.min(chunk.length, from + 32);
  for (let at = from; at < near; at++) if (chunk[at] === QUOTE_BYTE) return at;
  return chunk.indexOf(QUOTE_BYTE, near);
}

/** Counts the backslashes before `at`, back to `start`. */
function isEscaped(chunk: Buffer, start: number, at: number): boolean {
  let first = at;
  while (first > start && chunk[first - 1] === BACKSLASH) first--;
  return (at - first) % 2 === 1;
}

/** The buffered bytes may begin with the comma before the value. */
function edited(buffered: Buffer, edit: (text: string) => string | undefined): Buffer[] | undefined {
  if (buffered.length > MAX_EDITED_VALUES && valuesAtMostIn(buffered) > MAX_EDITED_VALUES)
    throw new Refusal("list_too_large", { message: `A tool's definition has more than ${MAX_EDITED_VALUES} values.` });
  const original = buffered.toString();
  const start = original.indexOf("{");
  const text = edit(original.slice(start));
  return text === undefined ? undefined : [Buffer.from(original.slice(0, start) + text)];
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

/** Returns a visitor that applies `visitor` only to the value at a path of keys. */
export function at(path: readonly string[], visitor: JsonVisitor): JsonVisitor {
  return path.reduceRight(
    (inner, name): JsonVisitor => ({ member: (key) => (key === name ? inner : undefined) }),
    visitor,
  );
}
