import { setMaxListeners } from "node:events";
import { tryParseJson, valueAt } from "../../../output/json.ts";
import { printable } from "../../../output/terminal.ts";
import type { AuthenticatedClient } from "./authenticated-client.ts";
import {
  answeredIdsOf,
  type Deliver,
  errorOf,
  type JsonRpcPayload,
  markAnswered,
  packetOf,
  readPacket,
  requestIdsOf,
  revisionOf,
  ServerError,
} from "./messages.ts";
import { SessionTransport } from "./session.ts";
import { StatelessTransport } from "./stateless.ts";

const NOT_JSON = { code: -32700, message: "The line is not JSON." };
const NOT_A_MESSAGE = { code: -32600, message: "The line is not a JSON-RPC 2.0 message." };
const CLIENT_GONE = { code: -32603, message: "The client has closed its input, and cannot answer." };

interface Pending {
  packet: JsonRpcPayload;
  cancel: AbortController;
}

/** Forwards the client's messages concurrently, and ensures that each request gets exactly one response. */
export class Relay {
  /** Whether a request or its response could not be delivered. */
  hasFailed = false;
  readonly #write: Deliver;
  readonly #session: SessionTransport;
  readonly #stateless: StatelessTransport;
  readonly #stopped: AbortSignal;
  readonly #pending = new Map<Pending, Promise<void>>();
  /** The server's requests that the client has yet to answer. */
  readonly #serverRequests = new Set<unknown>();
  #hasInput = true;

  constructor(client: AuthenticatedClient, write: Deliver, stopped: AbortSignal) {
    setMaxListeners(0, stopped);
    this.#write = write;
    this.#stopped = stopped;
    this.#session = new SessionTransport(client, (packet) => this.#deliver(packet), stopped);
    this.#stateless = new StatelessTransport(client);
  }

  take(line: string): void {
    const packet = readPacket(line);
    if (packet) this.#start(packet);
    else this.#write(packetOf({ id: null, error: tryParseJson(line) === undefined ? NOT_JSON : NOT_A_MESSAGE }));
  }

  /** Waits for pending responses, after cancelling the requests that would never finish. */
  async finish(): Promise<void> {
    this.#hasInput = false;
    this.#declineServerRequests();
    this.#cancel(({ messages }) => messages[0].method === "subscriptions/listen");
    while (this.#pending.size > 0) await Promise.all(this.#pending.values());
    await this.#session.end();
  }

  #start(packet: JsonRpcPayload): void {
    const [message] = packet.messages;
    for (const id of answeredIdsOf(packet)) this.#serverRequests.delete(id);
    if (message.method === "notifications/cancelled") {
      const id = valueAt(message, "params", "requestId");
      this.#cancel((other) => other.messages.length === 1 && requestIdsOf(other).includes(id));
      // With no session, closing the request's stream is the whole cancellation.
      if (!this.#session.hasBegun) return;
    }
    const pending = { packet, cancel: new AbortController() };
    const forwarding = this.#forward(pending).finally(() => this.#pending.delete(pending));
    this.#pending.set(pending, forwarding);
  }

  async #forward({ packet, cancel }: Pending): Promise<void> {
    const signal = AbortSignal.any([cancel.signal, this.#stopped]);
    const unanswered = new Set(requestIdsOf(packet));
    const deliver: Deliver = (reply) => {
      for (const id of answeredIdsOf(reply)) markAnswered(unanswered, id);
      this.#deliver(reply);
    };
    const request = { packet, deliver, signal };
    const revision = revisionOf(packet);
    try {
      await (revision ? this.#stateless.send(request, revision) : this.#session.send(request));
    } catch (cause) {
      if (signal.aborted) return;
      const error = errorOf(cause);
      for (const id of unanswered) this.#write(packetOf({ id, error }));
      if (cause instanceof ServerError && unanswered.size > 0) return;
      console.error(printable(`${packet.messages[0].method ?? "An answer"} failed: ${error.message}`));
      this.hasFailed ||= unanswered.size > 0;
    }
  }

  #deliver(packet: JsonRpcPayload): void {
    this.#write(packet);
    for (const id of requestIdsOf(packet)) this.#serverRequests.add(id);
    if (!this.#hasInput) this.#declineServerRequests();
  }

  #declineServerRequests(): void {
    for (const id of this.#serverRequests) this.#start(packetOf({ id, error: CLIENT_GONE }));
  }

  #cancel(matches: (packet: JsonRpcPayload) => boolean): void {
    for (const { packet, cancel } of this.#pending.keys()) if (matches(packet)) cancel.abort();
  }
}
