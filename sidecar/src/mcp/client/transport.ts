import { randomInt } from "node:crypto";
import { addAbortSignal } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { InternalRequest, InternalResponse } from "../../platform/http-client/internal-request.ts";
import type { ServerEvent } from "./event-parser.ts";
import { type Message, messagesIn, Rejected, responseTo, resultOf } from "./messages.ts";
import { eventsOf, isEventStream, TooLarge } from "./response-reader.ts";

/** How long to wait for an optional response. Some servers send a stream's headers only with its first event. */
const GRACE_MS = 100;
/** After this long with no answer, the server may be waiting for a response or a GET stream from this client. */
const STALL_MS = 500;
const DELETE_MS = 2000;
const DEFAULT_RETRY_MS = 250;
const MIN_RETRY_MS = 10;
const MAX_FAILED_RESUMPTIONS = 2;
const MAX_RESPONSES_AT_ONCE = 16;

/** An `endpoint` is a path and a query, on the server's own host. */
export type Send = (request: InternalRequest) => Promise<InternalResponse>;

export interface TransportOptions {
  send: Send;
  /** The deadline. A request fails with its abort reason. */
  signal: AbortSignal;
  /** See `eventsOf`. */
  onLargeResponse?: () => void;
}

interface Pending extends PromiseWithResolvers<Message> {
  id: string | number;
  method: string;
  body: object;
  /** Aborted once the request has its answer, or has failed. */
  signal: AbortSignal;
  isStalled?: true;
}

/** How far an event stream has been read. */
interface Position {
  lastEventId?: string;
  retryMs?: number;
}

/** The client's side of Streamable HTTP and of HTTP+SSE, for one request at a time. */
export class Transport {
  readonly headers: Record<string, string> = {};
  readonly #options: TransportOptions;
  readonly #hasNumericIds: boolean;
  readonly #closing = new AbortController();
  readonly #signal: AbortSignal;
  #pending: Pending | undefined;
  /** Under HTTP+SSE. */
  #endpoint: string | undefined;
  #mayOpenStream = false;
  /** The GET stream. `ended` resolves to the cause. */
  #stream: { opened: Promise<boolean>; ended: Promise<unknown> } | undefined;
  /** Responses that are sent only if a request stalls. */
  readonly #deferred: object[] = [];
  #responding = 0;

  constructor(options: TransportOptions, hasNumericIds: boolean) {
    this.#options = options;
    this.#hasNumericIds = hasNumericIds;
    this.#signal = AbortSignal.any([options.signal, this.#closing.signal]);
  }

  get hasSession(): boolean {
    return "mcp-session-id" in this.headers;
  }

