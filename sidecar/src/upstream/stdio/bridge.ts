import { isArray, trimStart } from "../../mcp/client/json-slices.ts";
import { FIRST_STATELESS_REVISION } from "../../mcp/request/call.ts";
import { Refusal, refusalOf } from "../../platform/refusal.ts";
import type { BridgeRequest } from "./bridge-request.ts";
import { isRequest, type RpcMessage } from "./process/message.ts";
import { CredentialNeeded } from "./process-finder.ts";
import { readRequestBody } from "./request-limits.ts";
import type { Exchange } from "./routing/exchange.ts";
import { closeSession, openSession, openStream, postInSession, type SessionDependencies } from "./session-requests.ts";
import { postStateless, type StatelessDependencies } from "./stateless-requests.ts";

export type BridgeDependencies = SessionDependencies & StatelessDependencies;

/** The server's side of Streamable HTTP, in front of stdio processes. It never rejects: a failure ends the response. */
export async function serve(
  dependencies: BridgeDependencies,
  request: BridgeRequest,
  exchange: Exchange,
): Promise<void> {
  try {
    if (!exchange.isOpen) return;
    if (request.body) await post(dependencies, request, request.body, exchange);
    else if (request.sessionId === undefined) exchange.respond(405);
    else if (request.method === "GET") openStream(dependencies, request, exchange);
    else closeSession(dependencies, request, exchange);
  } catch (error) {
    // With a connector, the pipeline turns a 401 into the link for the person's account.
    if (error instanceof CredentialNeeded) exchange.respond(401);
    else exchange.fail(refusalOf(error));
  }
}

function post(
  dependencies: BridgeDependencies,
  request: BridgeRequest,
  body: Buffer,
  exchange: Exchange,
): Promise<void> {
  const messages = readRequestBody(body);
  const [first] = messages;
  const isBatch = isArray(trimStart(body));
  const isStateless =
    request.isStateless ||
    (request.sessionId === undefined && (request.headerOf("mcp-protocol-version") ?? "") >= FIRST_STATELESS_REVISION);
  if (isBatch && (isStateless || messages.some(isInitialize))) {
    const message = "A batch may not hold initialize, or a request of a stateless revision.";
    throw new Refusal("invalid_message", { message }).beforeDelivery();
  }
  exchange.expect(messages.filter(isRequest).length, isBatch);
  if (isStateless) return postStateless(dependencies, request, first, exchange);
  if (isInitialize(first)) return openSession(dependencies, request, first, exchange);
  return postInSession(dependencies, request, messages, exchange);
}

function isInitialize(message: RpcMessage): boolean {
  return message.method === "initialize" && isRequest(message);
}
