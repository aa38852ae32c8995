import type { AuthContext } from "../authn/authenticator.ts";
import type { ProtectedServer } from "../control-plane/protected-server.ts";
import { isSubscription } from "../mcp/request/call.ts";
import type { Remove } from "../platform/active-list.ts";
import type { RequestMemory } from "../platform/memory/request-memory.ts";
import { Refusal, refusalOf, unlessRefused } from "../platform/refusal.ts";
import type { Relay } from "../response/relay.ts";
import { endWith, type FailureDependencies, recordFailure } from "./failure.ts";
import { type InFlightAuth, reauthorize } from "./reauthorize.ts";
import type { LatestResult, Received } from "./results.ts";
import type { OpenRequest, Services } from "./services.ts";

type Dependencies = FailureDependencies & Pick<Services, "authenticator" | "openRequests">;

type State =
  /** A step of the pipeline is running, or waits for the token or the body. */
  | { phase: "checking" }
  /** It waits for a pin check, a credential, a rate limit or an approval. */
  | { phase: "held" }
  /** Another replica decides and serves it. */
  | { phase: "proxied"; relay: Relay }
  /** A request for one of `spec.routes`. `reauthorize` throws a Refusal if it is no longer allowed. */
  | { phase: "downloading"; relay: Relay; reauthorize: () => void }
  /** `timedFrom` is unset for a stream with no end of its own. */
  | { phase: "forwarded"; relay: Relay; auth: InFlightAuth; timedFrom: number | undefined; sentTo: ProtectedServer };

const CHECKING: State = { phase: "checking" };
const HELD: State = { phase: "held" };

/** Tracks how far a request has come, and ends it when it is refused, cancelled or no longer allowed. */
export class InFlight implements OpenRequest {
  readonly #dependencies: Dependencies;
  #latest: LatestResult;
  #state = CHECKING;
  /** A request can fail more than once. Only its first refusal is recorded. */
  #refusal: Refusal | undefined;
  #removeFromOpen: Remove | undefined;

  constructor(dependencies: Dependencies, received: Received) {
    const { span, response } = received;
    this.#dependencies = dependencies;
    this.#latest = received;
    if (span) response.on("close", () => span.end(this.#latest, response, this.#refusal));
  }

  /** Keeps a step's result for `fail`, and returns it. */
  saveResult<Result extends LatestResult>(result: Result): Result {
    this.#latest = result;
    return result;
  }

  /** Fails closed: whatever the steps throw ends the request. */
  run(steps: () => unknown): void {
    try {
      steps();
    } catch (error) {
      this.fail(refusalOf(error));
    }
  }

  after<T>(awaited: Promise<T>, next: (result: T) => unknown): Promise<void> {
    return awaited.then(
      (result) => this.run(() => next(result)),
      (error) => this.fail(refusalOf(error)),
    );
  }

  /** Like `after`, for a parsed call. While it waits it can be cancelled or revoked, and its body counts in the memory budget. */
  hold<T>(awaited: Promise<T>, next: (result: T) => unknown): void {
    const { memory, heldCall } = this.#latest;
    this.#enter(HELD);
    memory?.retain();
    const stopWatching = heldCall?.whenCancelled(() => this.fail(new Refusal("cancelled")));
    const settle = (step: () => unknown): void => {
      stopWatching?.();
      this.run(step);
      memory?.release();
    };
    awaited.then(
      (result) => settle(() => next(result)),
      (error) => settle(() => this.fail(refusalOf(error))),
    );
  }

  /** Releases the memory, and all else that the request holds, when its response closes. */
  releaseOnClose(memory: RequestMemory): RequestMemory {
    const { connections, metrics } = this.#dependencies;
    const { response, request, token } = this.#latest;
    const { socket } = request;
    connections.noteRequestStart(socket, token !== undefined);
    response.on("close", () => {
      const state = this.#state;
      connections.noteRequestEnd(socket);
      this.#removeFromOpen?.();
      this.#relay?.abort();
      memory.release();
      if (state.phase === "forwarded" && state.timedFrom !== undefined)
        metrics.observeDuration(performance.now() - state.timedFrom);
    });
    return memory;
  }

  markProxied(relay: Relay): void {
    this.#enter({ phase: "proxied", relay });
  }

  markNotSent(): void {
    this.#state = CHECKING;
  }

  markForwarded(relay: Relay, auth: InFlightAuth): void {
    const timedFrom = this.#isStream ? undefined : performance.now();
    this.#enter({ phase: "forwarded", relay, auth, timedFrom, sentTo: auth.auth.server });
  }

  markDownloading(relay: Relay, reauthorize: () => void): void {
    this.#enter({ phase: "downloading", relay, reauthorize });
  }

  get canEndWithoutLoss(): boolean {
    return this.#state.phase === "held" || this.#isStream;
  }

  /** The token's current scopes. It throws a Refusal if the token is no longer valid, or if a held call's caller has gone. */
  readonly revalidate = (): AuthContext => {
    const { authenticator } = this.#dependencies;
    const { token, response } = this.#latest;
    if (!token) throw new Error("a request with no token cannot be revalidated");
    if (!this.#relay && (response.writableEnded || response.destroyed)) throw new Refusal("caller_gone");
    const isRunning = this.#relay !== undefined && !this.#isStream;
    return unlessRefused(isRunning ? authenticator.validateInFlight(token) : authenticator.validate(token));
  };

  recheck(): void {
    this.run(() => {
      if (this.#state.phase === "downloading") return this.#state.reauthorize();
      const latest = this.revalidate();
      if (this.#state.phase === "forwarded") reauthorize(this.#dependencies, this.#state.auth, latest);
      // A stream must not outlive the URL, headers, CAs or outbound settings that it was opened with. A call may finish.
      if (!this.#isStream) return;
      unlessRefused(latest.server.upstreamConfig);
      if (this.#state.phase !== "forwarded") return;
      if (!latest.server.hasSameUpstreamAs(this.#state.sentTo)) throw new Refusal("server_reconfigured");
      this.#state.sentTo = latest.server;
    });
  }

  keepAlive(silenceMs: number): void {
    this.#relay?.keepAlive(silenceMs);
  }

  fail(refusal: Refusal): void {
    const latest = this.#latest;
    const relay = this.#relay;
    const { request, response } = latest;
    if (response.writableEnded) return;
    request.skipBody();
    // A call that was never forwarded is recorded as refused even if its caller has hung up.
    if (!this.#refusal && !(relay && response.destroyed)) {
      this.#refusal = refusal;
      recordFailure(this.#dependencies, latest, relay, refusal);
    }
    if (!response.destroyed) endWith(this.#dependencies, latest, relay, refusal);
  }

  #enter(state: State): void {
    this.#state = state;
    this.#removeFromOpen ??= this.#dependencies.openRequests.add(this);
  }

  get #relay(): Relay | undefined {
    return "relay" in this.#state ? this.#state.relay : undefined;
  }

  /** Whether it lasts until one side disconnects. An HTTP+SSE stream that awaits an answer counts as a call. */
  get #isStream(): boolean {
    const { request, call, legacyStream, route } = this.#latest;
    if (route) return false;
    if (request.method === "GET") return !legacyStream?.awaited.size;
    return call !== undefined && isSubscription(call);
  }
}
