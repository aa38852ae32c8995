import { type CelFunc, CelScalar, celFunc, celMethod, listType } from "@bufbuild/cel";

const { BOOL, INT, STRING } = CelScalar;
/** From here up, the order of UTF-16 units is not that of code points. */
const HIGH_UNIT = /[\uD800-\uFFFF]/;
const ESCAPES: Record<string, string> = {
  "\x07": "\\a",
  "\b": "\\b",
  "\f": "\\f",
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
  "\v": "\\v",
  "\\": "\\\\",
  '"': '\\"',
};

const unitsAt = (text: string, offset: number): number => ((text.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1);

/** The length in code points, counted without allocating an array. */
function sizeOf(text: string): bigint {
  let count = text.length;
  for (let at = text.search(/[\uD800-\uDBFF]/); at >= 0 && at < text.length; at++) count -= unitsAt(text, at) - 1;
  return BigInt(count);
}

/** The UTF-16 offset of a code point's index, which may be the end of the text. */
function offsetOf(text: string, index: bigint): number {
  let offset = 0;
  let left = Number(index);
  for (; left > 0 && offset < text.length; left--) offset += unitsAt(text, offset);
  if (left !== 0) throw new Error(`index ${index} out of bounds [0, ${sizeOf(text)}]`);
  return offset;
}

const indexAt = (text: string, offset: number): bigint => (offset < 0 ? -1n : sizeOf(text.slice(0, offset)));

function size(this: string): bigint {
  return sizeOf(this);
}

function charAt(this: string, index: bigint): string {
  const offset = offsetOf(this, index);
  return this.slice(offset, offset + unitsAt(this, offset));
}

function indexOf(this: string, part: string, from = 0n): bigint {
  return indexAt(this, this.indexOf(part, offsetOf(this, from)));
}

function lastIndexOf(this: string, part: string, from?: bigint): bigint {
  return indexAt(this, this.lastIndexOf(part, from === undefined ? this.length : offsetOf(this, from)));
}

function substring(this: string, start: bigint, end?: bigint): string {
  if (end !== undefined && start > end) throw new Error("a substring starts after its end");
  return this.slice(offsetOf(this, start), end === undefined ? this.length : offsetOf(this, end));
}

/** At most `limit` parts, of which the last holds the rest of the text. A negative limit is no limit. */
function limited(parts: string[], separator: string, limit: number): string[] {
  if (limit < 0 || parts.length <= limit) return parts;
  return limit === 0 ? [] : [...parts.slice(0, limit - 1), parts.slice(limit - 1).join(separator)];
}

function split(this: string, separator: string, limit = -1n): string[] {
  return limited(separator === "" ? [...this] : this.split(separator), separator, Number(limit));
}

function replace(this: string, old: string, replacement: string, count = -1n): string {
  const parts = old === "" ? ["", ...this, ""] : this.split(old);
  return limited(parts, old, count < 0n ? -1 : Number(count) + 1).join(replacement);
}

function reverse(this: string): string {
  return [...this].reverse().join("");
}

function quote(text: string): string {
  return `"${Array.from(text.toWellFormed(), (character) => ESCAPES[character] ?? character).join("")}"`;
}

function isBefore(left: string, right: string): boolean {
  if (!HIGH_UNIT.test(left) || !HIGH_UNIT.test(right)) return left < right;
  let at = 0;
  while (at < left.length && left.charCodeAt(at) === right.charCodeAt(at)) at++;
  return (left.codePointAt(at) ?? -1) < (right.codePointAt(at) ?? -1);
}

/**
 * CEL counts and orders code points, where the library goes by UTF-16 units. Its `split` also drops the text past a
 * limit, and its `replace` takes a negative count for none.
 */
export const STRING_FUNCTIONS: CelFunc[] = [
  celFunc("size", [STRING], INT, sizeOf),
  celMethod("size", STRING, [], INT, size),
  celMethod("charAt", STRING, [INT], STRING, charAt),
  celMethod("indexOf", STRING, [STRING], INT, indexOf),
  celMethod("indexOf", STRING, [STRING, INT], INT, indexOf),
  celMethod("lastIndexOf", STRING, [STRING], INT, lastIndexOf),
  celMethod("lastIndexOf", STRING, [STRING, INT], INT, lastIndexOf),
  celMethod("substring", STRING, [INT], STRING, substring),
  celMethod("substring", STRING, [INT, INT], STRING, substring),
  celMethod("split", STRING, [STRING], listType(STRING), split),
  celMethod("split", STRING, [STRING, INT], listType(STRING), split),
  celMethod("replace", STRING, [STRING, STRING], STRING, replace),
  celMethod("replace", STRING, [STRING, STRING, INT], STRING, replace),
  celMethod("reverse", STRING, [], STRING, reverse),
  celFunc("strings.quote", [STRING], STRING, quote),
  celFunc("_<_", [STRING, STRING], BOOL, isBefore),
  celFunc("_>_", [STRING, STRING], BOOL, (left, right) => isBefore(right, left)),
  celFunc("_<=_", [STRING, STRING], BOOL, (left, right) => !isBefore(right, left)),
  celFunc("_>=_", [STRING, STRING], BOOL, (left, right) => !isBefore(left, right)),
];
