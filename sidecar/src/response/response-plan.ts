import type { IncomingHttpHeaders, OutgoingHttpHeaders } from "node:http";
import { declaredFormatOf } from "../mcp/normalize/format.ts";
import type { Message } from "../mcp/request/call.ts";
import type { Buffering, RewriteOptions } from "../mcp/rewriting/body-rewriter.ts";
import type { EventRewriteOptions } from "../mcp/rewriting/event-rewriter.ts";
import { isJsonRpc } from "../mcp/rewriting/json-rpc-only.ts";
import { quote, Refusal } from "../platform/refusal.ts";
import { peerResponseHeadersOf, responseHeadersOf } from "../upstream/headers.ts";
import { AwaitedAnswers } from "./awaited-answers.ts";
import type { ResponseContext } from "./context.ts";
import { messageVisitor } from "./message-filter.ts";

/** How to rewrite a response. It is decided from the response's status and headers. */
export interface ResponsePlan {
  headers: OutgoingHttpHeaders;
  /** With neither, the body passes unread. */
  events?: EventRewriteOptions;
  json?: RewriteOptions;
  /** Only the status and the headers are sent. */
  dropsBody?: boolean;
  /** The body is dropped unless it is JSON-RPC. */
  isJsonRpcOnly?: boolean;
  /** The server has accepted the request, and will answer on the session's GET stream. */
  isAnsweredElsewhere?: boolean;
}

export interface PlanInputs {
  context: ResponseContext;
  messages: readonly Message[];
  /** A client of Streamable HTTP has no use for an `endpoint` event, which some servers send to every client. */
  mayAwaitEndpoint: boolean;
  /** A POST under HTTP+SSE, whose answer comes on the stream. */
  isLegacyPost: boolean;
  isRemote: boolean;
  hasSession: boolean;
  mayBuffer: Buffering["mayBuffer"];
  onEndpoint(sealed: string): void;
}

const CORE_METHODS: unknown[] = ["initialize", "tools/list", "tools/call"];

/**
 * For any other request, a 404 may mean that the server lacks the method or the revision. The client then falls back.
 */
function isServedByAll({ name, isStateless }: Message): boolean {
  return !isStateless && CORE_METHODS.includes(name);
}

/** The refusal that replaces a failed response, unless its body is JSON-RPC, which tells the caller more. */
function failureOf(
  status: number,
  given: IncomingHttpHeaders,
  { context, messages, isRemote, hasSession }: PlanInputs,
): Refusal | undefined {
  if (status >= 500)
    return new Refusal("upstream_failed", { message: `The MCP server failed with HTTP status ${status}.` });
  const isPage = status === 200 && String(given["content-type"]).startsWith("text/html");
  const isWrongPath = status === 404 && messages.some(isServedByAll);
  if (!context.awaitsAnswer || hasSession || !(isWrongPath || isPage)) return undefined;
  const fields = isRemote ? "upstream.url" : "upstream.path, upstream.port";
  const message = `The MCP server answered with ${isPage ? "a web page" : "404"}. Check ${fields} and upstream.transport.`;
  return new Refusal("upstream_misconfigured", { message });
}

/** The location is only logged, because it is an address inside the pod. */
function redirectRefusal(status: number, { location }: IncomingHttpHeaders, { messages }: PlanInputs): Refusal {
  const cause = `it answered ${status}${location ? ` with the location ${location}: check upstream.path` : ""}`;
  if (messages[0]?.name === "server/discover")
    return new Refusal("unknown_method", { message: "The MCP server does not serve server/discover.", cause });
  const message = `The MCP server redirected the request with ${status}. Set upstream.path to the path that it serves.`;
  return new Refusal("upstream_misconfigured", { message, cause });
}

/**
 * Plans a `normalized` response from the MCP server. A successful list or read that is not a stream is always parsed as
 * JSON.
 */
