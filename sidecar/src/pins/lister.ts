import { digestOfTool } from "@scopeward/core";
import { createParser, type EventSourceMessage } from "eventsource-parser";
import type { Dispatcher } from "undici";
import type { ProtectedServer } from "../feed/protected-server.ts";
import { FIRST_STATELESS_REVISION } from "../request/call.ts";
import { isObject, type JsonObject } from "../request/strict-json.ts";
import { MAX_HELD_BYTES } from "../rewriting/json-rewriter.ts";
import type { OwnRequest, Upstream } from "../upstream/upstream.ts";

const TIMEOUT_MS = 10_000;
const MAX_PAGES = 1000;
const CLIENT = { name: "scopeward-sidecar", version: "1" };
const HANDSHAKE = { protocolVersion: "2025-11-25", capabilities: {}, clientInfo: CLIENT };
const STATELESS = {
  "io.modelcontextprotocol/protocolVersion": FIRST_STATELESS_REVISION,
  "io.modelcontextprotocol/clientCapabilities": {},
  "io.modelcontextprotocol/clientInfo": CLIENT,
};

/** The server answered, with an error. */
class Rejected extends Error {}

/** The digests under which the server lists each tool: one, unless it lists a name twice. */
export async function listDigests(upstream: Upstream, server: ProtectedServer): Promise<Map<string, string[]>> {
  const conversation = new Conversation(upstream, server);
  try {
    const meta = await conversation.begin();
    const digests = new Map<string, string[]>();
    for (let page = 0, cursor: unknown; page < MAX_PAGES; page++) {
      const { tools, nextCursor } = await conversation.ask("tools/list", { cursor, _meta: meta });
      if (!Array.isArray(tools)) throw new Error("its answer has no list of tools");
      for (const tool of tools.filter(isObject))
        digests.set(String(tool.name), [...(digests.get(String(tool.name)) ?? []), digestOfTool(tool)]);
      if (typeof nextCursor !== "string") return digests;
      cursor = nextCursor;
    }
    throw new Error(`it has more than ${MAX_PAGES} pages of tools`);
  } finally {
    conversation.end();
  }
}

/** Just enough of a client for that. The SDK's would double the sidecar's size. */
class Conversation {
  readonly #upstream: Upstream;
  readonly #server: ProtectedServer;
  readonly #over = new AbortController();
  readonly #deadline = setTimeout(() => this.#over.abort(new Error("it did not answer in time")), TIMEOUT_MS).unref();
  readonly #headers: Record<string, string>;
  /** Under HTTP+SSE. */
  #stream: { events: AsyncIterator<EventSourceMessage>; endpoint: string } | undefined;
  #lastId = 0;

  constructor(upstream: Upstream, server: ProtectedServer) {
    this.#upstream = upstream;
    this.#server = server;
    const scopes = [...server.policy.scopes].join(" ");
    this.#headers = {
      accept: "application/json, text/event-stream",
      "x-scopeward-subject": "sidecar",
      "x-scopeward-scopes": scopes,
    };
  }

  /** Resolves to the `_meta` that each request needs, if the server has no handshake. */
  async begin(): Promise<object | undefined> {
    if (this.#server.isLegacySse) {
      const events = eventsOf((await this.#send({ method: "GET" })).body);
      const { pathname, search } = new URL(
        (await events.next()).value?.data ?? "",
        `http://server${this.#server.document.upstream.path}`,
      );
      this.#stream = { events, endpoint: pathname + search };
    }
    try {
      this.#headers["mcp-protocol-version"] = String(
        (await this.ask("initialize", HANDSHAKE)).protocolVersion ?? HANDSHAKE.protocolVersion,
      );
    } catch (error) {
      if (!(error instanceof Rejected)) throw error;
      Object.assign(this.#headers, { "mcp-protocol-version": FIRST_STATELESS_REVISION, "mcp-method": "tools/list" });
      return STATELESS;
    }
    await (await this.#post({ method: "notifications/initialized" })).body.dump();
    return undefined;
  }

  async ask(method: string, params: object): Promise<JsonObject> {
    const id = ++this.#lastId;
    const { statusCode, headers, body } = await this.#post({ id, method, params });
    if (headers["mcp-session-id"]) this.#headers["mcp-session-id"] = String(headers["mcp-session-id"]);
    if (statusCode >= 300 || this.#stream) await body.dump();
    if (statusCode >= 300) throw new Rejected(`it answered ${method} with ${statusCode}`);
    const events =
      this.#stream?.events ??
      (String(headers["content-type"]).includes("event-stream") ? eventsOf(body) : wholeOf(body));
    for (let next = await events.next(); !next.done; next = await events.next()) {
      const message = next.value.data.trimStart().startsWith("{") ? JSON.parse(next.value.data) : {};
      if (message.id !== id || "method" in message) continue;
      if (!isObject(message.result)) throw new Rejected(`it answered ${method} with an error`);
      return message.result;
    }
    throw new Error(`it did not answer ${method}`);
  }

  end(): void {
    const farewell = this.#headers["mcp-session-id"]
      ? this.#send({ method: "DELETE" }).then(({ body }) => body.dump())
      : Promise.resolve();
    void farewell
      .catch(() => undefined)
      .finally(() => {
        clearTimeout(this.#deadline);
        this.#over.abort();
      });
  }

  #post(message: object): Promise<Dispatcher.ResponseData> {
    return this.#send({
      method: "POST",
      endpoint: this.#stream?.endpoint,
      body: JSON.stringify({ jsonrpc: "2.0", ...message }),
    });
  }

  #send(request: Omit<OwnRequest, "headers" | "signal">): Promise<Dispatcher.ResponseData> {
    const headers = { ...this.#headers, ...(request.body && { "content-type": "application/json" }) };
    return this.#upstream.ask(this.#server, { ...request, headers, signal: this.#over.signal });
  }
}

async function* textOf(body: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > MAX_HELD_BYTES) throw new Error("its list is larger than the limit of 16 MiB");
    yield decoder.decode(chunk, { stream: true });
  }
}

async function* eventsOf(body: AsyncIterable<Buffer>): AsyncGenerator<EventSourceMessage> {
  const events: EventSourceMessage[] = [];
  const parser = createParser({ onEvent: (event) => events.push(event) });
  for await (const text of textOf(body)) {
    parser.feed(text);
    yield* events.splice(0);
  }
}

async function* wholeOf(body: AsyncIterable<Buffer>): AsyncGenerator<EventSourceMessage> {
  let data = "";
  for await (const text of textOf(body)) data += text;
  yield { data };
}
