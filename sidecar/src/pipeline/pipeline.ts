import { randomUUID } from "node:crypto";
import type { ServerResponse } from "node:http";
import { givenRequestId, PEER, type ToolCall, WHO_ANSWERS } from "@scopeward/core";
import type { Occasion } from "../audit/recorder.ts";
import type { Admission, Bearer } from "../authn/authenticator.ts";
import type { Permit } from "../authz/authorizer.ts";
import { HeldCall } from "../authz/held-call.ts";
import { takeChoice } from "../connected-accounts/argument.ts";
import { LIST_ACCOUNTS, listAccounts } from "../connected-accounts/tools.ts";
import type { Place } from "../control-plane/protected-server.ts";
import { declaredLengthOf } from "../mcp/request/body.ts";
import { withoutByteOrderMark } from "../mcp/request/byte-order-mark.ts";
import {
  type Addressee,
  addresseeOf,
  type Call,
  labelOf,
  NO_MESSAGES,
  readCall,
  toolCallsIn,
} from "../mcp/request/call.ts";
import type { IncomingRequest } from "../mcp/request/incoming-request.ts";
import { withLazyArguments } from "../mcp/request/lazy-arguments.ts";
import { isPlainJson } from "../mcp/request/media-type.ts";
import { checkMirroredHeaders } from "../mcp/request/mirrored-headers.ts";
import { parseStrictJson } from "../mcp/request/strict-json.ts";
import type { Leave } from "../platform/active-list.ts";
import { RequestMemory } from "../platform/memory/request-memory.ts";
import { passed, Refusal, refusalOf } from "../platform/refusal.ts";
import { ReplyContext } from "../response/context.ts";
import { Delivery } from "../response/forwarder.ts";
import { LegacyStream } from "../response/legacy-stream.ts";
import { Relay } from "../response/relay.ts";
import { treatPeerReply } from "../response/response-plan.ts";
import { checkStillOwn, type Redeemed, redeem } from "../sessions/resolve-handles.ts";
import { PeerGone } from "../upstream/peers.ts";
import { answerBeside, answerJson, answerWhoAnswers } from "./discovery.ts";
import { endWith, recordFailure } from "./failure.ts";
import { reviewStanding, type Standing } from "./reauthorize.ts";
import { routeOf } from "./route.ts";
import type { Checkpoint } from "./services.ts";
import { RequestSpan } from "./span.ts";

/**
 * One request and its reply: route, authenticate, read, redeem its handles, clear it with policy, forward. With a
 * token that has been seen before, and no rule that must ask, no step makes a promise or waits for anything but the body.
 */
export class Exchange {
  readonly #request: IncomingRequest;
  readonly #response: ServerResponse;
  readonly #checkpoint: Checkpoint;
  readonly #requestId: string;
  readonly #receivedAt = performance.now();
  readonly #span: RequestSpan | undefined;
  #refusal: Refusal | undefined;
  #place: Place | undefined;
  #query = "";
  #bearer: Bearer | undefined;
  /** Set once the token is admitted, which every later step comes after. */
  #memory!: RequestMemory;
  #call: Call = NO_MESSAGES;
  #toolCalls: readonly ToolCall[] = [];
  #addressee: Addressee = null;
  /** While it waits to be counted or approved. */
  #isHeld = false;
  #heldCall: HeldCall | undefined;
  #leaveOpen: Leave | undefined;
  /** Unless it is a stream with no end of its own. */
  #forwardedAt: number | undefined;
  #carrier: { relay: Relay } | undefined;
  /** Under HTTP+SSE, the stream that this request is, or on which its answer comes. */
  #legacyStream: LegacyStream | undefined;
  /** Once it has been forwarded, unless another replica decides on it. */
  #standing: Standing | undefined;

