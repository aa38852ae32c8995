import { isArray, scalarOf, stringOf, trimStart } from "../../mcp/client/json-slices.ts";
import { FIRST_STATELESS_REVISION } from "../../mcp/request/call.ts";
import { methodOf } from "../../mcp/request/methods.ts";
import { Refusal, refusalOf } from "../../platform/refusal.ts";
import type { BridgeRequest } from "./bridge-request.ts";
import { memberAt, messageWith, parseMessages, type RpcMessage } from "./process/message.ts";
import { CredentialNeeded, type ProcessFinder } from "./process-finder.ts";
import type { AssignedProcess } from "./routing/assigned-process.ts";
import { stopped } from "./routing/endings.ts";
import type { Exchange } from "./routing/exchange.ts";
import { ForwardedCall } from "./routing/forwarded-call.ts";
import { META, resultForSession } from "./routing/handshake.ts";
import type { ProcessPool } from "./routing/process-pool.ts";
import type { Session } from "./routing/session.ts";
import type { SessionTable } from "./routing/session-table.ts";
import { noteSubscription } from "./routing/subscriptions.ts";
import { findEnvelopeError, withoutRoots } from "./stateless/envelope.ts";
import { TranslatedCall } from "./stateless/translated-call.ts";
import { translateRequest } from "./stateless/translation.ts";

/** The server's side of Streamable HTTP, in front of stdio processes. */
export class Bridge {
  readonly #sessions: SessionTable;
  readonly #pool: ProcessPool;
  readonly #finder: ProcessFinder;

  constructor(sessions: SessionTable, pool: ProcessPool, finder: ProcessFinder) {
    this.#sessions = sessions;
    this.#pool = pool;
    this.#finder = finder;
  }

  /** Never rejects: a failure ends the response. */
  async serve(request: BridgeRequest, exchange: Exchange): Promise<void> {
    try {
      if (!exchange.isOpen) return;
      if (request.body) await this.#post(request, request.body, exchange);
      else if (request.sessionId === undefined) exchange.respond(405);
      else if (request.method === "GET") this.#openStream(this.#finder.sessionOf(request), exchange);
      else {
        this.#sessions.end(this.#finder.sessionOf(request), stopped("closed"));
        exchange.respond(200);
      }
    } catch (error) {
      // With a connector, the pipeline turns a 401 into the link for the person's account.
      if (error instanceof CredentialNeeded) exchange.respond(401);
      else exchange.fail(refusalOf(error));
    }
  }

