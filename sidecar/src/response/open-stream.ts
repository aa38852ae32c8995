import { withoutByteOrderMark } from "../mcp/request/byte-order-mark.ts";
import { isObject } from "../mcp/request/strict-json.ts";
import type { EventRewriteOptions } from "../mcp/rewriting/event-rewriter.ts";
import { isJsonRpc } from "../mcp/rewriting/json-rpc-only.ts";
import { Refusal } from "../platform/refusal.ts";
import type { ResponsePlan } from "./response-plan.ts";

// The sidecar opens an event stream itself to report progress on a held call. The headers have then been sent, so
// the server's response must be converted to events on that stream.

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;

/**
 * Options for sending a JSON response as one event. Throws a Refusal if the response means nothing without its HTTP
 * status.
 */
export function jsonAsEventOptions(status: number, { json, isJsonRpcOnly }: ResponsePlan): EventRewriteOptions {
  const failure =
    status === 404
      ? new Refusal("session_not_found")
      : new Refusal("upstream_failed", {
          message: `The MCP server answered with HTTP status ${status} and no result.`,
        });
  if (!json || status === 202 || status === 204) throw failure;
  const endpoint = (): never => {
    throw failure;
  };
  if (status < 400) return { ...json, endpoint };
  // An error with no id would leave the client waiting.
  const inspect = (message: unknown): void => {
    if (!isObject(message) || (message.id ?? null) === null) throw failure;
    if (isJsonRpcOnly && !isJsonRpc(message)) throw failure;
  };
  return { root: json.root, endpoint, buffering: { mayBuffer: () => true, inspect } };
}

/**
 * Converts the chunks of one JSON response. Clients ignore a byte-order mark before a body, but not in an event's data.
 */
export function eventDataConverter(): (json: Buffer) => Buffer {
  let isFirst = true;
  return (json) => {
    // `FormatSniffer` passes on nothing until it has the whole mark.
    const content = isFirst ? withoutByteOrderMark(json) : json;
    isFirst = false;
    return onOneLine(content);
  };
}

/** A line break would end the event's data. In JSON it can only be white space. */
function onOneLine(json: Buffer): Buffer {
  if (!json.includes(LF) && !json.includes(CR)) return json;
  return Buffer.from(json.map((byte) => (byte === LF || byte === CR ? SPACE : byte)));
}