  constructor(checkpoint: Checkpoint, request: IncomingRequest, response: ServerResponse) {
    this.#checkpoint = checkpoint;
    this.#request = request;
    this.#response = response;
    // From here on they are as if the caller had sent them, so they reach the server and any other replica.
    const { headers } = request;
    this.#requestId = givenRequestId(headers["x-request-id"]) ?? randomUUID();
    headers["x-request-id"] ??= this.#requestId;
    if (!checkpoint.tracing) return;
    this.#span = new RequestSpan(checkpoint.tracing, headers);
    response.on("close", () => this.#span?.end(this.#occasion, response, this.#refusal));
  }

  start(): void {
    this.#attempt(() => {
      const { state, gate, keeper } = this.#checkpoint;
      if (this.#request.url === WHO_ANSWERS.path) return answerWhoAnswers(this.#response, keeper);
      const server = passed(state.current());
      const route = passed(routeOf(this.#response, server));
      if (route.to !== "mcp") return answerBeside(this.#checkpoint, this.#response, route, server);
      this.#place = route.place;
      this.#query = route.query;
      const known = gate.recall(this.#request.headers.authorization, route.place);
      if (known) return this.#read(known);
      gate.verify(this.#request, route.place).then(
        (bearer) => this.#attempt(() => this.#read(passed(bearer))),
        (error) => this.fail(refusalOf(error)),
      );
    });
  }

  #read(bearer: Bearer): void {
    const [{ gate, bodies }, request] = [this.#checkpoint, this.#request];
    this.#bearer = bearer;
    const { maxRequestBytes } = passed(gate.admit(bearer)).server.document;
    // Only now, so that a HEAD with no token gets the challenge. The SDKs' servers answer it with 405 too.
    if (request.method === "HEAD") throw new Refusal("method_not_allowed");
    if (this.#response.destroyed) return;
    if (request.method !== "POST") {
      request.skipBody();
      this.#takeMemory(bearer, 0);
      this.#span?.begin();
      this.#dispatch(bearer);
      return;
    }
    if (!isPlainJson(request.headers)) throw new Refusal("unsupported_media_type");
    this.#takeMemory(bearer, declaredLengthOf(request, maxRequestBytes));
    this.#memory.retain();
    bodies.read(request, this.#memory, maxRequestBytes, (body) => {
      this.#attempt(() => this.#parse(bearer, withoutByteOrderMark(passed(body))));
      this.#memory.release();
    });
  }

  #takeMemory({ caller }: Bearer, bodyBytes: number): void {
    const { budget, connections, metrics } = this.#checkpoint;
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

  #parse(bearer: Bearer, body: Buffer): void {
    const json = parseStrictJson(body);
    this.#span?.begin(json);
    this.#addressee = addresseeOf(json);
    this.#call = readCall(json, body);
    this.#toolCalls = withLazyArguments(toolCallsIn(json), body);
    this.#checkpoint.apps.note(bearer.caller, this.#call, json);
    checkMirroredHeaders(this.#request.headers, this.#call);
    if (this.isOpenEnded) this.#memory.checkRoomForStream();
    this.#memory.takeFor(this.#call.messages);
    this.#dispatch(bearer);
  }

  #dispatch(bearer: Bearer, mayPassOn = this.#request.headers[PEER.passedOn] === undefined): void {
    const { gate, keeper, peers } = this.#checkpoint;
    // Again, because a sender can draw a body out until after its token is revoked.
    const admission = passed(gate.admit(bearer));
    const redeemed = this.#redeem(admission);
    const owner = (redeemed.session ?? redeemed.handles[0])?.pod ?? keeper.pod;
    if (this.#response.destroyed) return;
    if (owner !== keeper.pod && mayPassOn && !peers.isAbsent(owner)) this.#passOn(bearer, owner);
    else this.#clear(bearer, admission, redeemed);
  }

  #redeem(admission: Admission): Redeemed {
    const { keeper, legacyStreams } = this.#checkpoint;
    const { headers, method } = this.#request;
    if (admission.server.isLegacySse && method !== "GET") {
      const { session } = redeem(keeper, admission, { messages: [], body: this.#call.body }, headers, this.#query);
      if (!session)
        throw new Refusal("method_not_allowed", { message: "This server speaks HTTP+SSE: begin with a GET." });
      this.#legacyStream = legacyStreams.get(session.sealed);
    }
    return redeem(keeper, admission, this.#call, headers, this.#query);
  }

  #passOn(bearer: Bearer, pod: string): void {
    const { peers, metrics } = this.#checkpoint;
    const relay = new Relay({
      response: this.#response,
      memory: this.#memory,
      treat: (_status, headers) => treatPeerReply(headers),
      fail: (refusal, cause) =>
        cause instanceof PeerGone ? this.#attempt(() => this.#withoutOwner(bearer, cause)) : this.fail(refusal),
    });
    this.#carry({ relay });
    metrics.countPassedOn();
    relay.begin((handler) => peers.passOn(pod, this.#request, this.#call.body, handler));
  }

  #withoutOwner(bearer: Bearer, { message: cause }: PeerGone): void {
    this.#checkpoint.log.info({ cause }, "the replica that a request belongs to is gone");
    this.#carrier = undefined;
    this.#dispatch(bearer, false);
  }

  #clear(bearer: Bearer, admission: Admission, redeemed: Redeemed): void {
    const { keeper, guards, gate, accounts, cancellations } = this.#checkpoint;
    if (redeemed.session && admission.server.isLegacySse && !this.#legacyStream) throw new Refusal("session_not_found");
    checkStillOwn(keeper, admission.caller, redeemed);
    const readmit = (): Admission => {
      if (this.#response.writableEnded || this.#response.destroyed) throw new Refusal("caller_gone");
      return passed(gate.admit(bearer));
    };
    const hold = new HeldCall(cancellations, {
      response: this.#response,
      requestId: this.#requestId,
      caller: admission.caller,
      session: redeemed.session?.sealed,
      messages: this.#call.messages,
      legacyStream: this.#legacyStream,
      memory: this.#memory,
    });
    this.#heldCall = hold;
    hold.checkNotCancelledSince(this.#receivedAt);
    const { connector } = admission.server.document;
    if (connector && this.#toolCalls.some(({ tool }) => tool === LIST_ACCOUNTS)) {
      this.#hold(listAccounts(accounts.loans, bearer, connector, this.#call), (json) =>
        this.#answerOwn(readmit(), json),
      );
      return;
    }
    const choice = connector && takeChoice(connector.argument, redeemed.call, this.#toolCalls);
    if (choice) this.#toolCalls = withLazyArguments(choice.toolCalls, choice.call.body);
    const { call = redeemed.call, account } = choice ?? {};
    const permit = guards.clear({ bearer, admission, call, account, occasion: this.#occasion, hold, readmit });
    if (!(permit instanceof Promise)) this.#deliver(bearer, permit, redeemed);
    else
      this.#hold(permit, (given) => {
        try {
          readmit();
          this.#deliver(bearer, given, redeemed);
        } catch (error) {
          void given.approval?.giveBack();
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

  #answerOwn(admission: Admission, json: string): void {
    const { recorder, metrics } = this.#checkpoint;
    recorder.allowed(this.#occasion, { admission });
    metrics.countAllowed(this.#methodLabel);
    this.#legacyStream?.tell(`event: message\ndata: ${json}\n\n`);
    answerJson(this.#response, json);
  }

  #deliver(bearer: Bearer, permit: Permit, redeemed: Redeemed): void {
    const { keeper, metrics, recorder } = this.#checkpoint;
    const { admission, call, loan, approval } = permit;
    const { session } = redeemed;
    const isGet = this.#request.method === "GET";
    const isOrphan = session !== undefined && session.pod !== keeper.pod;
    this.#isHeld = false;
    if (session) keeper.noteAsked(session.sealed, call);
    if (admission.server.isLegacySse && isGet) this.#legacyStream = new LegacyStream(this.#memory);
    this.#legacyStream?.expect(bearer, call, loan);
    const context = new ReplyContext(this.#checkpoint, bearer, redeemed, isGet, () => this.#readmit());
    if (admission.server.document.connector) {
      const own = {
        loan: loan && { ...loan, credential: undefined },
        isFirstPage: call.messages.some((one) => one.listsFirstTools),
      };
      context.listing = () => this.#ownStream?.listing() ?? own;
    }
    const order = {
      permit,
      memory: this.#memory,
      redeemed,
      context,
      isOrphan,
      query: this.#query,
      legacyStream: this.#legacyStream,
    };
    recorder.allowed(this.#occasion, permit);
    this.#toolCalls = [];
    this.#call = { messages: call.messages, body: null };
    this.#standing = {
      admission,
      call: this.#call,
      account: loan?.credential && loan.chosen,
      ownStream: this.#ownStream,
    };
    metrics.countAllowed(this.#methodLabel);
    if (!this.isOpenEnded) this.#forwardedAt = performance.now();
    this.#carry(new Delivery(this.#checkpoint, this.#response, order, this.#failureHandlerFor(approval)));
  }

  /** Apart from `#deliver`, so that the handler keeps none of that method's variables, such as the body. */
  #failureHandlerFor(approval: Permit["approval"]): (refusal: Refusal, cause?: unknown) => void {
    return (refusal, cause) => {
      const wasNeverSent = cause instanceof Error && "code" in cause && cause.code === "ECONNREFUSED";
      if (approval && wasNeverSent) void approval.giveBack().then(() => this.fail(refusal));
      else this.fail(refusal);
    };
  }

  #carry(carrier: { relay: Relay }): void {
    this.#carrier = carrier;
    this.#stayOpen();
  }

  #stayOpen(): void {
    this.#leaveOpen ??= this.#checkpoint.open.add(this);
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
      if (this.#standing) reviewStanding(this.#checkpoint, this.#standing, latest);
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
      occasion: this.#occasion,
      place: this.#place,
      addressee: this.#addressee,
      legacyStream: this.#legacyStream,
      hasOwnStream: this.#heldCall?.hasOpenedStream ?? false,
    };
    // A refusal is recorded even if its caller has not waited for it.
    if (!this.#refusal && !(relay && response.destroyed)) {
      this.#refusal = cause;
      recordFailure(this.#checkpoint, progress, cause);
    }
    if (!response.destroyed) endWith(this.#checkpoint, progress, cause);
  }

  get #ownStream(): LegacyStream | undefined {
    return this.#request.method === "GET" ? this.#legacyStream : undefined;
  }

  get #occasion(): Occasion {
    const [request, requestId, bearer] = [this.#request, this.#requestId, this.#bearer];
    return { request, requestId, bearer, params: this.#place?.params, call: this.#call, toolCalls: this.#toolCalls };
  }

  #readmit(): Admission {
    const { gate } = this.#checkpoint;
    if (!this.#bearer) throw new Error("an exchange was forwarded with no token");
    return passed(this.isOpenEnded ? gate.admit(this.#bearer) : gate.readmit(this.#bearer));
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
