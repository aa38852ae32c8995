import type { IncomingMessage, ServerResponse } from "node:http";
import { type Logger, messageOf, WHO_ANSWERS } from "@scopeward/core";
import type { Admission, Bearer, Gate } from "./access/gate.ts";
import { authorize, type Permit } from "./access/permit.ts";
import { errorsOf, sendRefusal } from "./answer.ts";
import type { FeedState } from "./feed/state.ts";
import type { TokenRelay } from "./feed/token-relay.ts";
import { filterLists } from "./lists/filter.ts";
import type { PendingLists } from "./lists/pending.ts";
import type { Metrics } from "./metrics.ts";
import { Refusal } from "./refusal.ts";
import type { BodyReader } from "./request/body.ts";
import { type Addressee, addresseeOf, type Call, NO_MESSAGES, readCall } from "./request/call.ts";
import { checkMirroredHeaders } from "./request/mirrored-headers.ts";
import { answerPreflight } from "./request/origins.ts";
import { routeOf } from "./request/route.ts";
import { parseStrictJson } from "./request/strict-json.ts";
import { Relay, type RelayOwner } from "./upstream/relay.ts";
import type { Upstream } from "./upstream/upstream.ts";

/** What all exchanges share. */
export interface Checkpoint {
  state: FeedState;
  gate: Gate;
  upstream: Upstream;
  bodies: BodyReader;
  tokenRelay: TokenRelay;
  pendingLists: PendingLists;
  /** The exchanges that have been forwarded and have not ended. */
  open: Set<Exchange>;
  metrics: Metrics;
  log: Logger;
}

/**
 * One request and its reply: route, authenticate, read, authorize, forward. With a token that has been seen before,
 * no step makes a promise or waits for anything but the body.
 */
export class Exchange implements RelayOwner {
  readonly response: ServerResponse;
  readonly #request: IncomingMessage;
  readonly #checkpoint: Checkpoint;
  #query = "";
  #bearer: Bearer | undefined;
  #call: Call = NO_MESSAGES;
  #addressee: Addressee = null;
  #relay: Relay | undefined;
  /** What the call was last authorized under. */
  #admission: Admission | undefined;

  constructor(checkpoint: Checkpoint, request: IncomingMessage, response: ServerResponse) {
    this.#checkpoint = checkpoint;
    this.#request = request;
    this.response = response;
  }

