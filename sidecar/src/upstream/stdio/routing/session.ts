import { randomUUID } from "node:crypto";
import type { CachedToken } from "../../../authn/authenticator.ts";
import { scalarOf } from "../../../mcp/client/json-slices.ts";
import type { RequestMemory } from "../../../platform/memory/request-memory.ts";
import { Refusal } from "../../../platform/refusal.ts";
import { errorAnswer, INTERNAL_ERROR, type RpcMessage, replaceSlices } from "../process/message.ts";
import type { ServerProcess } from "../process/server-process.ts";
import type { Exchange, Reply } from "./exchange.ts";

/** A process's requests that the client has not answered. Past this many, a new one gets an error. */
const MAX_SERVER_REQUESTS = 64;
const MAX_WAITING_BYTES = 16 * 1024;
const URI_OVERHEAD_BYTES = 64;

/** A caller's request that a process is working on. */
export interface OpenCall {
  readonly session: Session;
  readonly sentAt: number;
  /** When it was sent, or last reported progress. */
  readonly activeAt: number;
  /** The process has not answered it, and is expected to. */
  readonly isRunning: boolean;
  /** It is a `subscriptions/listen`, which has no end of its own. */
  readonly isSubscription: boolean;
  /** The id that the caller gave it, as JSON. */
  readonly callerId: Buffer;
  readonly process: ServerProcess;
  /** Whether the token that it was made with still allows it. */
  isStillAllowed(): boolean;
  /** Passes on a notification or a request. Returns false if the response cannot carry it. */
  send(message: RpcMessage, json: Buffer): boolean;
  /** Begins the response, so that it can be kept alive. */
  openEvents(): void;
  /** Tells the process to stop, and ends the response: with the refusal, or with no answer. */
  cancel(refusal?: Refusal): void;
}

/** Receives the notifications that belong to no call. */
export interface Listener {
  readonly exchange: Exchange;
  /** The resources that a stateless client subscribed to with it. */
  readonly uris?: readonly string[];
  /** Returns false if it does not want this one. */
  notify(message: RpcMessage): boolean;
}

export interface SessionOptions {
  id: string;
  /** Absent for the sidecar's own sessions. */
  token: CachedToken | undefined;
  isStateless: boolean;
  /** The params with which a process is initialized for it. */
  handshake: Buffer;
  memory: RequestMemory;
}

/** One MCP session. A caller's stateless requests are grouped into one too, which the caller never sees. */
export class Session {
  readonly id: string;
  /** Secret, so that no caller can send a progress token that leads to another's session. */
  readonly progressPrefix = randomUUID();
  readonly isStateless: boolean;
  readonly handshake: Buffer;
  readonly memory: RequestMemory;
  /** The token of its latest request. */
  token: CachedToken | undefined;
  activeAt = performance.now();
  /** How many of its requests wait for a process to start. */
  waitingCount = 0;
  hasEnded = false;
  /** In the order in which they were sent. */
  readonly calls = new Set<OpenCall>();
  readonly listeners = new Set<Listener>();
  readonly subscriptions = new Set<string>();
  /** The streams that the client may resume, by their id. */
  readonly streams = new Map<string, { resume(exchange: Exchange, lastNumber: number): boolean }>();
  /** By the id that the client was given. */
  readonly #serverRequests = new Map<number, { process: ServerProcess; id: Buffer }>();
  /** Requests that came while the client had no stream open. Many servers ask for roots right after the handshake. */
  #waiting: Buffer[] = [];
  /** The ids of calls that were cancelled while they waited for a process. */
  readonly #earlyCancellations = new Set<unknown>();
  #lastServerRequestId = 0;
  #lastStreamId = 0;

  constructor({ id, token, isStateless, handshake, memory }: SessionOptions) {
    this.id = id;
    this.token = token;
    this.isStateless = isStateless;
    this.handshake = handshake;
    this.memory = memory;
  }

  get subject(): string {
    return this.memory.subject;
  }

  /** The latest first. */
  get runningCalls(): OpenCall[] {
    return [...this.calls].filter(({ isRunning }) => isRunning).reverse();
  }

  /** Counts bytes that outlast their HTTP request against the subject. Returns false if the memory budget has no room. */
  tryToHold(bytes: number): boolean {
    try {
      this.memory.take(bytes);
      return true;
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    }
  }

