import type { Service } from "@scopeward/core";
import { valueAt } from "../../../output/json.ts";
import { ConnectError } from "../errors.ts";
import { type AuthenticatedClient, type HeaderFields, wasRejectedBeforeRunning } from "./authenticated-client.ts";
import { type Deliver, type JsonRpcPayload, packetOf, requestIdsOf } from "./messages.ts";
import { followNotifications } from "./notifications.ts";
import { postPacket, type RelayRequest } from "./post-packet.ts";

const INITIALIZED = "notifications/initialized";
const DELETE_TIMEOUT_MS = 2000;

/** The revisions up to 2025-11-25, which begin with `initialize`. */
export class SessionTransport {
  readonly #client: AuthenticatedClient;
  readonly #deliver: Deliver;
  readonly #stopped: AbortSignal;
  #initializeRequest: JsonRpcPayload | undefined;
  #headers: HeaderFields = {};
  #notifications: Service | undefined;
  /** Later messages wait for this, because a script writes all its lines at once. If it fails, they fail too. */
  #handshake: Promise<void> | undefined;

  constructor(client: AuthenticatedClient, deliver: Deliver, stopped: AbortSignal) {
    this.#client = client;
    this.#deliver = deliver;
    this.#stopped = stopped;
  }

  get hasBegun(): boolean {
    return this.#initializeRequest !== undefined;
  }

  async send(request: RelayRequest): Promise<void> {
    const { method } = request.packet.messages[0];
    if (method === "initialize") return this.#runHandshakeStep(() => this.#initialize(request));
    if (method === INITIALIZED) return this.#runHandshakeStep(() => this.#confirm(request));
    // Responses do not wait, because the handshake itself may be waiting for one.
    if (method !== undefined) await this.#handshake;
    const headers = this.#headers;
    try {
      await postPacket(this.#client, request, headers);
    } catch (error) {
      const isLost = wasRejectedBeforeRunning(error, 404) && "mcp-session-id" in headers;
      // Do not resend a response or a notification: it means nothing in a new session.
      if (!isLost || requestIdsOf(request.packet).length === 0) throw error;
      await this.#runHandshakeStep(() => this.#replace(headers));
      await postPacket(this.#client, request, this.#headers);
    }
  }

  async end(): Promise<void> {
    await this.#notifications?.stop();
    if (!("mcp-session-id" in this.#headers)) return;
    await this.#client
      .send({ method: "DELETE", headers: this.#headers, signal: AbortSignal.timeout(DELETE_TIMEOUT_MS) })
      .catch(() => undefined);
  }

  #runHandshakeStep(step: () => Promise<void>): Promise<void> {
    const queued = Promise.resolve(this.#handshake)
      .then(step)
      .finally(() => {
        if (this.#handshake === queued) this.#handshake = undefined;
      });
    this.#handshake = queued;
    return queued;
  }

  async #initialize(request: RelayRequest): Promise<void> {
    const { sessionId, result } = await postPacket(this.#client, request, {});
    const revision = valueAt(result, "protocolVersion");
    if (typeof revision !== "string") return;
    this.#initializeRequest = request.packet;
    this.#headers = { "mcp-protocol-version": revision, ...(sessionId && { "mcp-session-id": sessionId }) };
  }

  async #confirm(request: RelayRequest): Promise<void> {
    await postPacket(this.#client, request, this.#headers);
    await this.#notifications?.stop();
    this.#notifications = followNotifications(this.#client, this.#headers, this.#deliver);
  }

  /** Replaces a lost session by repeating the client's handshake. The client sees none of it. */
  async #replace(lost: HeaderFields): Promise<void> {
    if (this.#headers !== lost || !this.#initializeRequest) return;
    const silent = { deliver: (): void => undefined, signal: this.#stopped };
    try {
      await this.#initialize({ ...silent, packet: this.#initializeRequest });
      if (this.#headers === lost)
        throw new ConnectError("bad_reply", "The server lost the session, and refused a new one.");
      await this.#confirm({ ...silent, packet: packetOf({ method: INITIALIZED }) });
    } catch (error) {
      this.#headers = lost;
      throw error;
    }
  }
}