  start(): void {
    this.#attempt(() => {
      if (this.#request.url === WHO_ANSWERS.path) {
        this.response.writeHead(204, { [WHO_ANSWERS.header]: "1" }).end();
        return;
      }
      const { state, gate } = this.#checkpoint;
      const server = passed(state.current());
      const route = passed(routeOf(this.response, server));
      if (route.to !== "mcp") {
        if (route.to === "preflight") answerPreflight(this.response);
        else if (route.to === "token") void this.#checkpoint.tokenRelay.relay(this.response);
        else this.response.writeHead(200, { "content-type": "application/json" }).end(server.metadata);
        return;
      }
      this.#query = route.query;
      const { authorization = "" } = this.#request.headers;
      const known = gate.recall(authorization);
      if (known) this.#read(known);
      else {
        gate.verify(authorization, server).then(
          (bearer) => this.#attempt(() => this.#read(passed(bearer))),
          (error) => this.fail(refusalOf(error)),
        );
      }
    });
  }

  #read(bearer: Bearer): void {
    this.#bearer = bearer;
    const admission = passed(this.#checkpoint.gate.admit(bearer));
    if (this.#request.method !== "POST") this.#forward(passed(authorize(admission, NO_MESSAGES)));
    else
      this.#checkpoint.bodies.read(this.response, admission.server.document.maxRequestBytes, (body) =>
        this.#attempt(() => this.#judge(bearer, passed(body))),
      );
  }

  #judge(bearer: Bearer, body: Buffer): void {
    const json = parseStrictJson(body);
    this.#addressee = addresseeOf(json);
    this.#call = readCall(json, body);
    checkMirroredHeaders(this.#request.headers, this.#call);
    // Again, because a sender can draw a body out until after its token is revoked.
    const admission = passed(this.#checkpoint.gate.admit(bearer));
    this.#forward(passed(authorize(admission, this.#call)));
  }

  #forward(permit: Permit): void {
    if (this.response.destroyed) return;
    const { upstream, open, metrics, pendingLists } = this.#checkpoint;
    const relay = new Relay(this);
    const startedAt = performance.now();
    this.#relay = relay;
    this.#admission = permit.admission;
    // A reply can last for hours, and the body is not needed again.
    this.#call = { messages: permit.call.messages, body: null };
    open.add(this);
    this.response.on("close", () => {
      open.delete(this);
      relay.abandon();
      if (!this.isOpenEnded) metrics.observeDuration(performance.now() - startedAt);
    });
    if (this.#session) pendingLists.add(this.#session, this.#call);
    metrics.countAllowed(this.#methodLabel);
    upstream.forward(permit, this.#request, this.#query, relay);
  }

  /** Whether the reply goes on until someone hangs up. */
  get isOpenEnded(): boolean {
    return this.#request.method === "GET" || this.#call.messages.some(({ method }) => method?.subscribes);
  }

  /** Ends the exchange if it would no longer be allowed. */
  review(): void {
    this.#attempt(() => {
      const admission = this.#readmit();
      if (admission !== this.#admission) this.#admission = passed(authorize(admission, this.#call)).admission;
    });
  }

  mayCarryLists(): boolean {
    if (this.#request.method === "GET" || this.#call.messages.some(({ method }) => method?.lists)) return true;
    return this.#session !== undefined && this.#checkpoint.pendingLists.sharesAnId(this.#session, this.#call);
  }

  filter(json: string): string {
    const filtered = filterLists(json, this.#readmit().access);
    // In a batch there is no telling which of its lists this was.
    if (filtered && this.#session && this.#call.messages.length === 1)
      this.#checkpoint.pendingLists.settle(this.#session, this.#call);
    return filtered ?? json;
  }

  fail(refusal: Refusal): void {
    const { response } = this;
    if (response.writableEnded || response.destroyed) return;
    this.#record(refusal);
    this.#relay?.abandon();
    if (!response.headersSent) {
      const { server } = this.#checkpoint.state;
      sendRefusal(response, refusal, this.#addressee, server instanceof Refusal ? undefined : server);
    } else if (this.#relay?.isBetweenEvents && refusal.reason !== "upstream_unavailable") {
      // A client waits on for its answer unless it is given one. A stream that the server broke, it may resume.
      const answers = [this.#addressee ?? []].flat().map((id) => `event: message\ndata: ${errorsOf(refusal, id)}\n\n`);
      response.end(answers.join(""));
    } else response.destroy();
  }

  #record({ reason, message, details }: Refusal): void {
    const { metrics, log } = this.#checkpoint;
    const method = this.#methodLabel;
    if (this.#relay) metrics.countInterrupted(reason);
    else metrics.countRefused(method, reason);
    const { subject, clientId } = this.#bearer?.caller ?? {};
    const isOurs = reason === "internal_error" || reason.startsWith("upstream_");
    log[isOurs ? "warn" : "info"]({ reason, method, subject, clientId, cause: details.cause }, message);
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

  get #session(): string | undefined {
    return this.#request.headers["mcp-session-id"]?.toString();
  }

  /** One of a fixed set, whatever the caller sent. */
  get #methodLabel(): string {
    const { method } = this.#request;
    if (method === "GET" || method === "DELETE") return method;
    const [first, second] = this.#call.messages;
    if (second) return "batch";
    return first?.method?.name ?? (first && !first.unsupported ? "response" : "unknown");
  }
}

function passed<T>(result: T | Refusal): T {
  if (result instanceof Refusal) throw result;
  return result;
}

function refusalOf(error: unknown): Refusal {
  return error instanceof Refusal ? error : new Refusal("internal_error", { cause: messageOf(error) });
}
