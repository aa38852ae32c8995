import type { AuthContext } from "../authn/authenticator.ts";
import { authorize } from "../authz/check-policy.ts";
import type { Call } from "../mcp/request/call.ts";
import { Refusal, unlessRefused } from "../platform/refusal.ts";
import type { LegacyStream } from "../response/legacy-stream.ts";
import type { Services } from "./services.ts";

/** What a call that has been forwarded rests on. */
export interface InFlightAuth {
  /** What it was last authorized under. */
  auth: AuthContext;
  call: Call;
  /** The id of the linked account whose credential it carries. */
  account: string | undefined;
  /** Under HTTP+SSE, the stream that it is, on which the answers to other calls come. */
  ownStream: LegacyStream | undefined;
}

/** Throws a Refusal if it would no longer be allowed. `latest` is what its token has now. */
export function reauthorize({ authenticator, state }: Services, standing: InFlightAuth, latest: AuthContext): void {
  const checkLinked = (account: string | undefined): void => {
    if (account && state.revoked.has(account)) throw new Refusal("account_unlinked");
  };
  checkLinked(standing.account);
  if (latest !== standing.auth) standing.auth = unlessRefused(authorize(latest, standing.call)).auth;
  for (const { token, call, linked } of standing.ownStream?.awaited.values() ?? []) {
    unlessRefused(authorize(unlessRefused(authenticator.validateInFlight(token)), call));
    checkLinked(linked?.chosen);
  }
}
