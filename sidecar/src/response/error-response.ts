import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { formatChallenge } from "@scopeward/core";
import type { ProtectedResource } from "../control-plane/protected-server.ts";
import { hasBody } from "../mcp/request/body.ts";
import { FIRST_STATELESS_REVISION, type ReplyTo } from "../mcp/request/call.ts";
import { TASKS_EXTENSION } from "../mcp/request/capabilities.ts";
import { REFUSALS, type Refusal } from "../platform/refusal.ts";

/** An unread body up to this size is skipped, which keeps the connection. */
const SKIPPABLE_BYTES = 64 * 1024;
const LINGER_MS = 1000;

/** The JSON-RPC error for each request that was refused. */
function errorsOf(refusal: Refusal, replyTo: ReplyTo): string {
  const { reason, message, details } = refusal;
  const scopes = details.scopes && { heldScopes: details.scopes.held, neededScopes: details.scopes.needed };
  const required = reason === "tasks_not_declared" && {
    requiredCapabilities: { extensions: { [TASKS_EXTENSION]: {} } },
  };
  const error = {
    code: refusal.code,
    message,
    data: { reason, ...scopes, ...required, ...details.data, mayHaveRun: details.wasDelivered },
  };
  const answer = (id: unknown): object => ({
    jsonrpc: "2.0",
    id,
    ...(details.result ? { result: details.result } : { error }),
  });
  return JSON.stringify(Array.isArray(replyTo) ? replyTo.map(answer) : answer(replyTo));
}

export function errorEventsOf(refusal: Refusal, replyTo: ReplyTo): string {
  return [replyTo ?? []]
    .flat()
    .map((id) => `event: message\ndata: ${errorsOf(refusal, id)}\n\n`)
    .join("");
}

/** The one place where a refusal becomes HTTP. */
export function sendRefusal(
  response: ServerResponse,
  refusal: Refusal,
  replyTo: ReplyTo,
  resource?: ProtectedResource,
): void {
  const request = response.req;
  const status = statusOf(request, refusal, replyTo);
  const body = errorsOf(refusal, replyTo);
  const headers: OutgoingHttpHeaders = {
    "content-type": "application/json",
    "content-length": Buffer.byteLength(body),
    "cache-control": "no-store",
  };
  if (resource && (status === 401 || (status === 403 && refusal.details.scopes)))
    headers["www-authenticate"] = challengeOf(request, refusal, resource);
  if (status === 405) headers.allow = refusal.reason === "route_read_only" ? "GET, HEAD" : "GET, POST, DELETE";
  if (status === 503 || status === 429) headers["retry-after"] = "1";
  // These refusals come in bursts, and each connection that stays open takes memory.
  if (refusal.reason === "too_many_streams") headers.connection = "close";
  const isSkippable = refusal.reason !== "body_timeout" && Number(request.headers["content-length"]) <= SKIPPABLE_BYTES;
  if (request.complete || !hasBody(request) || isSkippable) response.writeHead(status, headers).end(body);
  else answerAndHangUp(response, status, headers, body);
}

export function statusOf({ headers }: IncomingMessage, { reason, status, details }: Refusal, replyTo: ReplyTo): number {
  // A client or a proxy would retry on these statuses, and the call may already have run.
  if (details.wasDelivered && [401, 403, 429, 503].includes(status)) return 200;
  if (status !== 200) return status;
  // A notification gets no JSON-RPC answer, so only the HTTP status can report the refusal.
  if (replyTo === null) return 400;
  // In earlier revisions a 404 tells a client that its session is gone.
  return reason === "unknown_method" && String(headers["mcp-protocol-version"] ?? "") >= FIRST_STATELESS_REVISION
    ? 404
    : 200;
}

function challengeOf(
  { headers }: IncomingMessage,
  { reason, details: { scopes } }: Refusal,
  { server, metadataUrl }: ProtectedResource,
): string {
  return formatChallenge({
    reason,
    description: REFUSALS[reason][2],
    authorization: headers.authorization,
    requiresDpop: server.document.requireDPoP,
    metadataUrl,
    initialScopes: server.challengeScopes,
    scopes,
  });
}

/**
 * Refuses without reading the body. It lingers, because closing at once could reset the connection before the caller
 * reads why.
 */
function answerAndHangUp(response: ServerResponse, status: number, headers: OutgoingHttpHeaders, body: string): void {
  response.writeHead(status, { ...headers, connection: "close" }).write(body);
  const linger = setTimeout(() => response.end(), LINGER_MS);
  response.once("close", () => clearTimeout(linger));
  response.req.once("end", () => response.end()).resume();
}