export function planResponse(status: number, given: IncomingHttpHeaders, inputs: PlanInputs): ResponsePlan {
  const { context, isLegacyPost, isRemote, hasSession, mayBuffer } = inputs;
  const type = declaredFormatOf(given);
  if (status === 401) throw new Refusal("upstream_misconfigured", { cause: "it answered 401" });
  if (status >= 300 && status < 400) throw redirectRefusal(status, given, inputs);
  const failure = failureOf(status, given, inputs);
  if (failure && type === "other") throw failure;
  // A vendor's error page may repeat the credential that it was sent.
  const isRemoteError = isRemote && status >= 400;
  if (isRemoteError && (type !== "json" || given["content-encoding"] !== undefined)) {
    if (failure) throw failure;
    const { "content-type": _type, "content-encoding": _encoding, "mcp-session-id": _session, ...kept } = given;
    return { headers: { ...responseHeadersOf(kept, false), "content-length": 0 }, dropsBody: true };
  }
  const mustFilter = context.mayBeListOrRead && !isLegacyPost;
  // A client acts on the status of a 4xx, such as 404 for a session that is gone, whatever its body is. After a 202 it
  // waits for the answer on another stream.
  const mayBeAnswer = status < 400 && status !== 202;
  const encoding = given["content-encoding"];
  const passesUnread =
    (type === "other" && (!mayBeAnswer || !mustFilter)) ||
    (encoding !== undefined && !mustFilter && !hasSession && type !== "events");
  const headers = responseHeadersOf(given, passesUnread);
  const sessionId = given["mcp-session-id"];
  if (sessionId)
    headers["mcp-session-id"] = context.sealSession(String(Array.isArray(sessionId) ? sessionId[0] : sessionId));
  const isAnsweredElsewhere = status === 202 && hasSession;
  if (passesUnread) return { headers, isAnsweredElsewhere };
  if (encoding !== undefined) {
    const message = `The MCP server's response has the content encoding ${quote(String(encoding))}, so it cannot be filtered.`;
    throw new Refusal("unfilterable_reply", { message });
  }
  if (mustFilter) headers["cache-control"] = "no-store, no-transform";
  const inspect = (json: unknown): void => {
    if (failure && !isJsonRpc(json)) throw failure;
  };
  const isBuffered = failure || (mustFilter && mayBeAnswer && (context.isList || type === "other"));
  const buffering = isBuffered ? { mayBuffer, inspect } : undefined;
  if (type === "events") return { headers, events: eventOptionsOf(status, buffering, inputs) };
  const json = { root: () => messageVisitor(context, isRemote), buffering };
  return { headers, json, isJsonRpcOnly: isRemoteError && !failure, isAnsweredElsewhere };
}

function eventOptionsOf(status: number, buffering: Buffering | undefined, inputs: PlanInputs): EventRewriteOptions {
  const { context, messages, hasSession, isLegacyPost, mayAwaitEndpoint, onEndpoint } = inputs;
  // After any other status, a client does not read the stream for its answer.
  const isRead = status < 300 && status !== 202 && status !== 204 && !isLegacyPost && context.awaitsAnswer;
  const awaited = isRead ? new AwaitedAnswers(messages, hasSession) : undefined;
  const endpoint = (url: string): string => {
    const { sealed, publicUrl } = context.sealEndpoint(url);
    onEndpoint(sealed);
    return publicUrl;
  };
  return {
    root: () => messageVisitor(context, inputs.isRemote, awaited?.onAnswer),
    buffering,
    endpoint: mayAwaitEndpoint ? endpoint : undefined,
    onEvent: awaited?.onEvent,
    onEnd: awaited?.onEnd,
  };
}

/** Plans a response from another replica's sidecar, which has already filtered it. */
export function planPeerResponse(given: IncomingHttpHeaders): ResponsePlan {
  const headers = peerResponseHeadersOf(given);
  if (declaredFormatOf(given) !== "events") return { headers };
  return { headers, events: { root: () => undefined, endpoint: (url) => url } };
}
