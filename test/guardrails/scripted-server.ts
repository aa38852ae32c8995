import type { ServerResponse } from "node:http";
import { answer, JSON_TYPE } from "../harness/calls.ts";
import type { RecordedRequest, Responder } from "../harness/upstream.ts";

export interface Message {
  id?: string | number;
  method?: string;
  params?: { cursor?: string; protocolVersion?: string; capabilities?: Capabilities; _meta?: Record<string, object> };
  result?: object;
  error?: object;
}
export interface Capabilities {
  elicitation?: { url?: object };
  sampling?: object;
  roots?: object;
  tasks?: object;
  extensions?: Record<string, { mimeTypes?: string[] }>;
}

export interface Turn extends RecordedRequest {
  response: ServerResponse;
  message: Message;
  /** What the client declared, in its session's handshake or in this request. */
  capabilities: Capabilities;
  /** The ordinary answer, as JSON. */
  text: string;
  reply(result: object): void;
  fail(status: number, code?: number): void;
}

/** By MCP method, or `GET`, or `response` for the client's answers. `any` comes first, and returns true if it answered. */
export type Script = Record<string, (turn: Turn) => unknown>;

/** An MCP server with sessions, which does the ordinary thing wherever the script says nothing. */
export function scripted(tools: object[], script: Script = {}): Responder {
  const sessions: Capabilities[] = [];
  return (response, seen) => {
    const message: Message = seen.body.length > 0 ? JSON.parse(seen.body.toString()) : {};
    const { id, params, method = seen.method === "POST" ? "response" : String(seen.method) } = message;
    if (method === "initialize") response.setHeader("mcp-session-id", sessions.push(params?.capabilities ?? {}));
    const results: Record<string, object> = {
      initialize: { protocolVersion: params?.protocolVersion, capabilities: { tools: {} }, serverInfo: { name: "s" } },
      "tools/list": { tools },
      "tools/call": { content: [] },
    };
    const turn: Turn = {
      ...seen,
      response,
      message,
      capabilities:
        params?.capabilities ??
        params?._meta?.["io.modelcontextprotocol/clientCapabilities"] ??
        sessions[Number(seen.headers["mcp-session-id"]) - 1] ??
        {},
      text: answer(results[method] ?? {}, id),
      reply: (result) => void response.writeHead(200, JSON_TYPE).end(answer(result, id)),
      fail: (status, code = -32602) => {
        response.removeHeader("mcp-session-id");
        response
          .writeHead(status, JSON_TYPE)
          .end(JSON.stringify({ jsonrpc: "2.0", id, error: { code, message: "No" } }));
      },
    };
    if (script.any?.(turn) === true) return;
    if (script[method]) script[method](turn);
    else if (results[method]) turn.reply(results[method]);
    else if (seen.method !== "POST") response.writeHead(405).end();
    else if (id === undefined || method === "response") response.writeHead(202).end();
    else turn.fail(200, -32601);
  };
}

/** An `any` that answers with an error where `when` says so. */
export function refusing(status: number, when: (turn: Turn) => unknown): (turn: Turn) => boolean {
  return (turn) => {
    if (turn.message.method === "tools/call" || !when(turn)) return false;
    turn.fail(status);
    return true;
  };
}
