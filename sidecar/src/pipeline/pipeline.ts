import { randomUUID } from "node:crypto";
import type { ServerResponse } from "node:http";
import { givenRequestId, PEER, type ToolCall, WHO_ANSWERS } from "@scopeward/core";
import type { RequestInfo } from "../audit/recorder.ts";
import type { AuthContext, CachedToken } from "../authn/authenticator.ts";
import type { Permit } from "../authz/authorizer.ts";
import { HeldCall } from "../authz/held-call.ts";
import { takeChoice } from "../connected-accounts/argument.ts";
import { LIST_ACCOUNTS, listAccounts } from "../connected-accounts/tools.ts";
import type { ProtectedResource } from "../control-plane/protected-server.ts";
import { declaredLengthOf } from "../mcp/request/body.ts";
import { withoutByteOrderMark } from "../mcp/request/byte-order-mark.ts";
import {
  type Call,
  labelOf,
  NO_MESSAGES,
  type ReplyTo,
  readCall,
  replyToOf,
  toolCallsIn,
} from "../mcp/request/call.ts";
import type { IncomingRequest } from "../mcp/request/incoming-request.ts";
import { withLazyArguments } from "../mcp/request/lazy-arguments.ts";
import { isPlainJson } from "../mcp/request/media-type.ts";
import { checkMirroredHeaders } from "../mcp/request/mirrored-headers.ts";
import { parseStrictJson } from "../mcp/request/strict-json.ts";
import type { Remove } from "../platform/active-list.ts";
import { RequestMemory } from "../platform/memory/request-memory.ts";
import { Refusal, refusalOf, unlessRefused } from "../platform/refusal.ts";
import { ReplyContext } from "../response/context.ts";
import { Forwarder } from "../response/forwarder.ts";
import { LegacyStream } from "../response/legacy-stream.ts";
import { Relay } from "../response/relay.ts";
import { planPeerResponse } from "../response/response-plan.ts";
import { checkStillOwn, type ResolvedCall, resolveHandles } from "../sessions/resolve-handles.ts";
import { PeerGone } from "../upstream/peers.ts";
import { answerBeside, answerJson, answerWhoAnswers } from "./discovery.ts";
import { endWith, recordFailure } from "./failure.ts";
import { type InFlightAuth, reauthorize } from "./reauthorize.ts";
import { routeOf } from "./route.ts";
import type { Services } from "./services.ts";
import { RequestSpan } from "./span.ts";

/**
 * One request and its reply: route, authenticate, read, redeem its handles, clear it with policy, forward. With a
 * token that has been seen before, and no rule that must ask, no step makes a promise or waits for anything but the body.
 */
export class Exchange {
  readonly #request: IncomingRequest;
  readonly #response: ServerResponse;
  readonly #services: Services;
  readonly #requestId: string;
  readonly #receivedAt = performance.now();
  readonly #span: RequestSpan | undefined;
  #refusal: Refusal | undefined;
  #resource: ProtectedResource | undefined;
  #query = "";
  #token: CachedToken | undefined;
  /** Set once the token is admitted, which every later step comes after. */
  #memory!: RequestMemory;
  #call: Call = NO_MESSAGES;
  #toolCalls: readonly ToolCall[] = [];
  #replyTo: ReplyTo = null;
  /** While it waits to be counted or approved. */
  #isHeld = false;
  #heldCall: HeldCall | undefined;
  #leaveOpen: Remove | undefined;
  /** Unless it is a stream with no end of its own. */
  #forwardedAt: number | undefined;
  #carrier: { relay: Relay } | undefined;
  /** Under HTTP+SSE, the stream that this request is, or on which its answer comes. */
  #legacyStream: LegacyStream | undefined;
  /** Once it has been forwarded, unless another replica decides on it. */
  #standing: InFlightAuth | undefined;

