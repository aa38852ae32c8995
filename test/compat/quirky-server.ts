import { createServer, type IncomingMessage, type OutgoingHttpHeaders, type ServerResponse } from "node:http";
import { text } from "node:stream/consumers";
import { listen } from "@scopeward/core";
import { JSON_TYPE, SSE } from "../harness/calls.ts";

type Bytes = string | Buffer;
type Json = Record<string, unknown>;

/** A string is the whole HTTP reply, in latin1. Each piece of a body is an HTTP chunk of its own. */
export type Reply =
  string | { status?: number; headers?: OutgoingHttpHeaders; body?: Bytes | Bytes[]; ending?: "never" | "broken" };

export interface QuirkRequest {
  http: IncomingMessage;
  /** Such as `/mcp`, without the prefix that selects the quirk. */
  path: string;
  prefix: string;
  id?: string | number;
  method?: string;
  params: Json;
  /** What the client declared in its handshake, or in this request. */
  capabilities: Json;
  /** Writes to the GET stream of the request's session, once that is open. */
  push(events: string): void;
}

/** How a server differs from a plain one. Where a function returns nothing, the server does the plain thing. */
export interface Quirk {
  transport?: "SSE";
  /** The id of the nth session. Without this, a Streamable HTTP server has no sessions. */
  sessionId?(count: number): string;
  /** Sees each HTTP request first. */
  intercept?(received: QuirkRequest): Reply | undefined;
  result?(received: QuirkRequest, plain: Json): Json | undefined;
  /** Turns an answer into a reply. */
  frame?(answer: string, received: QuirkRequest): Reply | undefined;
  /** Under HTTP+SSE, the start of the stream. */
  streamStart?(endpoint: string, received: QuirkRequest): string;
}

const schemaOf = (...required: string[]) => ({
  type: "object",
  properties: Object.fromEntries(required.map((name) => [name, { type: "string" }])),
  required,
});
export const READ = { name: "read_note", inputSchema: schemaOf("title"), annotations: { readOnlyHint: true } };
export const WRITE = { name: "write_note", description: "Schreibt 📝", inputSchema: schemaOf("title", "folder") };
/** No scope covers it, so its name must never reach a caller. */
export const HIDDEN = { name: "hidden_tool", inputSchema: schemaOf() };
export const NOTE = "notes://today";

export const eventOf = (json: string): string => `event: message\ndata: ${json}\n\n`;

function plainResultOf({ method, params }: QuirkRequest): Json | undefined {
  const capabilities = { tools: {}, resources: {} };
  const results: Record<string, Json> = {
    initialize: { protocolVersion: "2025-11-25", capabilities, serverInfo: { name: "notes", version: "1" } },
    "tools/list": { tools: [READ, HIDDEN, WRITE] },
    "tools/call": { content: [{ type: "text", text: `${params.name} says "grüße"\n😀 }]` }] },
    "resources/list": { resources: [{ uri: NOTE, name: "today" }] },
    "resources/templates/list": { resourceTemplates: [] },
    "resources/read": { contents: [{ uri: params.uri, text: "a note" }] },
  };
  return results[method];
}

class Session {
  capabilities: Json = {};
  readonly stream = Promise.withResolvers<ServerResponse>();
}

/** One server for all quirks, each under a path of its own. */
export class QuirkyServer {
  port = 0;
  readonly #quirks: Quirk[] = [];
  readonly #sessions = new Map<unknown, Session>();
  readonly #server = createServer((request, response) =>
    this.#serve(request, response).catch(() => response.destroy()),
  );

  static async start(): Promise<QuirkyServer> {
    const server = new QuirkyServer();
    server.port = await listen(server.#server, { host: "127.0.0.1", port: 0 }, "a test");
    return server;
  }

  /** Returns the path at which it is served. */
  add(quirk: Quirk): string {
    return `/${this.#quirks.push(quirk) - 1}/mcp`;
  }

  async stop(): Promise<void> {
    this.#server.close().closeAllConnections();
  }

  async #serve(http: IncomingMessage, response: ServerResponse): Promise<void> {
    const { pathname, searchParams } = new URL(http.url, "http://server");
    const [, index, path] = /^\/(\d+)(.*)$/.exec(pathname);
    const quirk = this.#quirks[Number(index)];
    const { id, method, params = {} } = JSON.parse((await text(http)) || "{}");
    const session = this.#sessions.get(searchParams.get("session") ?? http.headers["mcp-session-id"]) ?? new Session();
    if (method === "initialize") session.capabilities = params.capabilities;
    const received: QuirkRequest = {
      ...{ http, path, prefix: `/${index}`, id, method, params },
      capabilities: params._meta?.["io.modelcontextprotocol/clientCapabilities"] ?? session.capabilities,
      push: (events) => void session.stream.promise.then((stream) => stream.write(events)),
    };
    const isStream = http.method === "GET" && (quirk.transport === "SSE" || quirk.sessionId);
    const reply =
      quirk.intercept?.(received) ?? (isStream ? this.#open(quirk, received, session) : answerOf(quirk, received));
    if (method === "initialize" && quirk.sessionId)
      response.setHeader("mcp-session-id", this.#keep(session, quirk.sessionId));
    write(response, reply);
    if (isStream) session.stream.resolve(response);
  }

  #open({ transport, streamStart }: Quirk, received: QuirkRequest, session: Session): Reply {
    if (transport !== "SSE") return { headers: SSE, ending: "never" };
    const endpoint = `${received.prefix}/messages?session=${this.#keep(session, String)}`;
    return {
      headers: SSE,
      body: streamStart?.(endpoint, received) ?? `event: endpoint\ndata: ${endpoint}\n\n`,
      ending: "never",
    };
  }

  #keep(session: Session, idOf: (count: number) => string): string {
    const id = idOf(this.#sessions.size);
    this.#sessions.set(id, session);
    return id;
  }
}

function answerOf(quirk: Quirk, received: QuirkRequest): Reply {
  const { http, path, id, method } = received;
  if (http.method !== "POST" || (quirk.transport === "SSE" && !path.startsWith("/messages"))) return { status: 405 };
  if (id === undefined || method === undefined) return { status: 202 };
  const plain = plainResultOf(received);
  const result = quirk.result?.(received, plain) ?? plain;
  const error = result ? undefined : { code: -32601, message: "Method not found" };
  const answer = JSON.stringify({ jsonrpc: "2.0", id, result, error });
  const framed = quirk.frame?.(answer, received);
  if (framed || quirk.transport !== "SSE") return framed ?? { headers: JSON_TYPE, body: answer };
  received.push(eventOf(answer));
  return { status: 202, body: "Accepted" };
}

function write(response: ServerResponse, reply: Reply): void {
  if (typeof reply === "string") {
    response.socket.end(reply, "latin1");
    return;
  }
  const { status = 200, headers, body = [], ending } = reply;
  response.writeHead(status, headers).flushHeaders();
  for (const piece of [body].flat()) response.write(piece);
  if (ending === "broken") response.socket.end();
  else if (!ending) response.end();
}
