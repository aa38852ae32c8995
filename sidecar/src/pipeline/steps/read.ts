import type { AuthContext } from "../../authn/authenticator.ts";
import { declaredLengthOf } from "../../mcp/request/body.ts";
import { isSubscription, NO_MESSAGES, readCall, toolCallsIn } from "../../mcp/request/call.ts";
import { withLazyArguments } from "../../mcp/request/lazy-arguments.ts";
import { isPlainJson } from "../../mcp/request/media-type.ts";
import { checkMirroredHeaders } from "../../mcp/request/mirrored-headers.ts";
import { RequestMemory, TLS_CONNECTION_BYTES } from "../../platform/memory/request-memory.ts";
import { Refusal, unlessRefused } from "../../platform/refusal.ts";
import type { InFlight } from "../in-flight.ts";
import type { Authenticated, Parsed, WithReplyTo } from "../results.ts";
import type { Services } from "../services.ts";

/** Counts the request, and as much of a body as it declares, against its subject's share of the memory budget. */
export function reserveMemory(
  { budget }: Pick<Services, "budget">,
  { request }: Authenticated,
  { caller, server }: AuthContext,
): RequestMemory {
  const { method, headers, rawHeaders } = request;
  if (method === "POST" && !isPlainJson(headers)) throw new Refusal("unsupported_media_type");
  const bodyBytes = method === "POST" ? declaredLengthOf(request, server.document.maxRequestBytes) : 0;
  const connectionBytes = server.document.upstream.kind === "remote" ? TLS_CONNECTION_BYTES : 0;
  return new RequestMemory(budget, caller.subject, rawHeaders, bodyBytes, method === "GET", connectionBytes);
}

/** For a GET or a DELETE. */
export function withoutBody(authenticated: Authenticated, memory: RequestMemory): Parsed {
  authenticated.request.skipBody();
  authenticated.span?.begin();
  return { ...authenticated, memory, replyTo: null, call: NO_MESSAGES, toolCalls: [] };
}

/** It takes a callback, because a large body must be parsed synchronously inside its job in the fair queue. */
export function readBody(
  { bodies }: Pick<Services, "bodies">,
  inFlight: InFlight,
  { request }: Authenticated,
  { server }: AuthContext,
  memory: RequestMemory,
  next: (body: Buffer) => void,
): void {
  memory.retain();
  bodies.read(request, memory, server.document.maxRequestBytes, (body) => {
    inFlight.run(() => next(unlessRefused(body)));
    memory.release();
  });
}

/** The result does not keep `json`, which can take twenty times the memory of the body. */
export function parse({ apps }: Pick<Services, "apps">, withReplyTo: WithReplyTo, json: unknown, body: Buffer): Parsed {
  withReplyTo.span?.begin(json);
  const call = readCall(json, body);
  apps.note(withReplyTo.token.caller, call, json);
  return { ...withReplyTo, call, toolCalls: withLazyArguments(toolCallsIn(json), body) };
}

/** Checks the headers that repeat parts of the body, and that the memory budget has room for the parsed call. */
export function checkParsed({ request, call, memory }: Parsed): void {
  checkMirroredHeaders(request.headers, call);
  if (isSubscription(call)) memory.checkStreamLimit();
  memory.takeFor(call.messages);
}