  /** Starts HTTP+SSE. `path` is the stream's path, which is the base URL for the server's `endpoint` event. */
  async openLegacyStream(path: string): Promise<void> {
    const response = await this.#get({}, this.#signal);
    const named = Promise.withResolvers<true>();
    const reading = this.#read(response, {}, this.#signal, ({ type, data }) => {
      const endpoint = type === "endpoint" ? URL.parse(data.toString().trim(), `http://server${path}`) : null;
      // The path of a URL such as `x:@host` has no leading slash. Appended to an origin, it would change the host
      // (SSRF).
      if (!endpoint?.pathname.startsWith("/")) return;
      this.#endpoint = endpoint.pathname + endpoint.search;
      named.resolve(true);
    });
    this.#stream = { opened: named.promise, ended: reading.catch((error) => error) };
    if (!(await Promise.race([named.promise, reading]))) throw new Rejected("its stream names no endpoint");
  }

  /** After a handshake, the server may send requests and answers on a GET stream. With no session that is rare. */
  async allowStream(): Promise<void> {
    this.#mayOpenStream = true;
    if (this.hasSession) await this.#openStream();
  }

  /** Resolves to the result, as a slice of JSON. */
  async request(method: string, params: object, deadline?: AbortSignal): Promise<Buffer> {
    const done = new AbortController();
    const signal = AbortSignal.any([this.#signal, done.signal, ...(deadline ? [deadline] : [])]);
    signal.throwIfAborted();
    // Random, since a bridge to one stdio process may send each answer to all of its clients.
    const number = randomInt(2 ** 24, 2 ** 31);
    const id = this.#hasNumericIds ? number : String(number);
    const pending: Pending = { ...Promise.withResolvers<Message>(), id, method, body: { id, method, params }, signal };
    this.#pending = pending;
    // Node keeps a combined signal alive, and with it the answer, for as long as it has a listener.
    signal.addEventListener("abort", () => pending.reject(signal.reason), { once: true });
    const stalled = setTimeout(() => this.#onStall(pending), STALL_MS);
    this.#sendAndRead(pending).catch(pending.reject);
    try {
      return resultOf(await pending.promise, method);
    } finally {
      this.#pending = undefined;
      clearTimeout(stalled);
      done.abort();
    }
  }

  /**
   * Sends a notification or a response. It never rejects, because a server that refuses one may still list its tools.
   */
  async notify(message: object): Promise<void> {
    await this.#post(message).then(discard, () => undefined);
  }

  /** Ends the session. It never rejects. */
  async close(): Promise<void> {
    this.#closing.abort();
    if (!this.hasSession) return;
    const signal = AbortSignal.timeout(DELETE_MS);
    const headers = { ...this.headers, accept: "application/json, text/event-stream" };
    await withinGracePeriod(this.#options.send({ method: "DELETE", headers, signal }).then(discard, () => undefined));
  }

  /** Sends the request, and throws once its answer can no longer come. */
  async #sendAndRead(pending: Pending): Promise<void> {
    const { method, signal } = pending;
    const response = await this.#post(pending.body);
    const { statusCode: status, headers } = response;
    if (status >= 300) {
      discard(response);
      throw new Rejected(`it answered ${method} with ${status}`, { status });
    }
    if (headers["mcp-session-id"]) this.headers["mcp-session-id"] = String(headers["mcp-session-id"]);
    if (this.#endpoint || status === 202) discard(response);
    else await this.#readAnswer(response, pending);
    if (this.#pending !== pending || signal.aborted) return;
    if (this.#endpoint || status === 202 || isEventStream(response)) {
      await this.#retryWithStream(pending);
      const cause = await this.#stream?.ended;
      if (cause instanceof TooLarge) throw cause;
    }
    throw new Rejected(`its answer to ${method} is not MCP`);
  }

  async #readAnswer(response: InternalResponse, pending: Pending): Promise<void> {
    let withOtherId: Message | undefined;
    await this.#follow(response, pending.signal, false, (message) => {
      withOtherId ??= message;
    });
    // The response to a POST can only answer that request, so accept any id, as the Python SDK does.
    if (withOtherId) this.#deliver(pending, withOtherId);
  }

  /** What the server sent while no GET stream was open is lost, so the request is sent again. */
  async #retryWithStream(pending: Pending): Promise<void> {
    if (!this.#mayOpenStream || this.#stream) return;
    const isRefused = (await this.#openStream()) === false;
    if (!isRefused && this.#pending === pending) await this.#sendAndRead(pending);
  }

  /** Resolves to whether the GET stream opened, or to undefined if the server has not responded yet. */
  #openStream(): Promise<boolean | undefined> {
    if (!this.#stream) {
      const response = this.#get({}, this.#signal);
      this.#stream = {
        opened: response.then(Boolean, () => false),
        ended: response.then((opened) => this.#follow(opened, this.#signal, true)).catch((error) => error),
      };
    }
    return withinGracePeriod(this.#stream.opened);
  }

  /**
   * Reads a stream, and resumes it when it ends or breaks. A POST's stream can be resumed only if it sent an event id.
   */
  async #follow(
    first: InternalResponse,
    signal: AbortSignal,
    isGet: boolean,
    onOtherId?: (message: Message) => void,
  ): Promise<void> {
    const position: Position = {};
    let response: InternalResponse | undefined = first;
    for (let failures = 0; failures < MAX_FAILED_RESUMPTIONS; failures = response ? 0 : failures + 1) {
      const broken =
        response && (await this.#read(response, position, signal, undefined, onOtherId).catch((error) => error));
      const isResumable = (isGet || position.lastEventId) && !(broken instanceof TooLarge);
      if (broken && !isResumable) throw broken;
      if (!isResumable) return;
      await sleep(Math.max(position.retryMs ?? DEFAULT_RETRY_MS, MIN_RETRY_MS), undefined, { signal });
      response = await this.#get(position, signal).catch(() => undefined);
    }
  }

  async #read(
    response: InternalResponse,
    position: Position,
    signal: AbortSignal,
    onOtherEvent?: (event: ServerEvent) => void,
    onOtherId?: (message: Message) => void,
  ): Promise<void> {
    addAbortSignal(signal, response.body);
    for await (const event of eventsOf(response, this.#options.onLargeResponse)) {
      position.lastEventId = event.id || position.lastEventId;
      position.retryMs = event.retryMs ?? position.retryMs;
      if (event.type !== "message") onOtherEvent?.(event);
      else for (const message of messagesIn(event.data)) this.#receive(message, onOtherId);
    }
  }

  #receive(message: Message, onOtherId?: (message: Message) => void): void {
    const pending = this.#pending;
    if (message.method !== undefined) this.#respond(message);
    else if (pending && String(message.id) === String(pending.id)) this.#deliver(pending, message);
    else onOtherId?.(message);
  }

  #deliver(pending: Pending, answer: Message): void {
    if (this.#pending === pending) this.#pending = undefined;
    pending.resolve(answer);
  }

  #respond(request: Message): void {
    if ((request.id ?? null) === null || this.#deferred.length + this.#responding >= MAX_RESPONSES_AT_ONCE) return;
    // Under HTTP+SSE, a shared bridge may have meant this request for a caller. Answer it only if our own request
    // stalls.
    const mayBeForCaller = this.#endpoint && request.method !== "ping" && !this.#pending?.isStalled;
    if (mayBeForCaller) this.#deferred.push(responseTo(request));
    else void this.#sendResponse(responseTo(request));
  }

  async #sendResponse(response: object): Promise<void> {
    this.#responding++;
    await this.notify(response);
    this.#responding--;
  }

  #onStall(pending: Pending): void {
    pending.isStalled = true;
    for (const response of this.#deferred.splice(0)) void this.#sendResponse(response);
    this.#retryWithStream(pending).catch(pending.reject);
  }

  #post(message: object): Promise<InternalResponse> {
    return this.#options.send({
      method: "POST",
      endpoint: this.#endpoint,
      headers: { ...this.headers, accept: "application/json, text/event-stream", "content-type": "application/json" },
      body: JSON.stringify({ jsonrpc: "2.0", ...message }),
      signal: this.#signal,
    });
  }

  async #get({ lastEventId }: Position, signal: AbortSignal): Promise<InternalResponse> {
    const headers = {
      ...this.headers,
      accept: "text/event-stream",
      ...(lastEventId && { "last-event-id": lastEventId }),
    };
    const response = await this.#options.send({ method: "GET", headers, signal });
    const { statusCode: status } = response;
    if (status < 300 && isEventStream(response)) return response;
    discard(response);
    throw new Rejected(`it answered GET with ${status} and no stream`, status < 300 ? {} : { status });
  }
}

/** Drains the body and does not destroy it, because a server may stop its work when a client disconnects. */
function discard({ body }: InternalResponse): void {
  body.resume();
}

function withinGracePeriod<T>(promise: Promise<T>): Promise<T | undefined> {
  return Promise.race([promise, sleep(GRACE_MS, undefined)]);
}