  constructor(services: Services, request: IncomingRequest, response: ServerResponse) {
    this.#services = services;
    this.#request = request;
    this.#response = response;
    // From here on they are as if the caller had sent them, so they reach the server and any other replica.
    const { headers } = request;
    this.#requestId = givenRequestId(headers["x-request-id"]) ?? randomUUID();
    headers["x-request-id"] ??= this.#requestId;
    if (!services.tracing) return;
    this.#span = new RequestSpan(services.tracing, headers);
    response.on("close", () => this.#span?.end(this.#info, response, this.#refusal));
  }

  start(): void {
    this.#attempt(() => {
      const { state, authenticator, sessions } = this.#services;
      if (this.#request.url === WHO_ANSWERS.path) return answerWhoAnswers(this.#response, sessions);
      const server = unlessRefused(state.current());
      const route = unlessRefused(routeOf(this.#response, server));
      if (route.to !== "mcp") return answerBeside(this.#services, this.#response, route, server);
      this.#resource = route.resource;
      this.#query = route.query;
      const known = authenticator.findCached(this.#request.headers.authorization, route.resource);
      if (known) return this.#read(known);
      authenticator.verify(this.#request, route.resource).then(
        (token) => this.#attempt(() => this.#read(unlessRefused(token))),
        (error) => this.fail(refusalOf(error)),
      );
    });
  }

  #read(token: CachedToken): void {
    const [{ authenticator, bodies }, request] = [this.#services, this.#request];
    this.#token = token;
    const { maxRequestBytes } = unlessRefused(authenticator.validate(token)).server.document;
    // Only now, so that a HEAD with no token gets the challenge. The SDKs' servers answer it with 405 too.
    if (request.method === "HEAD") throw new Refusal("method_not_allowed");
    if (this.#response.destroyed) return;
    if (request.method !== "POST") {
      request.skipBody();
      this.#takeMemory(token, 0);
      this.#span?.begin();
      this.#dispatch(token);
      return;
    }
    if (!isPlainJson(request.headers)) throw new Refusal("unsupported_media_type");
    this.#takeMemory(token, declaredLengthOf(request, maxRequestBytes));
    this.#memory.retain();
    bodies.read(request, this.#memory, maxRequestBytes, (body) => {
      this.#attempt(() => this.#parse(token, withoutByteOrderMark(unlessRefused(body))));
      this.#memory.release();
    });
  }

  #takeMemory({ caller }: CachedToken, bodyBytes: number): void {
    const { budget, connections, metrics } = this.#services;
    const { rawHeaders, socket, method } = this.#request;
    this.#memory = new RequestMemory(budget, caller.subject, rawHeaders, bodyBytes, method === "GET");
    connections.markBusy(socket);
    this.#response.on("close", () => {
      connections.markIdle(socket);
      this.#leaveOpen?.();
      this.#carrier?.relay.abandon();
      this.#memory.release();
      if (this.#forwardedAt !== undefined) metrics.observeDuration(performance.now() - this.#forwardedAt);
    });
  }

  #parse(token: CachedToken, body: Buffer): void {
    const json = parseStrictJson(body);
    this.#span?.begin(json);
    this.#replyTo = replyToOf(json);
    this.#call = readCall(json, body);
    this.#toolCalls = withLazyArguments(toolCallsIn(json), body);
    this.#services.apps.note(token.caller, this.#call, json);
    checkMirroredHeaders(this.#request.headers, this.#call);
    if (this.isOpenEnded) this.#memory.checkRoomForStream();
    this.#memory.takeFor(this.#call.messages);
    this.#dispatch(token);
  }

  #dispatch(token: CachedToken, mayPassOn = this.#request.headers[PEER.passedOn] === undefined): void {
    const { authenticator, sessions, peers } = this.#services;
    // Again, because a sender can draw a body out until after its token is revoked.
    const auth = unlessRefused(authenticator.validate(token));
    const resolved = this.#redeem(auth);
    const owner = (resolved.session ?? resolved.handles[0])?.pod ?? sessions.pod;
    if (this.#response.destroyed) return;
    if (owner !== sessions.pod && mayPassOn && !peers.isAbsent(owner)) this.#passOn(token, owner);
    else this.#clear(token, auth, resolved);
  }

  #redeem(auth: AuthContext): ResolvedCall {
    const { sessions, legacyStreams } = this.#services;
    const { headers, method } = this.#request;
    if (auth.server.isLegacySse && method !== "GET") {
      const { session } = resolveHandles(sessions, auth, { messages: [], body: this.#call.body }, headers, this.#query);
      if (!session)
        throw new Refusal("method_not_allowed", { message: "This server speaks HTTP+SSE: begin with a GET." });
      this.#legacyStream = legacyStreams.get(session.sealed);
    }
    return resolveHandles(sessions, auth, this.#call, headers, this.#query);
  }

  #passOn(token: CachedToken, pod: string): void {
    const { peers, metrics } = this.#services;
    const relay = new Relay({
      response: this.#response,
      memory: this.#memory,
      plan: (_status, headers) => planPeerResponse(headers),
      fail: (refusal, cause) =>
        cause instanceof PeerGone ? this.#attempt(() => this.#withoutOwner(token, cause)) : this.fail(refusal),
    });
    this.#carry({ relay });
    metrics.countPassedOn();
    relay.begin((handler) => peers.passOn(pod, this.#request, this.#call.body, handler));
  }

  #withoutOwner(token: CachedToken, { message: cause }: PeerGone): void {
    this.#services.log.info({ cause }, "the replica that a request belongs to is gone");
    this.#carrier = undefined;
    this.#dispatch(token, false);
  }

  #clear(token: CachedToken, auth: AuthContext, resolved: ResolvedCall): void {
    const { sessions, authorizer: guards, authenticator, accounts, cancellations } = this.#services;
    if (resolved.session && auth.server.isLegacySse && !this.#legacyStream) throw new Refusal("session_not_found");
    checkStillOwn(sessions, auth.caller, resolved);
    const readmit = (): AuthContext => {
      if (this.#response.writableEnded || this.#response.destroyed) throw new Refusal("caller_gone");
      return unlessRefused(authenticator.validate(token));
    };
    const hold = new HeldCall(cancellations, {
      response: this.#response,
      requestId: this.#requestId,
      caller: auth.caller,
      session: resolved.session?.sealed,
      messages: this.#call.messages,
      legacyStream: this.#legacyStream,
      memory: this.#memory,
    });
    this.#heldCall = hold;
    hold.checkNotCancelledSince(this.#receivedAt);
    const { connector } = auth.server.document;
    if (connector && this.#toolCalls.some(({ tool }) => tool === LIST_ACCOUNTS)) {
      this.#hold(listAccounts(accounts.cache, token, connector, this.#call), (json) =>
        this.#answerOwn(readmit(), json),
      );
      return;
    }
    const choice = connector && takeChoice(connector.argument, resolved.call, this.#toolCalls);
    if (choice) this.#toolCalls = withLazyArguments(choice.toolCalls, choice.call.body);
    const { call = resolved.call, account } = choice ?? {};
    const permit = guards.authorize({ token, auth, call, account, info: this.#info, hold, readmit });
    if (!(permit instanceof Promise)) this.#deliver(token, permit, resolved);
    else
      this.#hold(permit, (given) => {
        try {
          readmit();
          this.#deliver(token, given, resolved);
        } catch (error) {
          void given.approval?.release();
          throw error;
        }
      });
  }

  #hold<T>(awaited: Promise<T>, next: (result: T) => unknown): void {
    this.#isHeld = true;
    this.#stayOpen();
    this.#memory.retain();
    const stopWatching = this.#heldCall?.whenCancelled(() => this.fail(new Refusal("cancelled")));
    const settle = (step: () => unknown): void => {
      stopWatching?.();
      this.#attempt(step);
      this.#memory.release();
    };
    awaited.then(
      (result) => settle(() => next(result)),
      (error) => settle(() => this.fail(refusalOf(error))),
    );
  }

  #answerOwn(auth: AuthContext, json: string): void {
    const { recorder, metrics } = this.#services;
    recorder.allowed(this.#info, { auth });
    metrics.countAllowed(this.#methodLabel);
    this.#legacyStream?.tell(`event: message\ndata: ${json}\n\n`);
    answerJson(this.#response, json);
  }

  #deliver(token: CachedToken, permit: Permit, resolved: ResolvedCall): void {
    const { sessions, metrics, recorder } = this.#services;
    const { auth, call, linked, approval } = permit;
    const { session } = resolved;
    const isGet = this.#request.method === "GET";
    const isOrphan = session !== undefined && session.pod !== sessions.pod;
    this.#isHeld = false;
    if (session) sessions.noteAsked(session.sealed, call);
    if (auth.server.isLegacySse && isGet) this.#legacyStream = new LegacyStream(this.#memory);
    this.#legacyStream?.expect(token, call, linked);
    const context = new ReplyContext(this.#services, token, resolved, isGet, () => this.#readmit());
    if (auth.server.document.connector) {
      const own = {
        linked: linked && { ...linked, credential: undefined },
        isFirstPage: call.messages.some((one) => one.listsFirstTools),
      };
      context.listing = () => this.#ownStream?.listing() ?? own;
    }
    const order = {
      permit,
      memory: this.#memory,
      resolved,
      context,
      isOrphan,
      query: this.#query,
      legacyStream: this.#legacyStream,
    };
    recorder.allowed(this.#info, permit);
    this.#toolCalls = [];
    this.#call = { messages: call.messages, body: null };
    this.#standing = {
      auth,
      call: this.#call,
      account: linked?.credential && linked.chosen,
      ownStream: this.#ownStream,
    };
    metrics.countAllowed(this.#methodLabel);
    if (!this.isOpenEnded) this.#forwardedAt = performance.now();
    this.#carry(new Forwarder(this.#services, this.#response, order, this.#failureHandlerFor(approval)));
  }

  /** Apart from `#deliver`, so that the handler keeps none of that method's variables, such as the body. */
  #failureHandlerFor(approval: Permit["approval"]): (refusal: Refusal, cause?: unknown) => void {
    return (refusal, cause) => {
      const wasNeverSent = cause instanceof Error && "code" in cause && cause.code === "ECONNREFUSED";
      if (approval && wasNeverSent) void approval.release().then(() => this.fail(refusal));
      else this.fail(refusal);
    };
  }

  #carry(carrier: { relay: Relay }): void {
    this.#carrier = carrier;
    this.#stayOpen();
  }

  #stayOpen(): void {
    this.#leaveOpen ??= this.#services.inFlight.add(this);
  }

  /** Whether it goes on until someone hangs up, or has not begun, so that no work is lost if it is ended. */
  get isOpenEnded(): boolean {
    if (this.#isHeld) return true;
    if (this.#request.method === "GET") return !this.#legacyStream?.awaited.size;
    return this.#call.messages.some(({ method }) => method?.subscribes);
  }

  /** Ends the exchange if it would no longer be allowed. */
  review(): void {
    this.#attempt(() => {
      const latest = this.#readmit();
      if (this.#standing) reauthorize(this.#services, this.#standing, latest);
    });
  }

  keepAlive(silenceMs: number): void {
    this.#carrier?.relay.keepAlive(silenceMs);
  }

  fail(cause: Refusal): void {
    const [response, relay] = [this.#response, this.#carrier?.relay];
    if (response.writableEnded) return;
    this.#request.skipBody();
    const progress = {
      response,
      relay,
      info: this.#info,
      resource: this.#resource,
      replyTo: this.#replyTo,
      legacyStream: this.#legacyStream,
      hasOwnStream: this.#heldCall?.hasOpenedStream ?? false,
    };
    // A refusal is recorded even if its caller has not waited for it.
    if (!this.#refusal && !(relay && response.destroyed)) {
      this.#refusal = cause;
      recordFailure(this.#services, progress, cause);
    }
    if (!response.destroyed) endWith(this.#services, progress, cause);
  }

  get #ownStream(): LegacyStream | undefined {
    return this.#request.method === "GET" ? this.#legacyStream : undefined;
  }

  get #info(): RequestInfo {
    const [request, requestId, token] = [this.#request, this.#requestId, this.#token];
    return { request, requestId, token, params: this.#resource?.params, call: this.#call, toolCalls: this.#toolCalls };
  }

  #readmit(): AuthContext {
    const { authenticator } = this.#services;
    if (!this.#token) throw new Error("an exchange was forwarded with no token");
    return unlessRefused(
      this.isOpenEnded ? authenticator.validate(this.#token) : authenticator.validateInFlight(this.#token),
    );
  }

  /** Any step refuses by throwing, and any other failure is a refusal too. */
  #attempt(step: () => unknown): void {
    try {
      step();
    } catch (error) {
      this.fail(refusalOf(error));
    }
  }

  get #methodLabel(): string {
    return labelOf(this.#request.method, this.#call);
  }
}
