import { scalarOf, stringOf } from "../../mcp/client/json-slices.ts";
import { Refusal } from "../../platform/refusal.ts";
import type { BridgeRequest } from "./bridge-request.ts";
import { isRequest, memberAt, type RpcMessage } from "./process/message.ts";
import type { ProcessFinder } from "./process-finder.ts";
import type { AssignedProcess } from "./routing/assigned-process.ts";
import type { Exchange } from "./routing/exchange.ts";
import { ForwardedCall } from "./routing/forwarded-call.ts";
import { META, startTimeoutMs } from "./routing/handshake.ts";
import { findEnvelopeError, withoutRoots } from "./stateless/envelope.ts";
import type { ParamHeaderCache } from "./stateless/param-header-cache.ts";
import { checkParamHeaders } from "./stateless/param-headers.ts";
import { TranslatedCall } from "./stateless/translated-call.ts";
import { translateRequest } from "./stateless/translation.ts";
import { toolSourceOf } from "./tool-source.ts";

// The requests of the stateless revisions, from 2026-07-28 on.

export interface StatelessDependencies {
  finder: ProcessFinder;
  paramHeaders: ParamHeaderCache;
}

export async function postStateless(
  { finder, paramHeaders }: StatelessDependencies,
  request: BridgeRequest,
  given: RpcMessage,
  exchange: Exchange,
): Promise<void> {
  if (!isRequest(given)) {
    if (given.method === "notifications/cancelled")
      finder.findStatelessSession(request)?.cancelCall(scalarOf(memberAt(given.params, "requestId")));
    exchange.respond(202);
    return;
  }
  if (!request.isStateless)
    throw new Refusal("invalid_params", { message: `params._meta must have ${META.version}.` }).beforeDelivery();
  const message = request.settings.hidesRoots ? withoutRoots(given) : given;
  const session = finder.statelessSessionOf(request, message);
  const assigned = await finder.readyProcessOf(session, request);
  const envelopeError = findEnvelopeError(message, finder.statelessRevisions);
  if (envelopeError) {
    exchange.answer(envelopeError.json, envelopeError.status);
    return;
  }
  if (message.method === "tools/call") await checkToolHeaders(paramHeaders, assigned, message, request);
  const { result: initialized } = await assigned.handshake;

  // The caller may have gone, or been revoked, during any of those waits.
  if (!exchange.isOpen) return;
  finder.checkOpen(session);
  const options = { session, process: assigned.process, reply: exchange, isStillAllowed: request.isStillAllowed };
  const requestState = stringOf(memberAt(message.params, "requestState"));
  if (assigned.assignment.isStateless) new ForwardedCall(options, message).start(message);
  else if (requestState) TranslatedCall.resume(session, requestState, message, exchange);
  else translateRequest({ ...options, assigned }, message, initialized);
}

async function checkToolHeaders(
  cache: ParamHeaderCache,
  assigned: AssignedProcess,
  call: RpcMessage,
  { settings, headerOf }: BridgeRequest,
): Promise<void> {
  const tool = stringOf(memberAt(call.params, "name"));
  const expected = await cache.find(assigned, tool, () =>
    toolSourceOf(assigned, call, startTimeoutMs(settings.idleTimeoutMs)),
  );
  checkParamHeaders(call, expected, headerOf);
}
