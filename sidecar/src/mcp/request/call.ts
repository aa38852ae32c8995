import type { Target, ToolCall } from "@scopeward/core";
import { Refusal } from "../../platform/refusal.ts";
import { declaresTasks, declaresUrlElicitation, declinesLink, isLinkingAccount } from "./capabilities.ts";
import { DecisionKeys, objectAt } from "./fields.ts";
import { handlesIn, type MessageHandles } from "./message-handles.ts";
import { type Method, methodOf } from "./methods.ts";
import { isObject, type JsonObject } from "./strict-json.ts";

export type RequestId = string | number;

export interface Message {
  /** Set for a request, and for nothing else. */
  id?: RequestId;
  /** The method's name. Absent for a response to the server. */
  name?: string;
  /** Absent for a response, and for a method that no scope may cover. */
  method?: Method;
  targets: Target[];
  /** What the header Mcp-Name must say. */
  mirrored?: string;
  /** The revision that its `_meta` names. */
  version?: string;
  isStateless?: boolean;
  /** It is about tasks, and its `_meta` does not declare their extension. */
  lacksTasks?: boolean;
  /** Its result may be a task. */
  allowsTask?: boolean;
  /** The id of the request that it cancels. */
  cancels?: RequestId;
  /** Its client supports URL elicitation. */
  opensUrls?: boolean;
  hasDeclined?: boolean;
  /** The person has just been sent to link an account. */
  isLinking?: boolean;
  listsFirstTools?: boolean;
  sealedHandles?: MessageHandles;
}

/** What one HTTP request asks of the server. A GET or a DELETE has no messages and no body. */
export interface Call {
  messages: readonly Message[];
  /** The exact bytes that the messages were parsed from. */
  body: Buffer | null;
}

/** The JSON-RPC ids that an error answers: one id, or a list for a batch. */
export type ReplyTo = RequestId | RequestId[] | null;

export const NO_MESSAGES: Call = { messages: [], body: null };

const MAX_BATCH = 100;
const MAX_ID_LENGTH = 1024;
const ENVELOPE = new DecisionKeys("jsonrpc", "id", "method", "params", "result", "error");
const PARAMS = new DecisionKeys(
  "name",
  "uri",
  "arguments",
  "ref",
  "notifications",
  "taskId",
  "requestState",
  "inputResponses",
);
/** For a custom method, this is the only parameter that the sidecar reads. */
const CUSTOM_PARAMS = new DecisionKeys("requestState");
const VERSION = "io.modelcontextprotocol/protocolVersion";
/** From this revision on there are no sessions, and an unknown method is a 404. */
export const FIRST_STATELESS_REVISION = "2026-07-28";

/** Rejects an id that could not be echoed exactly, such as 2^60. */
function isRequestId(id: unknown): id is RequestId {
  return (typeof id === "string" && id.length <= MAX_ID_LENGTH) || Number.isSafeInteger(id);
}

function requestIdOf(json: unknown): RequestId | null {
  return isObject(json) && "method" in json && isRequestId(json.id) ? json.id : null;
}

export function replyToOf(json: unknown): ReplyTo {
  if (!Array.isArray(json)) return requestIdOf(json);
  const ids = json.length > MAX_BATCH ? [] : json.map(requestIdOf).filter((id) => id !== null);
  return ids.length > 0 ? ids : null;
}

/** Throws a Refusal for anything but well-formed JSON-RPC. */
export function readCall(json: unknown, body: Buffer): Call {
  if (!Array.isArray(json)) return { messages: [readMessage(json)], body };
  if (json.length === 0) throw invalid("A batch may not be empty.");
  if (json.length > MAX_BATCH) throw new Refusal("batch_too_large");
  return { messages: json.map(readMessage), body };
}

/**
 * `json` must have passed `readCall`. The arguments are not part of the Call, which stays in memory until its response
 * ends.
 */
