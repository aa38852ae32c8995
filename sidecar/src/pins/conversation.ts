import { createParser, type EventSourceMessage } from "eventsource-parser";
import { FIRST_STATELESS_REVISION } from "../request/call.ts";
import { isObject, type JsonObject } from "../request/strict-json.ts";
import { MAX_HELD_BYTES } from "../rewriting/json-rewriter.ts";
import type { OwnRequest } from "../upstream/upstream.ts";
import type { Reply } from "../wire/ask.ts";

const MAX_PAGES = 1000;
const HANDSHAKE_REVISION = "2025-11-25";

type Events = AsyncIterator<EventSourceMessage, undefined>;

/** An `endpoint` is a path and a query, on the server's own host. */
export type Send = (request: Omit<OwnRequest, "signal">) => Promise<Reply>;

/** The server answered, and not as this revision of MCP has it. Another may do. */
export class Rejected extends Error {}

/**
 * Just enough of a client to list tools. The SDK's would not give their definitions as they are on the wire. A server
 * may list by revision and capabilities, so whoever writes a digest and whoever checks it both use this.
 */
export class Conversation {
  readonly #send: Send;
  readonly #client: object;
  readonly #headers: Record<string, string> = { accept: "application/json, text/event-stream" };
  /** Under HTTP+SSE. */
  #stream: { events: Events; endpoint: string } | undefined;
  #meta: object | undefined;
  #lastId = 0;

  constructor(send: Send, client: { name: string; version: string }) {
    this.#send = send;
    this.#client = client;
  }

  get hasSession(): boolean {
    return "mcp-session-id" in this.#headers;
  }

  /** `path` is the server's, against which it names its endpoint. */
  async openStream(path: string): Promise<void> {
    const reply = await this.#send({ method: "GET", headers: this.#headers });
    if (reply.statusCode >= 300 || !isStream(reply)) {
      reply.body.resume();
      throw new Rejected(`it answered GET with ${reply.statusCode} and no stream`);
    }
    const events = eventsOf(reply);
    const { value: first } = await events.next();
    const endpoint = first?.event === "endpoint" ? URL.parse(first.data, `http://server${path}`) : null;
    if (!endpoint) throw new Rejected("its stream names no endpoint");
    this.#stream = { events, endpoint: endpoint.pathname + endpoint.search };
  }

  /** Resolves to what the server says of itself. */
  async shakeHands(): Promise<unknown> {
    const handshake = { protocolVersion: HANDSHAKE_REVISION, capabilities: {}, clientInfo: this.#client };
    const { protocolVersion, serverInfo } = await this.#ask("initialize", handshake);
    this.#headers["mcp-protocol-version"] = String(protocolVersion ?? HANDSHAKE_REVISION);
    (await this.#post({ method: "notifications/initialized" })).body.resume();
    return serverInfo;
  }

  goStateless(): void {
    Object.assign(this.#headers, { "mcp-protocol-version": FIRST_STATELESS_REVISION, "mcp-method": "tools/list" });
    this.#meta = {
      "io.modelcontextprotocol/protocolVersion": FIRST_STATELESS_REVISION,
      "io.modelcontextprotocol/clientCapabilities": {},
      "io.modelcontextprotocol/clientInfo": this.#client,
    };
  }

  async *tools(): AsyncGenerator<JsonObject> {
    for (let page = 0, cursor: unknown; page < MAX_PAGES; page++) {
      const { tools, nextCursor } = await this.#ask("tools/list", { cursor, _meta: this.#meta });
      if (!Array.isArray(tools)) throw new Error("its answer has no list of tools");
      yield* tools.filter(isObject);
      if (typeof nextCursor !== "string") return;
      if (nextCursor === cursor) throw new Error("it gives the same page again and again");
      cursor = nextCursor;
    }
    throw new Error(`it has more than ${MAX_PAGES} pages of tools`);
  }

  /** It never fails. */
  async end(): Promise<void> {
    if (!this.hasSession) return;
    await this.#send({ method: "DELETE", headers: this.#headers })
      .then(({ body }) => body.resume())
      .catch(() => undefined);
  }

  async #ask(method: string, params: object): Promise<JsonObject> {
    const id = ++this.#lastId;
    const reply = await this.#post({ id, method, params });
    const { statusCode, headers, body } = reply;
    if (headers["mcp-session-id"]) this.#headers["mcp-session-id"] = String(headers["mcp-session-id"]);
    if (statusCode >= 300 || this.#stream) body.resume();
    if (statusCode >= 300) throw new Rejected(`it answered ${method} with ${statusCode}`);
    const events = this.#stream?.events ?? (isStream(reply) ? eventsOf(reply) : wholeOf(reply));
    for (let next = await events.next(); !next.done; next = await events.next()) {
      const message = messageIn(next.value.data);
      if (message?.id !== id || "method" in message) continue;
      if (isObject(message.result)) return message.result;
      const said = isObject(message.error) ? message.error.message : undefined;
      throw new Rejected(`it answered ${method} with the error ${JSON.stringify(String(said).slice(0, 200))}`);
    }
    throw new Rejected(`its answer to ${method} is not MCP`);
  }

  #post(message: object): Promise<Reply> {
    return this.#send({
      method: "POST",
      endpoint: this.#stream?.endpoint,
      headers: { ...this.#headers, "content-type": "application/json" },
      body: JSON.stringify({ jsonrpc: "2.0", ...message }),
    });
  }
}

function messageIn(text: string): JsonObject | undefined {
  try {
    const json: unknown = JSON.parse(text);
    return isObject(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

function isStream({ headers }: Reply): boolean {
  return String(headers["content-type"]).includes("event-stream");
}

async function* textOf({ body }: Reply): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let size = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_HELD_BYTES) throw new Error("its answer is larger than the limit of 16 MiB");
    yield decoder.decode(chunk, { stream: true });
  }
}

async function* eventsOf(reply: Reply): AsyncGenerator<EventSourceMessage, undefined> {
  const events: EventSourceMessage[] = [];
  const parser = createParser({ onEvent: (event) => events.push(event) });
  for await (const text of textOf(reply)) {
    parser.feed(text);
    yield* events.splice(0);
  }
}

async function* wholeOf(reply: Reply): AsyncGenerator<EventSourceMessage, undefined> {
  yield { data: (await Array.fromAsync(textOf(reply))).join("") };
}
