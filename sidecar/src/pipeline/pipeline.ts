import type { ServerResponse } from "node:http";
import { PEER_HEADERS } from "@scopeward/core";
import type { Permit } from "../authz/authorizer.ts";
import { withoutByteOrderMark } from "../mcp/request/byte-order-mark.ts";
import { replyToOf } from "../mcp/request/call.ts";
import type { IncomingRequest } from "../mcp/request/incoming-request.ts";
import { parseStrictJson } from "../mcp/request/strict-json.ts";
import { unlessRefused } from "../platform/refusal.ts";
import { serveHttpRoute } from "./http-routes/serve.ts";
import { InFlight } from "./in-flight.ts";
import type { Accepted, Authenticated, Parsed } from "./results.ts";
import type { Services } from "./services.ts";
import { authenticate, validateToken } from "./steps/authenticate.ts";
import { answerLocally, listAccountsIfAsked, takeAccountChoice } from "./steps/connected-accounts.ts";
import { audit, forward, prepareResponse } from "./steps/forward.ts";
import { checkParsed, parse, readBody, reserveMemory, withoutBody } from "./steps/read.ts";
import { acceptLocally, proxyToReplica, remoteOwnerOf, resolveSession } from "./steps/resolve-session.ts";
import { revalidate } from "./steps/revalidate.ts";
import { receive, route } from "./steps/route.ts";

// The path of one request, from top to bottom. The order matters for security.
//
// A step refuses by throwing a Refusal. `inFlight.run` catches it, writes the audit event and answers the caller. It
// takes the caller, the call and the JSON-RPC ids from the last result that was saved.
//
// With a cached token and no rule that must wait, no step makes a promise.

export function handleRequest(services: Services, request: IncomingRequest, response: ServerResponse): void {
  const received = receive(services, request, response);
  const inFlight = new InFlight(services, received);
  inFlight.run(() => {
    // 1. Route. What needs no token, such as discovery, is answered there.
    const routed = route(services, received);
    if (!routed) return;
    if ("route" in routed) return serveHttpRoute(services, inFlight, inFlight.saveResult(routed));

    // 2. Authenticate: the token's signature and audience, and its DPoP proof.
    const authenticated = authenticate(services, inFlight.saveResult(routed));
    if (authenticated instanceof Promise) inFlight.after(authenticated, (result) => read(services, inFlight, result));
    else read(services, inFlight, authenticated);
  });
}

function read(services: Services, inFlight: InFlight, authenticated: Authenticated): void {
  // Expiry, revocation and effective scopes, before any of the body is read.
  const auth = validateToken(services, inFlight.saveResult(authenticated));
  if (authenticated.response.destroyed) return;

  // 3. Read the body within the memory budget, and parse it strictly.
  const memory = inFlight.releaseOnClose(reserveMemory(services, authenticated, auth));
  if (authenticated.request.method !== "POST") {
    dispatch(services, inFlight, inFlight.saveResult(withoutBody(authenticated, memory)));
    return;
  }
  readBody(services, inFlight, authenticated, auth, memory, (bytes) => {
    const body = withoutByteOrderMark(bytes);
    const json = parseStrictJson(body);
    const withReplyTo = inFlight.saveResult({ ...authenticated, memory, replyTo: replyToOf(json) });
    const parsed = inFlight.saveResult(parse(services, withReplyTo, json, body));
    checkParsed(parsed);
    dispatch(services, inFlight, parsed);
  });
}

function dispatch(services: Services, inFlight: InFlight, parsed: Parsed, mayProxy = !isFromReplica(parsed)): void {
  // 4. Revalidate the token, because a slow body can outlast a revocation.
  const revalidated = inFlight.saveResult(revalidate(services, parsed));

  // 5. Resolve the session and task ids. A request for another replica is proxied as it came, and decided there.
  const resolved = resolveSession(services, revalidated);
  if (parsed.response.destroyed) return;
  const owner = mayProxy ? remoteOwnerOf(services, resolved) : undefined;
  if (owner) proxyToReplica(services, inFlight, resolved, owner, () => dispatch(services, inFlight, parsed, false));
  else authorize(services, inFlight, inFlight.saveResult(acceptLocally(services, resolved)));
}

function authorize(services: Services, inFlight: InFlight, accepted: Accepted): void {
  // The sidecar answers the tool that lists a person's own linked accounts. It needs no scope.
  const answer = listAccountsIfAsked(services, accepted);
  if (answer) {
    inFlight.hold(answer, (json) => answerLocally(services, accepted, inFlight.revalidate(), json));
    return;
  }

  // A call that cannot be sent for lack of a secret must not use up a rate limit or an approval.
  unlessRefused(accepted.auth.server.upstreamConfig);

  // 6. Authorize: scopes, rules, linked account, pinned tools, rate limits and approval.
  const authorizable = inFlight.saveResult(takeAccountChoice(accepted));
  const permit = services.authorizer.authorize(authorizable, inFlight.revalidate);
  if (!(permit instanceof Promise)) {
    send(services, inFlight, authorizable, permit);
    return;
  }
  inFlight.hold(permit, (granted) => {
    try {
      // Nothing may wait between this last revalidation and the send.
      unlessRefused(inFlight.revalidate().server.upstreamConfig);
      send(services, inFlight, authorizable, granted);
    } catch (error) {
      void granted.approval?.release();
      throw error;
    }
  });
}

function send(services: Services, inFlight: InFlight, accepted: Accepted, permit: Permit): void {
  const prepared = prepareResponse(services, inFlight, accepted, permit);

  // 7. Audit. The event is buffered, so this never waits.
  audit(services, prepared, permit);

  // 8. Forward the call, and stream the filtered response to the caller.
  forward(services, inFlight, prepared, permit);
}

/** A request is proxied at most once, so that two replicas cannot pass it back and forth. */
function isFromReplica({ request }: Parsed): boolean {
  return request.headers[PEER_HEADERS.forwarded] !== undefined;
}
