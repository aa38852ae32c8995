/**
 * Finds values in JSON without parsing it, since parsed JSON can take over twenty times the memory of its text. A slice
 * is a view of the text. Only the structure is checked: text that is cut short throws a SyntaxError.
 */

const QUOTE = 0x22;
const [BACKSLASH, COMMA, COLON, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from("\\,:{}[]");
const SPACE = 0x20;
/** No key that is looked for is this long, even with every character escaped. */
const MAX_KEY_BYTES = 256;
const MAX_SCALAR_BYTES = 64 * 1024;

/**
 * Returns the named members of an object, or none if `json` is not an object. As in JSON.parse, the last duplicate key
 * wins.
 */
export function membersOf<Key extends string>(json: Buffer | undefined, ...keys: Key[]): Partial<Record<Key, Buffer>> {
  const members: Partial<Record<Key, Buffer>> = {};
  for (const [key, , value] of entriesOf(json)) if (keys.includes(key as Key)) members[key as Key] = value;
  return members;
}

/** The members of an object, or none if `json` is not an object. A very long key is given only as JSON. */
export function* entriesOf(
  json: Buffer | undefined,
): Generator<[key: string | undefined, keyJson: Buffer, value: Buffer]> {
  if (json?.[0] !== OPEN_OBJECT || !json) return;
  for (let at = nextValue(json, 1); json[at] !== CLOSE_OBJECT; ) {
    const keyEnd = endOfValue(json, at);
    const start = nextValue(json, keyEnd);
    const end = endOfValue(json, start);
    const key = keyEnd - at <= MAX_KEY_BYTES ? JSON.parse(json.toString("utf8", at, keyEnd)) : undefined;
    yield [key, json.subarray(at, keyEnd), json.subarray(start, end)];
    at = nextValue(json, end);
  }
}

/** Whether the text is one object or array, with nothing after it. */
export function isOneValue(json: Buffer): boolean {
  return nextValue(json, endOfValue(json, 0)) === json.length;
}

export function* elementsOf(json: Buffer): Generator<Buffer> {
  if (!isArray(json)) return;
  for (let at = nextValue(json, 1); json[at] !== CLOSE_ARRAY; ) {
    const end = endOfValue(json, at);
    yield json.subarray(at, end);
    at = nextValue(json, end);
  }
}

export function isArray(json: Buffer): boolean {
  return json[0] === OPEN_ARRAY;
}

export function isObject(json: Buffer): boolean {
  return json[0] === OPEN_OBJECT;
}

export function trimStart(json: Buffer): Buffer {
  return json.subarray(nextValue(json, 0));
}

/** Undefined for an object, an array or a very long string. */
export function scalarOf(json: Buffer | undefined): unknown {
  if (!json || isArray(json) || isObject(json) || json.length > MAX_SCALAR_BYTES) return undefined;
  return JSON.parse(json.toString());
}

export function stringOf(json: Buffer | undefined): string | undefined {
  const value = scalarOf(json);
  return typeof value === "string" ? value : undefined;
}

/** An upper bound, to within one for each empty object or array. */
export function countValues(json: Buffer): number {
  let count = 1;
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) at = endOfString(json, at) - 1;
    else if (byte === COMMA || byte === OPEN_OBJECT || byte === OPEN_ARRAY) count++;
  }
  return count;
}

function isSeparator(byte: number | undefined): boolean {
  return byte !== undefined && (byte <= SPACE || byte === COMMA || byte === COLON);
}

function nextValue(json: Buffer, from: number): number {
  let at = from;
  while (isSeparator(json[at])) at++;
  return at;
}

function endOfValue(json: Buffer, start: number): number {
  let depth = 0;
  for (let at = start; at < json.length; ) {
    const byte = json[at];
    if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth++;
    else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && --depth < 0) break;
    at = byte === QUOTE ? endOfString(json, at) : at + 1;
    if (depth > 0) continue;
    const isClosed = byte === CLOSE_OBJECT || byte === CLOSE_ARRAY;
    if (isClosed || isSeparator(json[at]) || json[at] === CLOSE_OBJECT || json[at] === CLOSE_ARRAY) return at;
  }
  throw new SyntaxError("its JSON is cut short or malformed");
}

function endOfString(json: Buffer, start: number): number {
  for (let at = json.indexOf(QUOTE, start + 1); at >= 0; at = json.indexOf(QUOTE, at + 1)) {
    let before = at - 1;
    while (json[before] === BACKSLASH) before--;
    if ((at - before) % 2 === 1) return at + 1;
  }
  return json.length;
}
