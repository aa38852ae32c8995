import type { IncomingHttpHeaders, ServerResponse } from "node:http";
import type { Permit } from "../authz/authorizer.ts";
import { type Accounts, linkFor } from "../connected-accounts/accounts.ts";
import { normalized } from "../mcp/normalize/normalize.ts";
import type { RequestMemory } from "../platform/memory/request-memory.ts";
import { Refusal } from "../platform/refusal.ts";
import type { ResolvedCall } from "../sessions/resolve-handles.ts";
import type { SessionRegistry } from "../sessions/session-registry.ts";
import { requestHeadersOf } from "../upstream/headers.ts";
import type { Upstream, UpstreamRequest } from "../upstream/upstream.ts";
import type { ResponseContext } from "./context.ts";
import type { LegacyStream } from "./legacy-stream.ts";
import { Relay, type RelayOwner } from "./relay.ts";
import { planResponse, type ResponsePlan } from "./response-plan.ts";
import { isChallenge, screenResponse } from "./upstream-response.ts";

export interface ForwarderDependencies {
  upstream: Upstream;
  accounts: Accounts;
  sessions: SessionRegistry;
  /** The open HTTP+SSE streams, by the sealed endpoint that each gave to its client. */
  legacyStreams: Map<string, LegacyStream>;
}

export interface CallToForward {
  readonly response: ServerResponse;
  readonly query: string;
  readonly memory: RequestMemory;
  readonly resolved: ResolvedCall;
  readonly context: ResponseContext;
  /** For HTTP+SSE, the stream that this request opens, or on which its answer comes. */
  readonly legacyStream: LegacyStream | undefined;
}

/** Sends a permitted call to the MCP server, and relays the response to the caller. */
export class Forwarder implements RelayOwner {
  readonly response: ServerResponse;
  readonly memory: RequestMemory;
  readonly fail: RelayOwner["fail"];
  readonly relay: Relay;
  readonly #dependencies: ForwarderDependencies;
  readonly #context: ResponseContext;
  readonly #legacyStream: LegacyStream | undefined;
  /** An orphan's own pod is gone. This pod can serve it only if the server's replicas share their sessions. */
  readonly #session: "none" | "own" | "orphan";
  /** Dropped when the response begins: it holds the request's body, and a response can last for hours. */
  #request: UpstreamRequest | undefined;

  constructor(dependencies: ForwarderDependencies, call: CallToForward, permit: Permit, fail: RelayOwner["fail"]) {
    const { response, query, memory, resolved, context, legacyStream } = call;
    const { session } = resolved;
    const { method = "", headers } = response.req;
    this.response = response;
    this.memory = memory;
    this.fail = fail;
    this.#dependencies = dependencies;
    this.#context = context;
    this.#legacyStream = legacyStream;
    this.#session = session ? (session.pod === dependencies.sessions.pod ? "own" : "orphan") : "none";
    const endpoint = permit.auth.server.isLegacySse ? session?.raw : undefined;
    this.#request = {
      permit,
      token: context.token,
      sessionId: session?.raw,
      method,
      query,
      endpoint,
      headers: requestHeadersOf(headers, permit, resolved),
    };
    this.relay = new Relay(this);
    this.#send(this.#request);
  }

  plan(status: number, given: IncomingHttpHeaders): ResponsePlan {
    const { permit, endpoint } = this.#request as UpstreamRequest;
    this.#request = undefined;
    // Many servers answer 400 for an unknown session. A client starts a new session only after a 404.
    if (this.#session === "orphan" && status === 400) throw new Refusal("session_not_found");
    const { auth, call, linked } = permit;
    const { document } = auth.server;
    // A refresh cannot add a scope, so a 403 leads to the link only for a person who has linked no account.
    if (document.connector && isChallenge(document, status, given) && (status === 401 || !linked?.credential))
      throw this.#dependencies.accounts.rejected(this.#context.token, auth, call, linked);
    const relinkUrl = status === 403 && linked?.credential ? linkFor(linked) : undefined;
    const headers = screenResponse(document, call.messages, status, given, relinkUrl);
    if (status >= 400) this.#legacyStream?.forget(call);
    return planResponse(status, headers, {
      context: this.#context,
      messages: call.messages,
      mayAwaitEndpoint: auth.server.isLegacySse || this.#mayBeLegacyClient,
      isLegacyPost: endpoint !== undefined,
      isRemote: document.upstream.kind === "remote",
      hasSession: this.#session !== "none",
      mayBuffer: (bytes) => this.memory.allowsOptionalBuffering(bytes),
      onEndpoint: (sealed) => this.#registerLegacyStream(sealed),
    });
  }

  /** A Streamable HTTP client has negotiated a protocol version before its GET. An HTTP+SSE client has not. */
  get #mayBeLegacyClient(): boolean {
    const { method, headers } = this.response.req;
    return method === "GET" && this.#session === "none" && headers["mcp-protocol-version"] === undefined;
  }

  #send(request: UpstreamRequest): void {
    const { upstream } = this.#dependencies;
    this.relay.begin((relay) => normalized(relay, this.memory, (handler) => upstream.send(request, handler)));
  }

  #registerLegacyStream(sealed: string): void {
    const { legacyStreams } = this.#dependencies;
    const stream = this.#legacyStream;
    if (!stream) return;
    stream.relay = this.relay;
    this.#context.onAnswer = (id) => void stream.awaited.delete(id);
    legacyStreams.set(sealed, stream);
    this.response.once("close", () => legacyStreams.get(sealed) === stream && legacyStreams.delete(sealed));
  }
}
