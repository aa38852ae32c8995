import type { ServerResponse } from "node:http";
import type { RequestInfo } from "../audit/recorder.ts";
import type { ProtectedResource } from "../control-plane/protected-server.ts";
import { labelOf, type ReplyTo } from "../mcp/request/call.ts";
import { Refusal } from "../platform/refusal.ts";
import { withAdvice } from "../response/apps/advice.ts";
import { errorEventsOf, sendRefusal, statusOf } from "../response/error-response.ts";
import type { LegacyStream } from "../response/legacy-stream.ts";
import type { Relay } from "../response/relay.ts";
import type { Services } from "./services.ts";

/** How far an exchange had come when it failed. */
export interface Progress {
  response: ServerResponse;
  info: RequestInfo;
  resource: ProtectedResource | undefined;
  replyTo: ReplyTo;
  /** Once it has been forwarded. */
  relay: Relay | undefined;
  legacyStream: LegacyStream | undefined;
  /** The sidecar has begun the response itself, as an event stream. */
  hasOwnStream: boolean;
}

/** In the metrics, the audit trail and the log. */
export function recordFailure(services: Services, { info, relay }: Progress, refusal: Refusal): void {
  const { metrics, recorder, refusalLog } = services;
  const { reason, message, details } = refusal;
  const { request, requestId, call, token } = info;
  const method = labelOf(request.method, call);
  if (relay) metrics.countInterrupted(reason);
  else metrics.countRefused(method, reason);
  recorder[relay ? "interrupted" : "refused"](info, refusal);
  const { subject, clientId } = token?.caller ?? {};
  const { rule, policy } = details.data ?? {};
  const level = reason === "internal_error" || reason.startsWith("upstream_") ? "warn" : "info";
  refusalLog.write(
    level,
    { reason, method, subject, clientId, rule, policy, cause: details.cause, requestId },
    message,
  );
}

/** Hangs up on the server, and tells the caller why in whatever way is still open. */
export function endWith({ state, connections, apps }: Services, progress: Progress, cause: Refusal): void {
  const { response, info, relay, legacyStream } = progress;
  const { request, requestId, call, token } = info;
  relay?.abandon();
  const replyTo = request.method === "GET" && legacyStream?.awaited.size ? legacyStream.awaitedIds : progress.replyTo;
  const app = token && apps.find(token.caller, request.headers["user-agent"]);
  const advised = token ? withAdvice(cause, token.caller, app) : cause;
  const refusal = relay && replyTo !== null ? advised.afterDelivery() : advised;
  if (!response.headersSent) {
    if (relay) legacyStream?.forget(call);
    if (replyTo !== null && statusOf(request, refusal, replyTo) === 200)
      legacyStream?.tell(errorEventsOf(refusal, replyTo));
    // A challenge must go by the policy of this moment.
    const { server } = state;
    const resource =
      server instanceof Refusal ? undefined : (server.onlyResource ?? server.resourceAt(progress.resource?.path ?? ""));
    response.setHeader("x-request-id", requestId);
    connections.markRefused(response);
    sendRefusal(response, refusal, replyTo, resource);
    return;
  }
  // A client waits on for its answer unless it is given one. A stream that the server broke, it may be able to resume.
  const mayResume = refusal.reason === "upstream_unavailable" && (relay?.isResumable || replyTo === null);
  const isBetweenEvents = relay?.hasBegunEvents ? relay.isBetweenEvents : progress.hasOwnStream;
  const mayTell = isBetweenEvents || (relay?.hasBegunEvents && replyTo !== null);
  // The blank line ends an event that was cut short, which the client then fails to parse and skips.
  if (mayTell && !mayResume && !response.writableNeedDrain)
    response.end((isBetweenEvents ? "" : "\n\n") + errorEventsOf(refusal, replyTo));
  else response.destroy();
}
