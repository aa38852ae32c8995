import type { Service } from "@scopeward/core";
import { valueAt } from "../../../output/json.ts";
import { ConnectError } from "../errors.ts";
import { type AuthenticatedClient, type HeaderFields, wasRejectedBeforeRunning } from "./authenticated-client.ts";
import { type Deliver, type Packet, packetOf, requestIdsOf } from "./messages.ts";
import { followNotifications } from "./notifications.ts";
import { postPacket, type RelayRequest } from "./post-packet.ts";

const INITIALIZED = "notifications/initialized";
const DELETE_TIMEOUT_MS = 2000;

/** The revisions up to 2025-11-25, which begin with `initialize`. */
export class SessionTransport {
  readonly #channel: AuthenticatedClient;
  readonly #deliver: Deliver;
  readonly #stopped: AbortSignal;
  #greeting: Packet | undefined;
  #headers: HeaderFields = {};
  #notifications: Service | undefined;
  /** A script writes all its lines at once, and they must not overtake the handshake. They share its failure. */
  #handshake: Promise<void> | undefined;

  constructor(channel: AuthenticatedClient, deliver: Deliver, stopped: AbortSignal) {
    this.#channel = channel;
    this.#deliver = deliver;
    this.#stopped = stopped;
  }

  get hasBegun(): boolean {
    return this.#greeting !== undefined;
  }

  async send(errand: RelayRequest): Promise<void> {
    const { method } = errand.packet.messages[0];
    if (method === "initialize") return this.#inTurn(() => this.#initialize(errand));
    if (method === INITIALIZED) return this.#inTurn(() => this.#confirm(errand));
    // An answer may be one that the handshake itself waits for.
    if (method !== undefined) await this.#handshake;
    const headers = this.#headers;
    try {
      await postPacket(this.#channel, errand, headers);
    } catch (error) {
      const isLost = wasRejectedBeforeRunning(error, 404) && "mcp-session-id" in headers;
      // An answer or a notification means nothing to another session.
      if (!isLost || requestIdsOf(errand.packet).length === 0) throw error;
      await this.#inTurn(() => this.#replace(headers));
      await postPacket(this.#channel, errand, this.#headers);
    }
  }

  async end(): Promise<void> {
    await this.#notifications?.stop();
    if (!("mcp-session-id" in this.#headers)) return;
    await this.#channel
      .send({ method: "DELETE", headers: this.#headers, signal: AbortSignal.timeout(DELETE_TIMEOUT_MS) })
      .catch(() => undefined);
  }

  #inTurn(step: () => Promise<void>): Promise<void> {
    const turn = Promise.resolve(this.#handshake)
      .then(step)
      .finally(() => {
        if (this.#handshake === turn) this.#handshake = undefined;
      });
    this.#handshake = turn;
    return turn;
  }

  async #initialize(errand: RelayRequest): Promise<void> {
    const { sessionId, result } = await postPacket(this.#channel, errand, {});
    const revision = valueAt(result, "protocolVersion");
    if (typeof revision !== "string") return;
    this.#greeting = errand.packet;
    this.#headers = { "mcp-protocol-version": revision, ...(sessionId && { "mcp-session-id": sessionId }) };
  }

  async #confirm(errand: RelayRequest): Promise<void> {
    await postPacket(this.#channel, errand, this.#headers);
    await this.#notifications?.stop();
    this.#notifications = followNotifications(this.#channel, this.#headers, this.#deliver);
  }

  /** Repeats the client's handshake, of which the client hears nothing. */
  async #replace(lost: HeaderFields): Promise<void> {
    if (this.#headers !== lost || !this.#greeting) return;
    const unheard = { deliver: (): void => undefined, signal: this.#stopped };
    try {
      await this.#initialize({ ...unheard, packet: this.#greeting });
      if (this.#headers === lost)
        throw new ConnectError("bad_reply", "The server lost the session, and refused a new one.");
      await this.#confirm({ ...unheard, packet: packetOf({ method: INITIALIZED }) });
    } catch (error) {
      this.#headers = lost;
      throw error;
    }
  }
}
