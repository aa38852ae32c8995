import {
  elementsOf,
  entriesOf,
  isArray,
  isOneValue,
  membersOf,
  scalarOf,
  stringOf,
  trimStart,
} from "../../../mcp/client/json-slices.ts";
import { withoutByteOrderMark } from "../../../mcp/request/byte-order-mark.ts";
import { methodOf } from "../../../mcp/request/methods.ts";

// Messages are edited as bytes and never parsed whole. So large ones cost little memory, and numbers keep their digits.

export const MAX_MEMBERS = 1000;
const MAX_BATCH = 100;

export const INVALID_PARAMS = -32602;
export const METHOD_NOT_FOUND = -32601;
export const INTERNAL_ERROR = -32603;

const [LF, CR, SPACE] = Buffer.from("\n\r ") as unknown as [number, number, number];

/** One JSON-RPC message. Each Buffer is a slice of `json`. */
export interface RpcMessage {
  json: Buffer;
  /** Absent for a notification. */
  id: Buffer | undefined;
  /** Absent for a response. */
  method: string | undefined;
  params: Buffer | undefined;
  result: Buffer | undefined;
  error: Buffer | undefined;
}

export type Json = Buffer | string;

/** The messages in one line or body. It returns none unless all of the text is JSON-RPC. */
export function parseMessages(text: Buffer): RpcMessage[] {
  const json = trimStart(onOneLine(withoutByteOrderMark(text)));
  try {
    // Whatever followed a message would be sent with it, and may be another caller's.
    if (!isOneValue(json)) return [];
    const messages: RpcMessage[] = [];
    for (const element of isArray(json) ? elementsOf(json) : [json]) {
      const message = parseMessage(element);
      if (!message || messages.push(message) > MAX_BATCH) return [];
    }
    return messages;
  } catch (error) {
    if (error instanceof SyntaxError) return [];
    throw error;
  }
}

function parseMessage(json: Buffer): RpcMessage | undefined {
  if (hasTooManyMembers(json)) return undefined;
  const members = membersOf(json, "jsonrpc", "id", "method", "params", "result", "error");
  const method = stringOf(members.method);
  const error = unlessNull(members.error);
  if (!members.jsonrpc || (method === undefined && !members.result && !error)) return undefined;
  return { json, id: unlessNull(members.id), method, params: members.params, result: members.result, error };
}

/** Reading or editing an object takes time and memory for each member. */
export function hasTooManyMembers(object: Buffer | undefined): boolean {
  const mayHave = object !== undefined && object.length > MAX_MEMBERS * '"":0,'.length;
  return mayHave && !entriesOf(object).drop(MAX_MEMBERS).next().done;
}

/** Some clients give a notification an id. */
export function isRequest({ id, method }: RpcMessage): boolean {
  return id !== undefined && method !== undefined && !methodOf(method)?.isNotification;
}

function unlessNull(json: Buffer | undefined): Buffer | undefined {
  return json?.length === 4 && scalarOf(json) === null ? undefined : json;
}

/**
 * In valid JSON a line break is only white space. To a stdio server it ends a message, so a caller could use it to send
 * a second one that was never checked.
 */
function onOneLine(json: Buffer): Buffer {
  if (!json.includes(LF) && !json.includes(CR)) return json;
  return Buffer.from(json.map((byte) => (byte === LF || byte === CR ? SPACE : byte)));
}

export function memberAt(json: Buffer | undefined, ...path: string[]): Buffer | undefined {
  let value = json;
  for (const key of path) value = membersOf(value, key)[key];
  return unlessNull(value);
}

/** Returns a copy of `json` in which each of these slices of it is replaced. An absent slice is skipped. */
export function replaceSlices(json: Buffer, ...edits: [slice: Buffer | undefined, value: Json][]): Buffer {
  const pieces: Buffer[] = [];
  let from = 0;
  for (const [slice, value] of edits.sort(([a], [b]) => (a?.byteOffset ?? 0) - (b?.byteOffset ?? 0))) {
    if (!slice) continue;
    const start = slice.byteOffset - json.byteOffset;
    pieces.push(json.subarray(from, start), bytesOf(value));
    from = start + slice.length;
  }
  return Buffer.concat([...pieces, json.subarray(from)]);
}

/** Returns a copy of an object, or a new one, with these members set. An undefined value removes its member. */
export function withMembers(object: Buffer | undefined, changes: Record<string, Json | undefined>): Buffer {
  const members: Json[] = [];
  for (const [key, rawKey, value] of entriesOf(object))
    if (key === undefined || !Object.hasOwn(changes, key)) members.push(",", rawKey, ":", value);
  for (const [key, value] of Object.entries(changes))
    if (value !== undefined) members.push(",", JSON.stringify(key), ":", value);
  return Buffer.concat(["{", ...members.slice(1), "}"].map(bytesOf));
}

/** Builds a message from members that are already JSON. */
export function messageWith(members: Partial<Record<"id" | "method" | "params" | "result" | "error", Json>>): Buffer {
  return withMembers(undefined, { jsonrpc: '"2.0"', ...members });
}

export function errorAnswer(id: Json | undefined, code: number, message: string, data?: object): Buffer {
  return messageWith({ id: id ?? "null", error: JSON.stringify({ code, message, data }) });
}

function bytesOf(json: Json): Buffer {
  return typeof json === "string" ? Buffer.from(json) : json;
}
