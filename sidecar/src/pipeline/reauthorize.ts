import type { AuthContext } from "../authn/authenticator.ts";
import { checkScopes } from "../authz/check-policy.ts";
import type { Call } from "../mcp/request/call.ts";
import { Refusal, unlessRefused } from "../platform/refusal.ts";
import type { LegacyStream } from "../response/legacy-stream.ts";
import type { Services } from "./services.ts";

/** What is needed to check a forwarded call again. */
export interface InFlightAuth {
  /** What it was last authorized under. */
  auth: AuthContext;
  readonly call: Call;
  /** The id of the linked account whose credential it carries. */
  readonly account: string | undefined;
  /** Set if the request is an HTTP+SSE stream, which carries the answers to other calls. */
  readonly ownStream: LegacyStream | undefined;
}

/** Throws a Refusal if the call has lost a scope or its linked account. Rules are not applied again. */
export function reauthorize(
  { authenticator, state }: Pick<Services, "authenticator" | "state">,
  forwarded: InFlightAuth,
  latest: AuthContext,
): void {
  const checkLinked = (account: string | undefined): void => {
    if (account && state.revoked.has(account)) throw new Refusal("account_unlinked");
  };
  checkLinked(forwarded.account);
  if (latest !== forwarded.auth) checkScopes(latest, forwarded.call);
  forwarded.auth = latest;
  for (const { token, call, linked } of forwarded.ownStream?.awaited.values() ?? []) {
    checkScopes(unlessRefused(authenticator.validateInFlight(token)), call);
    checkLinked(linked?.chosen);
  }
}