  #openStream(session: Session, exchange: Exchange): void {
    if (!exchange.canStream) {
      exchange.respond(406);
      return;
    }
    session.addListener({ exchange, notify: ({ json }) => exchange.send(json) });
    session.sendWaitingRequests(exchange);
  }

  #post(request: BridgeRequest, body: Buffer, exchange: Exchange): Promise<void> {
    const messages = parseMessages(body);
    const [first] = messages;
    const isBatch = isArray(trimStart(body));
    const isStateless =
      request.isStateless || (!request.sessionId && (request.revision ?? "") >= FIRST_STATELESS_REVISION);
    if (!first) throw invalid("invalid_message", "The body is not a JSON-RPC 2.0 message.");
    if (isBatch && (isStateless || messages.some(isInitialize)))
      throw invalid("invalid_message", "A batch may not hold initialize, or a request of a stateless revision.");
    exchange.expect(messages.filter(isRequest).length, isBatch);
    if (isStateless) return this.#serveStateless(request, first, exchange);
    return isInitialize(first)
      ? this.#initialize(request, first, exchange)
      : this.#serveInSession(request, messages, exchange);
  }

  async #initialize(request: BridgeRequest, message: RpcMessage, exchange: Exchange): Promise<void> {
    const session = this.#finder.openSession(request, message);
    // If the client never learns the session's id, nobody can use or end it.
    exchange.whenAborted(() => this.#sessions.end(session, stopped("closed")));
    try {
      const { result, error } = await this.#finder.initialize(session, request);
      if (error) this.#sessions.end(session, stopped("handshake_refused"));
      else exchange.headers["mcp-session-id"] = session.id;
      const outcome = error ? { error } : { result: resultForSession(result, session.handshake) };
      exchange.answer(messageWith({ id: message.id, ...outcome }));
    } catch (error) {
      this.#sessions.end(session, refusalOf(error));
      throw error;
    }
  }

  async #serveInSession(request: BridgeRequest, messages: RpcMessage[], exchange: Exchange): Promise<void> {
    const session = this.#finder.sessionOf(request);
    const found = messages.some(isRequest) ? this.#finder.readyProcessOf(session, request) : undefined;
    const assigned = found instanceof Promise ? await found : found;
    if (assigned) session.sendWaitingRequests(exchange);
    for (const message of messages) {
      // The caller may have gone, or been revoked, while the process started.
      if (!exchange.isOpen) return;
      if (assigned && isRequest(message)) forwardRequest(assigned, session, message, exchange, request);
      else if (message.method === undefined) session.sendResponse(message, Number(scalarOf(message.id)));
      else this.#forwardNotification(session, message);
    }
    if (!assigned) exchange.respond(202);
  }

  async #serveStateless(request: BridgeRequest, given: RpcMessage, exchange: Exchange): Promise<void> {
    if (!isRequest(given)) {
      const session = this.#finder.findStatelessSession(request);
      if (session && given.method === "notifications/cancelled") cancelCall(session, given);
      exchange.respond(202);
      return;
    }
    if (!request.isStateless) throw invalid("invalid_params", `params._meta must have ${META.version}.`);
    const message = request.settings.hidesRoots ? withoutRoots(given) : given;
    const session = this.#finder.statelessSessionOf(request, message);
    const found = this.#finder.readyProcessOf(session, request);
    const { assignment, process, handshake } = found instanceof Promise ? await found : found;
    const options = { session, process, exchange, isStillAllowed: request.isStillAllowed };
    const envelopeError = findEnvelopeError(message, this.#finder.statelessRevisions);
    const requestState = stringOf(memberAt(message.params, "requestState"));
    const initialized = assignment.isStateless ? undefined : (await handshake).result;

    if (!exchange.isOpen) return;
    if (envelopeError) exchange.answer(envelopeError.json, envelopeError.status);
    else if (assignment.isStateless) new ForwardedCall(options, message).start(message);
    else if (requestState) TranslatedCall.resume(session, requestState, message, exchange);
    else translateRequest(options, message, initialized);
  }

  #forwardNotification(session: Session, notification: RpcMessage): void {
    const { method, params } = notification;
    const assigned = this.#pool.latestOf(session);
    if (method === "notifications/cancelled") cancelCall(session, notification);
    // It is built again, since some clients give it an id, to which the process's answer would look like a call's.
    else if (assigned?.isReady && isForProcess(assigned, method))
      assigned.process.write(messageWith({ method: JSON.stringify(method), params }));
  }
}

function isRequest({ id, method }: RpcMessage): boolean {
  return id !== undefined && method !== undefined && !methodOf(method)?.isNotification;
}

/** The sidecar has sent its own `initialized`. MCP's other notifications are about features that a pod's process is not offered. */
function isForProcess({ assignment }: AssignedProcess, name = ""): boolean {
  const { isCustom, isNotification } = methodOf(name) ?? {};
  return Boolean(isCustom || (isNotification && name !== "notifications/initialized" && assignment.sharedBy !== "Pod"));
}

function isInitialize(message: RpcMessage): boolean {
  return isRequest(message) && message.method === "initialize";
}

function invalid(reason: "invalid_message" | "invalid_params", message: string): Refusal {
  return new Refusal(reason, { message, wasDelivered: false });
}

function forwardRequest(
  assigned: AssignedProcess,
  session: Session,
  message: RpcMessage,
  exchange: Exchange,
  { isStillAllowed }: BridgeRequest,
): void {
  // One caller must not set the log level of a process that all share. Its log messages reach no caller anyway.
  const isSharedSetting = message.method === "logging/setLevel" && assigned.assignment.sharedBy === "Pod";
  if (isSharedSetting || !noteSubscription(assigned, session, message))
    exchange.answer(messageWith({ id: message.id, result: "{}" }));
  else new ForwardedCall({ session, process: assigned.process, exchange, isStillAllowed }, message).start(message);
}

/** Only a call of the same session can be cancelled. Stateless calls may share an id, and then none is. */
function cancelCall(session: Session, { params }: RpcMessage): void {
  const id = scalarOf(memberAt(params, "requestId"));
  const calls = [...session.calls].filter(({ callerId }) => scalarOf(callerId) === id);
  if (calls.length === 1) calls[0]?.cancel();
}
