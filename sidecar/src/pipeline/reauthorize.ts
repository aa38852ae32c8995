import type { Admission } from "../authn/authenticator.ts";
import { authorize } from "../authz/check-policy.ts";
import type { Call } from "../mcp/request/call.ts";
import { passed, Refusal } from "../platform/refusal.ts";
import type { LegacyStream } from "../response/legacy-stream.ts";
import type { Checkpoint } from "./services.ts";

/** What a call that has been forwarded rests on. */
export interface Standing {
  /** What it was last authorized under. */
  admission: Admission;
  call: Call;
  /** The id of the linked account whose credential it carries. */
  account: string | undefined;
  /** Under HTTP+SSE, the stream that it is, on which the answers to other calls come. */
  ownStream: LegacyStream | undefined;
}

/** Throws a Refusal if it would no longer be allowed. `latest` is what its token has now. */
export function reviewStanding({ gate, state }: Checkpoint, standing: Standing, latest: Admission): void {
  const checkLinked = (account: string | undefined): void => {
    if (account && state.revoked.has(account)) throw new Refusal("account_unlinked");
  };
  checkLinked(standing.account);
  if (latest !== standing.admission) standing.admission = passed(authorize(latest, standing.call)).admission;
  for (const { bearer, call, loan } of standing.ownStream?.awaited.values() ?? []) {
    passed(authorize(passed(gate.readmit(bearer)), call));
    checkLinked(loan?.chosen);
  }
}
