import { randomBytes } from "node:crypto";

type Reviver = (key: string, value: unknown, context?: { source: string }) => unknown;

/** Random, so that untrusted input cannot contain it. */
const MARKER = randomBytes(12).toString("base64url");
const BACKSLASH = 0x5c;
const COLON_NEXT = /[ \t\r\n]*:/y;
// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON has no way to write these without an escape.
const NEEDS_ESCAPE = /["\\\x00-\x1f]/;
/** Pieces are joined in batches of this size, because each one takes more memory than its characters. */
const PIECES_PER_JOIN = 4096;

/**
 * JSON.parse with a workaround for a V8 bug in Node 24: V8 can confuse a key that contains an escape with the key that
 * an earlier input had in the same position. After `{"\\u0061":1}`, it parses `{"\u0061mount":900}` with no `amount`. A
 * caller could hide an argument from a rule that way, so we never pass V8 a key that contains an escape.
 */
export function parseJson(text: string, reviver?: Reviver): unknown {
  if (!text.includes("\\")) return JSON.parse(text, reviver);
  const markers = new Map<string, number>();
  const json: unknown = JSON.parse(withoutEscapedKeys(text, markers), reviver);
  return markers.size === 0 ? json : withKeys(json, [...markers.keys()]);
}

/** Whether JSON must escape the key. For such keys, `parseJson` takes several times the memory that JSON.parse does. */
export function needsEscape(key: string): boolean {
  return NEEDS_ESCAPE.test(key);
}

/** Writes each key without escapes. One that needs them is added to `markers`, and a numbered marker takes its place. */
function withoutEscapedKeys(text: string, markers: Map<string, number>): string {
  let plain = "";
  const pieces: string[] = [];
  let copiedTo = 0;
  let backslash = text.indexOf("\\");
  for (let start = text.indexOf('"'); start >= 0 && backslash >= 0; ) {
    const end = closingQuoteOf(text, start);
    if (end < 0) break;
    if (backslash < end) {
      COLON_NEXT.lastIndex = end + 1;
      if (COLON_NEXT.test(text)) {
        const key: string = JSON.parse(text.slice(start, end + 1));
        if (needsEscape(key) && !markers.has(key)) markers.set(key, markers.size);
        pieces.push(text.slice(copiedTo, start + 1), markers.has(key) ? MARKER + markers.get(key) : key);
        if (pieces.length >= PIECES_PER_JOIN) plain += pieces.splice(0).join("");
        copiedTo = end;
      }
      backslash = text.indexOf("\\", end);
    }
    start = text.indexOf('"', end + 1);
  }
  return plain + pieces.join("") + text.slice(copiedTo);
}

/** Where the JSON string that opens at `opening` ends, or -1 if it does not. */
export function closingQuoteOf(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - 1 - backslashes) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return -1;
}

/** Replaces the markers with the original keys. Only objects that contain a marker are copied. */
function withKeys(json: unknown, keys: readonly string[]): unknown {
  // A reviver's raw JSON has no prototype.
  if (typeof json !== "object" || json === null || Object.getPrototypeOf(json) === null) return json;
  if (Array.isArray(json)) {
    for (let at = 0; at < json.length; at++) if (typeof json[at] === "object") json[at] = withKeys(json[at], keys);
    return json;
  }
  const given = json as Record<string, unknown>;
  const names = Object.keys(given);
  const restored = names.some((name) => name.startsWith(MARKER)) ? {} : given;
  for (const name of names) {
    const key = name.startsWith(MARKER) ? (keys[Number(name.slice(MARKER.length))] as string) : name;
    const value = withKeys(given[name], keys);
    if (restored === given && value === given[name]) continue;
    // Assigning to `__proto__` would set the prototype.
    Object.defineProperty(restored, key, { value, writable: true, enumerable: true, configurable: true });
  }
  return restored;
}
