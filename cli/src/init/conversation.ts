import { createParser, type EventSourceMessage } from "eventsource-parser";
import { fetch, type Response } from "undici";
import { isObject, type Json, parseJson, valueAt } from "../connect/json.ts";

const MAX_REPLY_BYTES = 16 * 1024 * 1024;

/** The server answered, and not as this revision of MCP has it. Another may do. */
export class Rejected extends Error {}

/** Just enough of a client to list tools. The SDK's would not give their definitions as they are on the wire. */
export class Conversation {
  readonly headers: Record<string, string>;
  readonly #url: URL;
  readonly #signal: AbortSignal;
  /** Under HTTP+SSE. */
  #stream: { events: AsyncIterator<EventSourceMessage>; endpoint: URL } | undefined;
  #lastId = 0;

  constructor(url: URL, headers: Record<string, string>, signal: AbortSignal) {
    this.#url = url;
    this.#signal = signal;
    this.headers = { accept: "application/json, text/event-stream", ...headers };
  }

  async openStream(): Promise<void> {
    const response = await this.#send("GET", this.#url);
    if (!response.ok || !isStream(response))
      throw new Rejected(`it answered GET with ${response.status} and no stream`);
    const events = eventsOf(response);
    const { value: first } = await events.next();
    const endpoint = first?.event === "endpoint" ? URL.parse(first.data, this.#url.href) : null;
    if (!endpoint) throw new Rejected("its stream names no endpoint");
    // Whatever host it names, the credential goes only where the user sent it.
    const own = Object.assign(new URL(this.#url), { pathname: endpoint.pathname, search: endpoint.search });
    this.#stream = { events, endpoint: own };
  }

  async notify(method: string): Promise<void> {
    await (await this.#post({ method })).body?.cancel();
  }

  async ask(method: string, params: object): Promise<Json> {
    const id = ++this.#lastId;
    const response = await this.#post({ id, method, params });
    const session = response.headers.get("mcp-session-id");
    if (session) this.headers["mcp-session-id"] = session;
    if (!response.ok || this.#stream) await response.body?.cancel();
    if (!response.ok) throw new Rejected(`it answered ${method} with ${response.status}`);
    const events = this.#stream?.events ?? (isStream(response) ? eventsOf(response) : wholeOf(response));
    for (let next = await events.next(); !next.done; next = await events.next()) {
      const message = parseJson(next.value.data);
      if (!isObject(message) || message.id !== id || "method" in message) continue;
      if (isObject(message.result)) return message.result;
      throw new Rejected(
        `it answered ${method} with the error ${JSON.stringify(valueAt(message, "error", "message"))}`,
      );
    }
    throw new Rejected(`its answer to ${method} is not MCP`);
  }

  async end(): Promise<void> {
    if (this.headers["mcp-session-id"]) await this.#send("DELETE", this.#url).catch(() => undefined);
  }

  #post(message: object): Promise<Response> {
    return this.#send("POST", this.#stream?.endpoint ?? this.#url, JSON.stringify({ jsonrpc: "2.0", ...message }));
  }

  async #send(method: string, url: URL, body?: string): Promise<Response> {
    const headers = { ...this.headers, ...(body && { "content-type": "application/json" }) };
    const response = await fetch(url, { method, headers, body, redirect: "manual", signal: this.#signal });
    const { status } = response;
    if (status === 401 || status === 403)
      throw new Error(`it answered ${status}. Give the server's own address, or a credential with --header`);
    if (status >= 300 && status < 400)
      throw new Error(`it redirects to ${response.headers.get("location")}, and a sidecar follows no redirect`);
    return response;
  }
}

function isStream({ headers }: Response): boolean {
  return headers.get("content-type")?.includes("event-stream") ?? false;
}

async function* textOf({ body }: Response): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > MAX_REPLY_BYTES) throw new Error("its answer is larger than the limit of 16 MiB");
    yield decoder.decode(chunk, { stream: true });
  }
}

async function* eventsOf(response: Response): AsyncGenerator<EventSourceMessage, undefined> {
  const events: EventSourceMessage[] = [];
  const parser = createParser({ onEvent: (event) => events.push(event) });
  for await (const text of textOf(response)) {
    parser.feed(text);
    yield* events.splice(0);
  }
}

async function* wholeOf(response: Response): AsyncGenerator<EventSourceMessage> {
  yield { data: (await Array.fromAsync(textOf(response))).join("") };
}
