import { randomUUID } from "node:crypto";
import { scalarOf, stringOf } from "../../../mcp/client/json-slices.ts";
import { Refusal } from "../../../platform/refusal.ts";
import {
  errorAnswer,
  INTERNAL_ERROR,
  METHOD_NOT_FOUND,
  memberAt,
  messageWith,
  type RpcMessage,
  replaceSlices,
} from "../process/message.ts";
import type { AssignedProcess } from "./assigned-process.ts";
import { ForwardedCall, SUBSCRIPTION_ID } from "./forwarded-call.ts";
import { progressTargetOf } from "./progress-tokens.ts";
import type { OpenCall, Session } from "./session.ts";

// Decides who receives each request and notification from a process. Over stdio, most of them do not say which call they
// belong to. One whose caller cannot be told is never sent to a guess: a request gets an error, and a notification is
// dropped.

const LIST_CHANGED = /^notifications\/(tools|prompts|resources)\/list_changed$/;
/** The response filter passes these only to the caller that owns the task. */
const ABOUT_A_TASK = /^notifications\/tasks(\/status)?$/;

export function routeProcessMessage(assigned: AssignedProcess, message: RpcMessage, hidesRoots: boolean): void {
  const { id, method = "", params } = message;
  if (method === "notifications/tools/list_changed") assigned.toolsVersion = randomUUID();
  const subscriptionId = assigned.assignment.isStateless && memberAt(params, "_meta", SUBSCRIPTION_ID);

  if (id) routeRequest(assigned, message, id, hidesRoots);
  else if (subscriptionId) sendToSubscription(assigned, message, subscriptionId);
  else if (method === "notifications/progress") routeProgress(assigned, message);
  else if (method === "notifications/cancelled") routeCancellation(assigned, message);
  else if (method === "notifications/resources/updated") routeResourceUpdate(assigned, message);
  else if (LIST_CHANGED.test(method) || ABOUT_A_TASK.test(method)) broadcast(assigned.sessions, message);
  else routeLogMessage(assigned, message);
}

/**
 * The only session that has a call running, or else the only session. All of them are one subject's. Under `Pod` there
 * is no answer, because a message may come from work that another subject started earlier.
 */
function probableCallerOf(assigned: AssignedProcess): Session | undefined {
  if (assigned.assignment.sharedBy === "Pod") return undefined;
  const { sessions, callingSessions } = assigned;
  const candidates = callingSessions.length > 0 ? callingSessions : [...sessions];
  return candidates.length === 1 ? candidates[0] : undefined;
}

/** Stateless calls have no conversation in common, and may be for different people. So only a sole call gets a message. */
function soleCallOf({ process }: AssignedProcess, session: Session): OpenCall | undefined {
  const calls = session.runningCalls.filter((call) => call.process === process);
  return calls.length === 1 ? calls[0] : undefined;
}

function routeRequest(assigned: AssignedProcess, request: RpcMessage, id: Buffer, hidesRoots: boolean): void {
  const { process, assignment } = assigned;
  const refuse = (code: number, why: string): void => process.tryToWrite(errorAnswer(id, code, why));
  const session = probableCallerOf(assigned);
  const call = session?.isStateless ? soleCallOf(assigned, session) : undefined;

  if (request.method === "ping") process.tryToWrite(messageWith({ id, result: "{}" }));
  else if (request.method === "roots/list" && hidesRoots) refuse(METHOD_NOT_FOUND, "upstream.hideRoots is set.");
  else if (assignment.isStateless) refuse(METHOD_NOT_FOUND, "A server sends no requests in this revision.");
  else if (session && !session.isStateless) session.sendRequest(process, request, id);
  else if (!call)
    refuse(INTERNAL_ERROR, "Scopeward cannot tell which caller this request is for, since they share this process.");
  else if (!call.send(request, request.json))
    refuse(METHOD_NOT_FOUND, "The client's call cannot take this kind of request.");
}

/** A log message, or any other notification that a call has probably caused. */
function routeLogMessage(assigned: AssignedProcess, message: RpcMessage): void {
  const session = probableCallerOf(assigned);
  if (session?.isStateless) soleCallOf(assigned, session)?.send(message, message.json);
  else session?.sendRelated(message);
}

function callOf({ process }: AssignedProcess, id: unknown): ForwardedCall | undefined {
  const call = process.pending.get(Number(id));
  return call instanceof ForwardedCall ? call : undefined;
}

function sendToSubscription(assigned: AssignedProcess, message: RpcMessage, subscriptionId: Buffer): void {
  const call = callOf(assigned, scalarOf(subscriptionId));
  if (call?.isSubscription) call.send(message, replaceSlices(message.json, [subscriptionId, call.callerId]));
}

function routeProgress(assigned: AssignedProcess, message: RpcMessage): void {
  const token = memberAt(message.params, "progressToken");
  const target = progressTargetOf(token);
  if (!target) return;
  const json = replaceSlices(message.json, [token, target.token]);
  const call = callOf(assigned, target.callId);
  if (call?.session.progressPrefix === target.prefix && call.send(message, json)) return;
  const session = assigned.sessions.values().find(({ progressPrefix }) => progressPrefix === target.prefix);
  if (session && !session.isStateless) session.notify({ ...message, json });
}

/** A process cancels a request of its own. In a stateless revision, it ends a subscription this way. */
function routeCancellation(assigned: AssignedProcess, message: RpcMessage): void {
  const requestId = memberAt(message.params, "requestId");
  if (!requestId) return;
  if (assigned.assignment.isStateless) {
    const call = callOf(assigned, scalarOf(requestId));
    const ended = new Refusal("upstream_unavailable", { message: "The MCP server ended the subscription." });
    if (call?.isSubscription) call.onFailure(ended);
    return;
  }
  for (const session of assigned.sessions) {
    const clientId = session.withdrawRequest(assigned.process, requestId);
    if (clientId !== undefined)
      session.sendRelated(message, replaceSlices(message.json, [requestId, String(clientId)]));
  }
}

/** An update may name a part of the resource that was subscribed to. */
export function isUpdateOf(subscriptions: Iterable<string>, { params }: RpcMessage): boolean {
  const uri = stringOf(memberAt(params, "uri"));
  return uri !== undefined && Iterator.from(subscriptions).some((subscribed) => uri.startsWith(subscribed));
}

function routeResourceUpdate({ assignment, sessions }: AssignedProcess, message: RpcMessage): void {
  const isWanted = ({ subscriptions }: Session): boolean =>
    assignment.sharedBy === "Session" || isUpdateOf(subscriptions, message);
  broadcast(sessions.values().filter(isWanted), message);
}

function broadcast(sessions: Iterable<Session>, message: RpcMessage): void {
  for (const session of [...sessions]) session.notify(message);
}
