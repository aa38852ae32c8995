import { isUtf8 } from "node:buffer";
import { closingQuoteOf, needsEscape, parseJson } from "@scopeward/core";
import { quote, Refusal } from "../../platform/refusal.ts";

const MAX_DEPTH = 128;
/** A parsed object, array or key takes about twenty times the memory of its text. */
const MAX_STRUCTURES = 250_000;
/** The limit for a body with a key that `needsEscape`. */
const MAX_STRUCTURES_WITH_ESCAPE = 50_000;

const [QUOTE, COLON, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from('":{}[]');

/** Up to this many keys, a linear search is faster than a Set. */
const FEW_KEYS = 8;
type Keys = string[] | Set<string>;

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Parses JSON that every parser reads the same way, and throws a Refusal for any other. */
export function parseStrictJson(body: Buffer): unknown {
  if (!isUtf8(body)) throw new Refusal("invalid_json");
  const text = body.toString("utf8");
  try {
    checkDepthAndKeys(text);
    return parseJson(text);
  } catch (error) {
    throw error instanceof SyntaxError ? new Refusal("invalid_json") : error;
  }
}

/**
 * Refuses duplicate keys, because some parsers keep the first and some the last. It does not check that the text is
 * valid JSON.
 */
function checkDepthAndKeys(text: string): void {
  const open: (Keys | undefined)[] = [];
  let structures = 0;
  let limit = MAX_STRUCTURES;
  let stringStart = 0;
  let stringEnd = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      stringStart = at;
      stringEnd = at = closingQuote(text, at);
    } else if (code === COLON) {
      const keys = open[open.length - 1];
      if (!keys || stringEnd === 0) throw new Refusal("invalid_json");
      const key = keyAt(text, stringStart, stringEnd);
      if (Array.isArray(keys) ? keys.includes(key) : keys.has(key))
        throw new Refusal("ambiguous_key", { message: `The key ${quote(key)} is given twice.` });
      if (key.length < stringEnd - stringStart - 1 && needsEscape(key)) limit = MAX_STRUCTURES_WITH_ESCAPE;
      if (++structures > limit) throw tooManyValues(limit);
      if (!Array.isArray(keys)) keys.add(key);
      else if (keys.push(key) > FEW_KEYS) open[open.length - 1] = new Set(keys);
      stringEnd = 0;
    } else if (code === OPEN_OBJECT || code === OPEN_ARRAY) {
      if (++structures > limit) throw tooManyValues(limit);
      if (open.push(code === OPEN_OBJECT ? [] : undefined) > MAX_DEPTH) throw new Refusal("too_deep");
    } else if (code === CLOSE_OBJECT || code === CLOSE_ARRAY) {
      open.pop();
    }
  }
}

function tooManyValues(limit: number): Refusal {
  if (limit === MAX_STRUCTURES) return new Refusal("too_many_values");
  const message = `A key has a quote, a backslash or a control character, so the body's limit is ${limit} objects, arrays and keys.`;
  return new Refusal("too_many_values", { message });
}

export function closingQuote(text: string, opening: number): number {
  const at = closingQuoteOf(text, opening);
  if (at < 0) throw new Refusal("invalid_json");
  return at;
}

/** Go reads every lone surrogate as U+FFFD, so keys that differ only in those are one key. */
export function keyAt(text: string, start: number, end: number): string {
  const key = text.slice(start + 1, end);
  return key.includes("\\") ? (JSON.parse(`"${key}"`) as string).toWellFormed() : key;
}
