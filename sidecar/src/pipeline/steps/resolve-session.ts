import { HeldCall } from "../../authz/held-call.ts";
import { Refusal } from "../../platform/refusal.ts";
import { Relay } from "../../response/relay.ts";
import { planPeerResponse } from "../../response/response-plan.ts";
import { checkOwnership, resolveHandles } from "../../sessions/resolve-handles.ts";
import { PeerGone } from "../../upstream/peers.ts";
import type { InFlight } from "../in-flight.ts";
import type { Accepted, Resolved, Revalidated } from "../results.ts";
import type { Services } from "../services.ts";

/** Decrypts the session id, task ids and `requestState`, and checks that they belong to this caller. */
export function resolveSession({ sessions }: Pick<Services, "sessions">, revalidated: Revalidated): Resolved {
  const { request, query, auth, call } = revalidated;
  return { ...revalidated, resolved: resolveHandles(sessions, auth, call, request.headers, query) };
}

/** The address of the other replica that has the request's session or task, unless it is known to be gone. */
export function remoteOwnerOf(
  { sessions, peers }: Pick<Services, "sessions" | "peers">,
  { resolved }: Resolved,
): string | undefined {
  const owner = (resolved.session ?? resolved.handles[0])?.pod ?? sessions.pod;
  return owner === sessions.pod || peers.isUnreachable(owner) ? undefined : owner;
}

/** `ifGone` is called if the replica cannot be reached, and nothing was sent to it. */
export function proxyToReplica(
  { peers, metrics, log }: Pick<Services, "peers" | "metrics" | "log">,
  inFlight: InFlight,
  { request, response, memory, call }: Resolved,
  pod: string,
  ifGone: () => void,
): void {
  const fail = (refusal: Refusal, cause?: unknown): void => {
    if (!(cause instanceof PeerGone)) {
      inFlight.fail(refusal);
      return;
    }
    log.info({ cause: cause.message }, "the replica that has a request's session or task is gone");
    inFlight.markNotSent();
    inFlight.run(ifGone);
  };
  const relay = new Relay({ response, memory, plan: (_status, headers) => planPeerResponse(headers), fail });
  inFlight.markProxied(relay);
  metrics.countProxied();
  relay.begin((handler) => peers.proxy(pod, request, call.body, handler));
}

/** Throws a Refusal if this pod cannot serve the call's session or task, or if a cancellation has overtaken the call. */
export function acceptLocally(
  { sessions, cancellations }: Pick<Services, "sessions" | "cancellations">,
  result: Resolved,
): Accepted {
  const { response, requestId, receivedAt, memory, call, auth, legacyStream, resolved } = result;
  if (resolved.session && auth.server.isLegacySse && !legacyStream) throw new Refusal("session_not_found");
  checkOwnership(sessions, auth.caller, resolved);
  const heldCall = new HeldCall(cancellations, {
    response,
    requestId,
    caller: auth.caller,
    session: resolved.session?.sealed,
    messages: call.messages,
    legacyStream,
    memory,
  });
  heldCall.checkNotCancelledSince(receivedAt);
  return { ...result, heldCall };
}
