import { messageOf } from "@scopeward/core";
import { isObject, type Json, tryParseJson, valueAt } from "../../../output/json.ts";
import { ConnectError, JSON_RPC_CODES } from "../errors.ts";

export const MCP_META_PREFIX = "io.modelcontextprotocol/";

/** A JSON-RPC message or batch. Its original text is forwarded, because parsing would round large numbers. */
export interface JsonRpcPayload {
  text: string;
  messages: [Json, ...Json[]];
}

export type Deliver = (packet: JsonRpcPayload) => void;

export function readPacket(text: string): JsonRpcPayload | undefined {
  const messages = [tryParseJson(text)].flat();
  if (!messages.every(isMessage)) return undefined;
  const [first, ...rest] = messages;
  // In JSON a line break can only be spacing.
  return first && { text: text.replace(/[\r\n]/g, ""), messages: [first, ...rest] };
}

function isMessage(value: unknown): value is Json {
  return isObject(value) && value.jsonrpc === "2.0" && ("method" in value || "result" in value || "error" in value);
}

export function packetOf(fields: Json): JsonRpcPayload {
  const message = { jsonrpc: "2.0", ...fields };
  return { text: JSON.stringify(message), messages: [message] };
}

export function requestIdsOf({ messages }: JsonRpcPayload): unknown[] {
  return messages.filter((message) => "method" in message && "id" in message).map(({ id }) => id);
}

export function answeredIdsOf({ messages }: JsonRpcPayload): unknown[] {
  return messages.filter((message) => !("method" in message)).map(({ id }) => id);
}

/** Returns whether the id was awaited. Some servers return a numeric id as a string, which the SDK clients accept. */
export function markAnswered(awaited: Set<unknown>, id: unknown): boolean {
  return awaited.delete(id) || (typeof id === "string" && id !== "" && awaited.delete(Number(id)));
}

/** Some servers answer a single request with a batch of one. Clients read that over HTTP, but not on stdio. */
export function unbatched(reply: JsonRpcPayload, request: JsonRpcPayload): JsonRpcPayload {
  const isBatch = ({ text }: JsonRpcPayload): boolean => text.trimStart().startsWith("[");
  if (reply.messages.length > 1 || !isBatch(reply) || isBatch(request)) return reply;
  return { ...reply, text: reply.text.trim().slice(1, -1) };
}

/** From 2026-07-28 on there is no handshake, and each request names its revision. */
export function revisionOf({ messages: [message] }: JsonRpcPayload): string | undefined {
  const revision = valueAt(message, "params", "_meta", `${MCP_META_PREFIX}protocolVersion`);
  return typeof revision === "string" ? revision : undefined;
}

/** A JSON-RPC error that the server gave with an HTTP error. It is passed on under the id of each request. */
export class ServerError extends Error {
  readonly status: number;
  readonly error: Json;

  constructor(status: number, error: Json) {
    super(String(error.message));
    this.status = status;
    this.error = error;
  }
}

export function errorOf(cause: unknown): Json {
  if (cause instanceof ServerError) return cause.error;
  const { reason, message, details } =
    cause instanceof ConnectError ? cause : new ConnectError("internal_error", messageOf(cause), { mayHaveRun: true });
  return { code: JSON_RPC_CODES[reason], message, data: { reason, mayHaveRun: details.mayHaveRun } };
}
