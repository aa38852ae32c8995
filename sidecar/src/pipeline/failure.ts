import { labelOf, NO_MESSAGES } from "../mcp/request/call.ts";
import { Refusal } from "../platform/refusal.ts";
import { withNextSteps } from "../response/apps/next-steps.ts";
import { errorEventsOf, sendRefusal, statusOf } from "../response/error-response.ts";
import type { Relay } from "../response/relay.ts";
import type { LatestResult } from "./results.ts";
import type { Services } from "./services.ts";

export type FailureDependencies = Pick<
  Services,
  "metrics" | "recorder" | "refusalLog" | "state" | "connections" | "apps"
>;

/** Writes to the metrics, the audit log and the sidecar's log. There is a `relay` if the request was forwarded. */
export function recordFailure(
  { metrics, recorder, refusalLog }: FailureDependencies,
  result: LatestResult,
  relay: Relay | undefined,
  refusal: Refusal,
): void {
  const { reason, message, details } = refusal;
  const { request, requestId, token, route, call = NO_MESSAGES } = result;
  const method = route ? "route" : labelOf(request.method, call);
  if (relay) metrics.countInterrupted(reason);
  else metrics.countRefused(method, reason);
  if (route && !relay) metrics.countRoute(route.pathPrefix, "refused");
  recorder[relay ? "interrupted" : "refused"](result, refusal);
  const { subject, clientId } = token?.caller ?? {};
  const { rule, policy } = details.data ?? {};
  const level = reason === "internal_error" || reason.startsWith("upstream_") ? "warn" : "info";
  refusalLog.write(
    level,
    { reason, method, subject, clientId, rule, policy, cause: details.cause, requestId },
    message,
  );
}

/** Aborts the request to the server, and tells the caller why: in the response, or in an event if that has begun. */
export function endWith(
  { state, connections, apps }: FailureDependencies,
  result: LatestResult,
  relay: Relay | undefined,
  cause: Refusal,
): void {
  const { request, response, requestId, token, legacyStream, call = NO_MESSAGES } = result;
  relay?.abort();
  const awaitsAnswers = request.method === "GET" && legacyStream?.awaited.size;
  const replyTo = awaitsAnswers ? legacyStream.awaitedIds : (result.replyTo ?? null);
  const app = token && !result.route ? apps.find(token.caller, request.headers["user-agent"]) : undefined;
  const explained = token ? withNextSteps(cause, token.caller, app) : cause;
  const refusal = relay && replyTo !== null ? explained.afterDelivery() : explained;
  if (!response.headersSent) {
    if (relay) legacyStream?.forget(call);
    if (replyTo !== null && statusOf(request, refusal, replyTo) === 200)
      legacyStream?.sendEvents(errorEventsOf(refusal, replyTo));
    // The WWW-Authenticate challenge must follow the current policy, which may be newer than the request.
    const { server } = state;
    const resource =
      server instanceof Refusal ? undefined : (server.onlyResource ?? server.resourceAt(result.resource?.path ?? ""));
    response.setHeader("x-request-id", requestId);
    connections.markRefused(response);
    sendRefusal(response, refusal, replyTo, resource);
    return;
  }
  // Without an error event, a client goes on waiting for its answer. But if the server broke a resumable stream, the
  // connection is closed with no event, so that the client resumes it.
  const mayResume = refusal.reason === "upstream_unavailable" && (relay?.isResumable || replyTo === null);
  const isBetweenEvents = relay?.hasBegunEvents ? relay.isBetweenEvents : result.heldCall?.hasOpenedStream;
  const maySendEvent = isBetweenEvents || (relay?.hasBegunEvents && replyTo !== null);
  // A caller that is behind is cut off, so that it gets nothing more. But a process's flood is what put it behind.
  const isCutOff = response.writableNeedDrain && refusal.reason !== "process_flooded";
  // The blank line ends an event that was cut short, which the client then fails to parse and skips.
  if (maySendEvent && !mayResume && !isCutOff)
    response.end((isBetweenEvents ? "" : "\n\n") + errorEventsOf(refusal, replyTo));
  else response.destroy();
}
