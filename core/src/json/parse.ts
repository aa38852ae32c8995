import { randomUUID } from "node:crypto";

type Reviver = (key: string, value: unknown, context?: { source: string }) => unknown;

/** No text from outside can hold it. */
const MARKER = randomUUID();
const BACKSLASH = 0x5c;
const COLON_NEXT = /[ \t\r\n]*:/y;

/**
 * JSON.parse, without a fault of V8 in Node 24: it can read a key that has an escape as another key, which an earlier
 * text had in the same place. After `{"\\u0061":1}`, it reads `{"\u0061mount":900}` with no `amount`. A caller could
 * hide an argument from a rule that way, so no such key is shown to V8 as a key.
 */
export function parseJson(text: string, reviver?: Reviver): unknown {
  const keys: string[] = [];
  const plain = withoutEscapedKeys(text, keys);
  const json: unknown = JSON.parse(plain, reviver);
  return keys.length === 0 ? json : withKeys(json, keys);
}

/** Puts a numbered marker in place of each key that has an escape, and adds the key to `keys`. */
function withoutEscapedKeys(text: string, keys: string[]): string {
  let plain = "";
  let copiedTo = 0;
  let backslash = text.indexOf("\\");
  for (let start = backslash < 0 ? -1 : text.indexOf('"'); start >= 0 && backslash >= 0; ) {
    const end = closingQuoteOf(text, start);
    if (end < 0) break;
    if (backslash < end) {
      COLON_NEXT.lastIndex = end + 1;
      if (COLON_NEXT.test(text)) {
        plain += `${text.slice(copiedTo, start)}"${MARKER}${keys.length}"`;
        keys.push(JSON.parse(text.slice(start, end + 1)));
        copiedTo = end + 1;
      }
      backslash = text.indexOf("\\", end);
    }
    start = text.indexOf('"', end + 1);
  }
  return plain + text.slice(copiedTo);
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

function withKeys(json: unknown, keys: readonly string[]): unknown {
  if (Array.isArray(json)) return json.map((element) => withKeys(element, keys));
  // A reviver's raw JSON has no prototype.
  if (typeof json !== "object" || json === null || Object.getPrototypeOf(json) === null) return json;
  return Object.fromEntries(
    Object.entries(json).map(([key, value]) => [
      key.startsWith(MARKER) ? keys[Number(key.slice(MARKER.length))] : key,
      withKeys(value, keys),
    ]),
  );
}
