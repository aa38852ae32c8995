import type { ServerResponse } from "node:http";
import type { Occasion } from "../audit/recorder.ts";
import type { Place } from "../control-plane/protected-server.ts";
import { type Addressee, labelOf } from "../mcp/request/call.ts";
import { Refusal } from "../platform/refusal.ts";
import { withAdvice } from "../response/apps/advice.ts";
import { errorEventsOf, sendRefusal, statusOf } from "../response/error-response.ts";
import type { LegacyStream } from "../response/legacy-stream.ts";
import type { Relay } from "../response/relay.ts";
import type { Checkpoint } from "./services.ts";

/** How far an exchange had come when it failed. */
export interface Progress {
  response: ServerResponse;
  occasion: Occasion;
  place: Place | undefined;
  addressee: Addressee;
  /** Once it has been forwarded. */
  relay: Relay | undefined;
  legacyStream: LegacyStream | undefined;
  /** The sidecar has begun the response itself, as an event stream. */
  hasOwnStream: boolean;
}

/** In the metrics, the audit trail and the log. */
export function recordFailure(checkpoint: Checkpoint, { occasion, relay }: Progress, refusal: Refusal): void {
  const { metrics, recorder, refusalLog } = checkpoint;
  const { reason, message, details } = refusal;
  const { request, requestId, call, bearer } = occasion;
  const method = labelOf(request.method, call);
  if (relay) metrics.countInterrupted(reason);
  else metrics.countRefused(method, reason);
  recorder[relay ? "interrupted" : "refused"](occasion, refusal);
  const { subject, clientId } = bearer?.caller ?? {};
  const { rule, policy } = details.data ?? {};
  const level = reason === "internal_error" || reason.startsWith("upstream_") ? "warn" : "info";
  refusalLog.write(
    level,
    { reason, method, subject, clientId, rule, policy, cause: details.cause, requestId },
    message,
  );
}

/** Hangs up on the server, and tells the caller why in whatever way is still open. */
export function endWith({ state, connections, apps }: Checkpoint, progress: Progress, cause: Refusal): void {
  const { response, occasion, relay, legacyStream } = progress;
  const { request, requestId, call, bearer } = occasion;
  relay?.abandon();
  const addressee =
    request.method === "GET" && legacyStream?.awaited.size ? legacyStream.awaitedIds : progress.addressee;
  const app = bearer && apps.find(bearer.caller, request.headers["user-agent"]);
  const advised = bearer ? withAdvice(cause, bearer.caller, app) : cause;
  const refusal = relay && addressee !== null ? advised.afterDelivery() : advised;
  if (!response.headersSent) {
    if (relay) legacyStream?.forget(call);
    if (addressee !== null && statusOf(request, refusal, addressee) === 200)
      legacyStream?.tell(errorEventsOf(refusal, addressee));
    // A challenge must go by the policy of this moment.
    const { server } = state;
    const place =
      server instanceof Refusal ? undefined : (server.onlyPlace ?? server.placeAt(progress.place?.path ?? ""));
    response.setHeader("x-request-id", requestId);
    connections.markRefused(response);
    sendRefusal(response, refusal, addressee, place);
    return;
  }
  // A client waits on for its answer unless it is given one. A stream that the server broke, it may be able to resume.
  const mayResume = refusal.reason === "upstream_unavailable" && (relay?.isResumable || addressee === null);
  const isBetweenEvents = relay?.hasBegunEvents ? relay.isBetweenEvents : progress.hasOwnStream;
  const mayTell = isBetweenEvents || (relay?.hasBegunEvents && addressee !== null);
  // The blank line ends an event that was cut short, which the client then fails to parse and skips.
  if (mayTell && !mayResume && !response.writableNeedDrain)
    response.end((isBetweenEvents ? "" : "\n\n") + errorEventsOf(refusal, addressee));
  else response.destroy();
}
