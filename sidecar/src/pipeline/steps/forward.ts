import type { Permit } from "../../authz/authorizer.ts";
import { labelOf } from "../../mcp/request/call.ts";
import { type AccountListing, ResponseContext } from "../../response/context.ts";
import { Forwarder, type ForwarderDependencies } from "../../response/forwarder.ts";
import { LegacyStream } from "../../response/legacy-stream.ts";
import type { RelayOwner } from "../../response/relay.ts";
import type { InFlight } from "../in-flight.ts";
import type { Accepted, Prepared } from "../results.ts";
import type { Services } from "../services.ts";

// A response can last for hours, so nothing that it keeps may hold the request's body. Closures share the variables that
// they capture with every other closure of the same function, so each long-lived one is made in a function of its own.

/** Sets up the filtering of the response. It can still refuse for lack of memory, so it comes before the audit event. */
export function prepareResponse(
  services: Pick<Services, "sessions" | "pins">,
  inFlight: InFlight,
  accepted: Accepted,
  { auth, call, linked }: Permit,
): Prepared {
  const { request, token, memory, resolved } = accepted;
  const isGet = request.method === "GET";
  if (resolved.session) services.sessions.recordTargets(resolved.session.sealed, call);
  const ownStream = isGet && auth.server.isLegacySse ? new LegacyStream(memory) : undefined;
  const legacyStream = ownStream ?? accepted.legacyStream;
  legacyStream?.expect(token, call, linked);
  const context = new ResponseContext(services, token, resolved, isGet, inFlight.revalidate);
  if (auth.server.document.connector)
    context.accountListing = accountListingSource(ownStream, {
      linked: linked && { ...linked, credential: undefined },
      isFirstPage: call.messages.some(({ listsFirstTools }) => listsFirstTools),
    });
  return { ...accepted, legacyStream, context };
}

function accountListingSource(ownStream: LegacyStream | undefined, own: AccountListing): () => AccountListing {
  return () => ownStream?.accountListing() ?? own;
}

export function audit(
  { recorder, metrics }: Pick<Services, "recorder" | "metrics">,
  prepared: Prepared,
  permit: Permit,
): void {
  recorder.allowed(prepared, permit);
  metrics.countAllowed(labelOf(prepared.request.method, permit.call));
}

export function forward(services: ForwarderDependencies, inFlight: InFlight, prepared: Prepared, permit: Permit): void {
  const { request, response, requestId, receivedAt, span, resource, token, memory, replyTo } = prepared;
  const { legacyStream, heldCall } = prepared;
  const { auth, linked, approval } = permit;
  const call = { messages: permit.call.messages, body: null };
  inFlight.saveResult({
    request,
    response,
    requestId,
    receivedAt,
    span,
    resource,
    token,
    memory,
    replyTo,
    call,
    legacyStream,
    heldCall,
  });
  const { relay } = new Forwarder(services, prepared, permit, failureHandler(inFlight, approval));
  inFlight.markForwarded(relay, {
    auth,
    call,
    account: linked?.credential && linked.chosen,
    ownStream: request.method === "GET" ? legacyStream : undefined,
  });
}

/** An approval is released if its call never reached the server, so that a retry needs no new one. */
function failureHandler(inFlight: InFlight, approval: Permit["approval"]): RelayOwner["fail"] {
  return (refusal, cause) => {
    const isRefused = cause instanceof Error && "code" in cause && cause.code === "ECONNREFUSED";
    const wasNeverSent = isRefused || refusal.details.wasDelivered === false;
    if (approval && wasNeverSent) void approval.release().then(() => inFlight.fail(refusal));
    else inFlight.fail(refusal);
  };
}
