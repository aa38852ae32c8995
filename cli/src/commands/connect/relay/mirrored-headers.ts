import { isObject, type Json, valueAt } from "../../../output/json.ts";
import type { HeaderFields } from "./authenticated-client.ts";

const NAMED_BY = new Map([
  ["tools/call", "name"],
  ["prompts/get", "name"],
  ["resources/read", "uri"],
  ["tasks/get", "taskId"],
  ["tasks/cancel", "taskId"],
  ["tasks/update", "taskId"],
]);
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

/** The headers in which revision 2026-07-28 repeats parts of the body. `inputSchema` is that of the called tool. */
export function mirroredHeadersOf(message: Json, revision: string, inputSchema?: unknown): HeaderFields {
  const method = String(message.method);
  const field = NAMED_BY.get(method);
  const values: [string, unknown][] = [
    ["mcp-protocol-version", revision],
    ["mcp-method", method],
    ["mcp-name", field && valueAt(message, "params", field)],
    ...parametersOf(inputSchema, valueAt(message, "params", "arguments")),
  ];
  const given = values.filter(([, value]) => ["string", "number", "boolean"].includes(typeof value));
  return Object.fromEntries(given.map(([name, value]) => [name, encode(String(value))]));
}

function parametersOf(schema: unknown, value: unknown): [string, unknown][] {
  const name = valueAt(schema, "x-mcp-header");
  if (typeof name === "string" && HEADER_NAME.test(name)) return [[`mcp-param-${name}`, value]];
  const properties = valueAt(schema, "properties");
  if (!isObject(properties) || !isObject(value)) return [];
  return Object.entries(properties).flatMap(([key, child]) => parametersOf(child, valueAt(value, key)));
}

function encode(text: string): string {
  const isPlain = /^[ -~]+$/.test(text) && text === text.trim() && !/^=\?base64\?.*\?=$/.test(text);
  return isPlain ? text : `=?base64?${Buffer.from(text).toString("base64")}?=`;
}