export function toolCallsIn(json: unknown): ToolCall[] {
  const messages = (Array.isArray(json) ? json : [json]) as {
    method?: string;
    params: { name: string; arguments?: unknown };
  }[];
  return messages
    .filter(({ method }) => method === "tools/call")
    .map(({ params }) => ({ tool: params.name, args: params.arguments ?? {} }));
}

function readMessage(json: unknown): Message {
  if (!isObject(json)) throw invalid("A message must be an object.");
  ENVELOPE.refuseLookalikes(json);
  if (json.jsonrpc !== "2.0") throw invalid('jsonrpc must be "2.0".');
  return "method" in json ? readRequest(json) : readResponse(json);
}

/** Many serializers write null for a field that is not set. */
function isSet(value: unknown): boolean {
  return value !== undefined && value !== null;
}

function readRequest(json: JsonObject): Message {
  const { method: name, params } = json;
  const id = json.id ?? undefined;
  if (typeof name !== "string") throw invalid("method must be a string.");
  if (isSet(json.result) || isSet(json.error)) throw invalid("A message cannot be both a request and a response.");
  if (id !== undefined && !isRequestId(id))
    throw invalid(`id must be a string within the limit of ${MAX_ID_LENGTH} characters, or an integer below 2^53.`);
  const method = methodOf(name);
  if (!method) return { id, name, targets: [] };
  const reachesData = !method.isCustom && (method.targetsOf || method.tasksOf);
  // Some servers would drop it, and others would run it.
  if (reachesData && id === undefined) throw invalid(`${name} must have an id.`);
  const given = reachesData || isObject(params) ? objectAt(params, "params") : {};
  if (reachesData || method.isCustom) (reachesData ? PARAMS : CUSTOM_PARAMS).refuseLookalikes(given);
  const named = isObject(given._meta) ? given._meta[VERSION] : undefined;
  const version = typeof named === "string" ? named : undefined;
  const isStateless = version !== undefined && version >= FIRST_STATELESS_REVISION;
  if (isStateless && method.isRemoved) return { id, name, targets: [], version, isStateless };
  return {
    id,
    name,
    method,
    targets: method.targetsOf?.(given) ?? [],
    sealedHandles: handlesIn(given, method),
    mirrored: method.mirrors && String(given[method.mirrors]),
    version,
    isStateless,
    allowsTask: isObject(given.task) || declaresTasks(given) || method.tasksOf !== undefined,
    cancels: name === "notifications/cancelled" && isRequestId(given.requestId) ? given.requestId : undefined,
    opensUrls: declaresUrlElicitation(given),
    hasDeclined: declinesLink(given),
    isLinking: isLinkingAccount(given),
    listsFirstTools: name === "tools/list" && (given.cursor ?? null) === null,
    lacksTasks: isStateless && method.tasksOf && !declaresTasks(given),
  };
}

function readResponse(json: JsonObject): Message {
  const isResult = !isSet(json.error);
  if ((isResult ? !("result" in json) : isSet(json.result)) || isSet(json.params))
    throw invalid("A message needs a method, a result or an error.");
  if (!isRequestId(json.id) && (isResult || isSet(json.id))) throw invalid("A response needs its request's id.");
  return { targets: [], sealedHandles: isObject(json.result) ? handlesIn(json.result) : undefined };
}

export function isSubscription({ messages }: Call): boolean {
  return messages.some(({ method }) => method?.subscribes);
}

/** The method's label for metrics and logs. It is one of a fixed set, whatever the caller sent. */
export function labelOf(httpMethod: string | undefined, { messages: [first, second] }: Call): string {
  if (httpMethod === "GET" || httpMethod === "DELETE") return httpMethod;
  if (second) return "batch";
  if (first?.method && !first.method.isCustom) return first.method.name;
  return first && first.name === undefined ? "response" : "unknown";
}

function invalid(message: string): Refusal {
  return new Refusal("invalid_message", { message });
}
