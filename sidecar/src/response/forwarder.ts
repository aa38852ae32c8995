import type { IncomingHttpHeaders, ServerResponse } from "node:http";
import type { Permit } from "../authz/authorizer.ts";
import { normalized } from "../mcp/normalize/normalize.ts";
import type { Services } from "../pipeline/services.ts";
import type { RequestMemory } from "../platform/memory/request-memory.ts";
import { Refusal } from "../platform/refusal.ts";
import type { ResolvedCall } from "../sessions/resolve-handles.ts";
import { requestHeadersOf } from "../upstream/headers.ts";
import type { UpstreamRequest } from "../upstream/local-http.ts";
import type { ReplyContext } from "./context.ts";
import type { LegacyStream } from "./legacy-stream.ts";
import { Relay, type RelayOwner, type ResponsePlan } from "./relay.ts";
import { planResponse } from "./response-plan.ts";

export interface DeliveryOrder {
  permit: Permit;
  resolved: ResolvedCall;
  context: ReplyContext;
  query: string;
  memory: RequestMemory;
  /** The session's own pod is gone. This one can serve it only if the server shares its sessions. */
  isOrphan: boolean;
  /** The stream that this request opens, or on which its answer comes. */
  legacyStream: LegacyStream | undefined;
}

/** Takes a permitted call to the MCP server in this pod, and its reply back. */
export class Forwarder implements RelayOwner {
  readonly response: ServerResponse;
  readonly memory: RequestMemory;
  readonly fail: RelayOwner["fail"];
  relay!: Relay;
  readonly #services: Services;
  readonly #context: ReplyContext;
  readonly #legacyStream: LegacyStream | undefined;
  readonly #session: "none" | "own" | "orphan";
  /** Until the server answers. A reply can last for hours, and the body is not needed again. */
  #request: UpstreamRequest | undefined;

  constructor(services: Services, response: ServerResponse, order: DeliveryOrder, fail: RelayOwner["fail"]) {
    const { permit, resolved, context, query, isOrphan, legacyStream } = order;
    const { server } = permit.auth;
    const { method = "", headers } = response.req;
    this.response = response;
    this.memory = order.memory;
    this.fail = fail;
    this.#services = services;
    this.#context = context;
    this.#legacyStream = legacyStream;
    this.#session = resolved.session ? (isOrphan ? "orphan" : "own") : "none";
    this.#request = {
      permit,
      method,
      query,
      endpoint: server.isLegacySse ? resolved.session?.raw : undefined,
      headers: requestHeadersOf(headers, permit, resolved),
    };
    this.#send(this.#request);
  }

  plan(status: number, headers: IncomingHttpHeaders): ResponsePlan | undefined {
    const request = this.#request as UpstreamRequest;
    const respelt = this.#services.upstream.respell(request, status, headers.location);
    this.#request = respelt;
    if (respelt) return void this.#send(respelt);
    // Many servers say 400 for a session that they do not know, on which a client does not start another.
    if (this.#session === "orphan" && status === 400) throw new Refusal("session_not_found");
    const { auth, call, linked } = request.permit;
    const { connector } = auth.server.document;
    if (connector && status === 401) throw this.#services.accounts.rejected(this.#context.token, auth, call, linked);
    // Some servers repeat a request's headers.
    if (connector) delete headers[connector.header];
    if (status >= 400) this.#legacyStream?.forget(call);
    return planResponse(status, headers, {
      context: this.#context,
      messages: call.messages,
      mayAwaitEndpoint: auth.server.isLegacySse || this.#mayBeLegacyClient,
      isLegacyPost: request.endpoint !== undefined,
      hasSession: this.#session !== "none",
      mayKeep: (bytes) => this.memory.hasRoomToSpare(bytes),
      onEndpoint: (sealed) => this.#listAsLegacyStream(sealed),
    });
  }

  /** A client of Streamable HTTP has agreed on a revision by the time of its GET. */
  get #mayBeLegacyClient(): boolean {
    const { method, headers } = this.response.req;
    return method === "GET" && this.#session === "none" && headers["mcp-protocol-version"] === undefined;
  }

  #send(request: UpstreamRequest): void {
    this.relay = new Relay(this);
    this.relay.begin((relay) =>
      normalized(relay, this.memory, (handler) => this.#services.upstream.send(request, handler)),
    );
  }

  #listAsLegacyStream(sealed: string): void {
    const { legacyStreams } = this.#services;
    const stream = this.#legacyStream;
    if (!stream) return;
    stream.relay = this.relay;
    this.#context.onAnswer = (id) => void stream.awaited.delete(id);
    legacyStreams.set(sealed, stream);
    this.response.once("close", () => legacyStreams.get(sealed) === stream && legacyStreams.delete(sealed));
  }
}