  /** Stateless calls may share an id, and then none is cancelled. */
  cancelCall(id: unknown): void {
    const calls = [...this.calls].filter(({ callerId }) => scalarOf(callerId) === id);
    if (calls.length === 1) calls[0]?.cancel();
    else if (this.#earlyCancellations.size < this.waitingCount) this.#earlyCancellations.add(id);
  }

  takeEarlyCancellation(id: Buffer): boolean {
    return this.#earlyCancellations.size > 0 && this.#earlyCancellations.delete(scalarOf(id));
  }

  nextStreamId(): string {
    return String(++this.#lastStreamId);
  }

  /** Throws a Refusal if the memory budget has no room for it. */
  subscribe(uri: string): void {
    if (this.subscriptions.has(uri)) return;
    this.memory.take(uri.length + URI_OVERHEAD_BYTES);
    this.subscriptions.add(uri);
  }

  unsubscribe(uri: string): void {
    if (this.subscriptions.delete(uri)) this.memory.free(uri.length + URI_OVERHEAD_BYTES);
  }

  addListener(listener: Listener): void {
    this.listeners.add(listener);
    listener.exchange.whenAborted(() => this.listeners.delete(listener));
    listener.exchange.openEvents();
  }

  /** Sends a notification that belongs to no call. A stateless caller gets it only if it has subscribed. */
  notify(message: RpcMessage): void {
    if (this.isStateless) for (const listener of this.listeners) listener.notify(message);
    else if (!this.#sendOnStream(message.json)) this.#sendWithCall(message, message.json);
  }

  /** Sends a message that one of the running calls has probably caused. */
  sendRelated(message: RpcMessage, json = message.json): boolean {
    return this.#sendWithCall(message, json) || this.#sendOnStream(json);
  }

  /** Passes a process's request to the client, under an id that is unique in the session. */
  sendRequest(process: ServerProcess, request: RpcMessage, id: Buffer): void {
    const clientId = ++this.#lastServerRequestId;
    const json = replaceSlices(request.json, [id, String(clientId)]);
    const isSent =
      this.#serverRequests.size < MAX_SERVER_REQUESTS && (this.sendRelated(request, json) || this.#sendLater(json));
    // The id is copied, because a slice would keep the whole line in memory.
    if (isSent) this.#serverRequests.set(clientId, { process, id: Buffer.from(id) });
    else
      process.tryToWrite(
        errorAnswer(id, INTERNAL_ERROR, "The client has no stream open, or too many requests to answer."),
      );
  }

  /** Passes the client's response to the process that asked. A response to no request of this session is dropped. */
  sendResponse(response: RpcMessage, clientId: number): void {
    const request = this.#serverRequests.get(clientId);
    this.#serverRequests.delete(clientId);
    request?.process.write(replaceSlices(response.json, [response.id, request.id]));
  }

  /** Forgets a request that its process has cancelled, and returns the id that the client has for it. */
  withdrawRequest(process: ServerProcess, id: Buffer): number | undefined {
    const found = this.#serverRequests.entries().find(([, one]) => one.process === process && one.id.equals(id));
    if (found) this.#serverRequests.delete(found[0]);
    return found?.[0];
  }

  sendWaitingRequests(reply: Reply): void {
    if (this.#waiting.length > 0) this.#waiting = this.#waiting.filter((json) => !reply.send(json));
  }

  end(cause: Refusal): void {
    this.hasEnded = true;
    for (const call of [...this.calls]) call.cancel(cause);
    for (const { exchange } of [...this.listeners]) {
      if (this.isStateless) exchange.fail(cause);
      else exchange.end();
    }
    for (const { process, id } of this.#serverRequests.values())
      process.tryToWrite(errorAnswer(id, INTERNAL_ERROR, "The client's session has ended."));
    this.memory.release();
  }

  #sendWithCall(message: RpcMessage, json: Buffer): boolean {
    return this.runningCalls.some((call) => call.send(message, json));
  }

  /** A client may open several GET streams, and each message must go on only one. */
  #sendOnStream(json: Buffer): boolean {
    return !this.isStateless && ([...this.listeners].at(-1)?.exchange.send(json) ?? false);
  }

  #sendLater(json: Buffer): boolean {
    const fits = this.#waiting.reduce((sum, { length }) => sum + length, json.length) <= MAX_WAITING_BYTES;
    if (fits) this.#waiting.push(json);
    return fits;
  }
}
