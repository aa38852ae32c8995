import { scalarOf } from "../../mcp/client/json-slices.ts";
import { methodOf } from "../../mcp/request/methods.ts";
import { refusalOf } from "../../platform/refusal.ts";
import type { BridgeRequest } from "./bridge-request.ts";
import { isRequest, memberAt, messageWith, type RpcMessage } from "./process/message.ts";
import type { ProcessFinder } from "./process-finder.ts";
import type { AssignedProcess } from "./routing/assigned-process.ts";
import type { Exchange } from "./routing/exchange.ts";
import { ForwardedCall } from "./routing/forwarded-call.ts";
import { resultForSession } from "./routing/handshake.ts";
import type { ProcessPool } from "./routing/process-pool.ts";
import { FIRST_RESUMABLE_REVISION, ResumableStream, resumeStream } from "./routing/resumable-stream.ts";
import type { Session } from "./routing/session.ts";
import type { SessionTable } from "./routing/session-table.ts";
import { stopped } from "./routing/stop-reasons.ts";
import { recordSubscription, unsubscribesOthers } from "./routing/subscriptions.ts";

// The requests of the revisions that have sessions, up to 2025-11-25.

export interface SessionDependencies {
  sessions: SessionTable;
  pool: ProcessPool;
  finder: ProcessFinder;
}

export async function openSession(
  { sessions, finder }: SessionDependencies,
  request: BridgeRequest,
  initialize: RpcMessage,
  exchange: Exchange,
): Promise<void> {
  const session = finder.openSession(request, initialize);
  // If the client never learns the session's id, nobody can use or end it.
  exchange.whenAborted(() => sessions.end(session, stopped("closed")));
  try {
    const { result, error } = await finder.initialize(session, request);
    if (error) sessions.end(session, stopped("handshake_refused"));
    else exchange.headers["mcp-session-id"] = session.id;
    const outcome = error ? { error } : { result: resultForSession(result, session.handshake) };
    exchange.answer(messageWith({ id: initialize.id, ...outcome }));
  } catch (error) {
    sessions.end(session, refusalOf(error));
    throw error;
  }
}

export function closeSession(
  { sessions, finder }: SessionDependencies,
  request: BridgeRequest,
  exchange: Exchange,
): void {
  sessions.end(finder.sessionOf(request), stopped("closed"));
  exchange.respond(200);
}

export function openStream({ finder }: SessionDependencies, request: BridgeRequest, exchange: Exchange): void {
  const session = finder.sessionOf(request);
  const lastEventId = request.headerOf("last-event-id");
  if (!exchange.canStream) exchange.respond(406);
  else if (!lastEventId) session.addListener({ exchange, notify: ({ json }) => exchange.send(json) });
  // In server-sent events, 204 tells a client to stop reconnecting.
  else if (!resumeStream(session, lastEventId, exchange)) exchange.respond(204);
  session.sendWaitingRequests(exchange);
}

export async function postInSession(
  { pool, finder }: SessionDependencies,
  request: BridgeRequest,
  messages: RpcMessage[],
  exchange: Exchange,
): Promise<void> {
  const session = finder.sessionOf(request);
  const found = messages.some(isRequest) ? finder.readyProcessOf(session, request) : undefined;
  const assigned = found instanceof Promise ? await found : found;
  for (const message of messages) {
    // The caller may have gone, or been revoked, while the process started.
    if (!exchange.isOpen) return;
    if (assigned && isRequest(message)) forwardRequest(assigned, session, message, exchange, request);
    else if (message.method === undefined) session.sendResponse(message, Number(scalarOf(message.id)));
    else forwardNotification(pool.latestOf(session), session, message);
  }
  if (!assigned) exchange.respond(202);
}

function forwardRequest(
  assigned: AssignedProcess,
  session: Session,
  message: RpcMessage,
  exchange: Exchange,
  { headerOf, isStillAllowed }: BridgeRequest,
): void {
  const { id, method } = message;
  const isResumable =
    exchange.canStream && !exchange.isBatch && (headerOf("mcp-protocol-version") ?? "") >= FIRST_RESUMABLE_REVISION;
  const reply = isResumable ? new ResumableStream(session, exchange, isStillAllowed) : exchange;
  // One caller must not set the log level of a process that all share. Its log messages reach no caller anyway.
  const isSharedSetting = method === "logging/setLevel" && assigned.assignment.sharedBy === "Pod";
  recordSubscription(session, message);
  session.sendWaitingRequests(reply);
  if (id && session.takeEarlyCancellation(id)) reply.skipAnswer(id);
  else if (isSharedSetting || unsubscribesOthers(assigned, message)) reply.answer(messageWith({ id, result: "{}" }));
  else new ForwardedCall({ session, process: assigned.process, reply, isStillAllowed }, message).start(message);
}

function forwardNotification(
  assigned: AssignedProcess | undefined,
  session: Session,
  { method, params }: RpcMessage,
): void {
  if (method === "notifications/cancelled") session.cancelCall(scalarOf(memberAt(params, "requestId")));
  // It is built again, since some clients give it an id, and the process's answer to that would look like a call's.
  else if (assigned?.isReady && isForProcess(assigned, method))
    assigned.process.write(messageWith({ method: JSON.stringify(method), params }));
}

/** The sidecar has sent its own `initialized`. MCP's other notifications are about features that a pod's process is not offered. */
function isForProcess({ assignment }: AssignedProcess, name = ""): boolean {
  const { isCustom, isNotification } = methodOf(name) ?? {};
  return Boolean(isCustom || (isNotification && name !== "notifications/initialized" && assignment.sharedBy !== "Pod"));
}
