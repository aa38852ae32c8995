import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { valueAt } from "../../../output/json.ts";
import { ConnectError } from "../errors.ts";
import { type AuthenticatedClient, type HeaderFields, wasRejectedBeforeRunning } from "./authenticated-client.ts";
import { type Deliver, MCP_META_PREFIX, packetOf } from "./messages.ts";
import { mirroredHeadersOf } from "./mirrored-headers.ts";
import { postPacket, type RelayRequest, type Reply } from "./post-packet.ts";

const HEADER_MISMATCH = -32020;
const MAX_PAGES = 64;
const ACKNOWLEDGED = "notifications/subscriptions/acknowledged";

/** The revisions from 2026-07-28 on, in which each request stands alone. */
export class StatelessTransport {
  readonly #client: AuthenticatedClient;
  /** By tool name. A schema says which arguments must also be sent as headers, which a stdio client does not know. */
  readonly #inputSchemas = new Map<unknown, unknown>();

  constructor(client: AuthenticatedClient) {
    this.#client = client;
  }

  async send(request: RelayRequest, revision: string): Promise<void> {
    const { method } = request.packet.messages[0];
    if (method === "tools/call") await this.#call(request, revision);
    else if (method === "subscriptions/listen") await this.#listen(request, revision);
    else await this.#plain(request, revision);
  }

  async #plain(request: RelayRequest, revision: string): Promise<Reply> {
    const [message] = request.packet.messages;
    const deliver: Deliver = (reply) => {
      const tools = message.method === "tools/list" && valueAt(reply.messages[0], "result", "tools");
      for (const tool of Array.isArray(tools) ? tools : [])
        this.#inputSchemas.set(valueAt(tool, "name"), valueAt(tool, "inputSchema"));
      request.deliver(reply);
    };
    return postPacket(this.#client, { ...request, deliver }, mirroredHeadersOf(message, revision));
  }

  async #call(request: RelayRequest, revision: string): Promise<void> {
    const [message] = request.packet.messages;
    const tool = valueAt(message, "params", "name");
    const headers = (): HeaderFields => mirroredHeadersOf(message, revision, this.#inputSchemas.get(tool));
    if (!this.#inputSchemas.has(tool)) await this.#listTools(request, revision);
    const sent = headers();
    try {
      await postPacket(this.#client, request, sent);
    } catch (error) {
      // The tool's schema may have changed. A server checks the headers before it runs anything.
      if (!wasRejectedBeforeRunning(error, 400) || error.error.code !== HEADER_MISMATCH) throw error;
      await this.#listTools(request, revision);
      if (isDeepStrictEqual(headers(), sent)) throw error;
      await postPacket(this.#client, request, headers());
    }
  }

  async #listTools({ packet: call, signal }: RelayRequest, revision: string): Promise<void> {
    const fields = Object.entries(Object(valueAt(call.messages[0], "params", "_meta")));
    const _meta = Object.fromEntries(fields.filter(([key]) => key.startsWith(MCP_META_PREFIX)));
    let cursor: unknown;
    for (let page = 0; page === 0 || (typeof cursor === "string" && page < MAX_PAGES); page++) {
      const packet = packetOf({ id: randomUUID(), method: "tools/list", params: { _meta, cursor } });
      const reply = await this.#plain({ packet, signal, deliver: () => undefined }, revision).catch(rethrowIfFatal);
      const next = valueAt(reply?.result, "nextCursor");
      if (next === cursor) return;
      cursor = next;
    }
  }

  /** The sidecar ends a subscription when its token expires, so resubscribe without telling the client. */
  async #listen(request: RelayRequest, revision: string): Promise<void> {
    for (let round = 0, hasExpired = true; hasExpired; round++) {
      const deliver: Deliver = (reply) => {
        const [message] = reply.messages;
        hasExpired = valueAt(message, "error", "data", "reason") === "token_expired";
        if (!hasExpired && (round === 0 || message.method !== ACKNOWLEDGED)) request.deliver(reply);
      };
      hasExpired = false;
      await this.#plain({ ...request, deliver }, revision);
    }
  }
}

/** A call can proceed without the tool list, but not without an approval or a connection. */
function rethrowIfFatal(error: unknown): undefined {
  if (error instanceof ConnectError && !error.details.mayHaveRun) throw error;
}
