import type { AuthContext } from "../../authn/authenticator.ts";
import { HeldCall } from "../../authz/held-call.ts";
import { Refusal, unlessRefused } from "../../platform/refusal.ts";
import type { LegacyStream } from "../../response/legacy-stream.ts";
import { Relay } from "../../response/relay.ts";
import { planPeerResponse } from "../../response/response-plan.ts";
import { checkOwnership, resolveHandles } from "../../sessions/resolve-handles.ts";
import { PeerGone } from "../../upstream/peers.ts";
import type { InFlight } from "../in-flight.ts";
import type { Local, Parsed, Resolved, Revalidated } from "../results.ts";
import type { Services } from "../services.ts";

/** It also finds the call's HTTP+SSE stream, since from here on a refusal must be sent on that. */
export function revalidate(
  services: Pick<Services, "authenticator" | "sessions" | "legacyStreams">,
  parsed: Parsed,
): Revalidated {
  const auth = unlessRefused(services.authenticator.validate(parsed.token));
  return { ...parsed, auth, legacyStream: findLegacyStream(services, parsed, auth) };
}

function findLegacyStream(
  { sessions, legacyStreams }: Pick<Services, "sessions" | "legacyStreams">,
  { request, query, call }: Parsed,
  auth: AuthContext,
): LegacyStream | undefined {
  if (!auth.server.isLegacySse || request.method === "GET") return undefined;
  const { session } = resolveHandles(sessions, auth, { messages: [], body: call.body }, request.headers, query);
  if (!session) throw new Refusal("method_not_allowed", { message: "This server speaks HTTP+SSE: begin with a GET." });
  return legacyStreams.get(session.sealed);
}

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
): Local {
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
