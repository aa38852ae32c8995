import { DPOP_PROOF_WINDOW_SECONDS, DpopProofRejected, verifyDpopJwt } from "@scopeward/core";
import type { Services } from "../main/services.ts";
import { OAuthError } from "../platform/errors.ts";
import type { ClientRequest } from "./client-request.ts";

/** The thumbprint of the key that a token request proves it has, if it has a DPoP header. */
export async function verifyDpopProof(
  { issuer, replayCache: marks, limits }: Services,
  { reply, isAuthenticated }: ClientRequest,
): Promise<string | undefined> {
  const header = reply.request.headers.dpop;
  if (header === undefined) return undefined;
  // Each good proof leaves a mark, and anyone can make them.
  if (!isAuthenticated) await limits.countAddress(reply, "other");
  const { jkt, jti } = await verifyDpopJwt(String(header), { method: "POST", url: `${issuer}/token` }).catch(
    (error) => {
      throw error instanceof DpopProofRejected ? invalidProof(error.message) : error;
    },
  );
  if (!(await marks.isFirstUse(reply.request, `proof ${jkt} ${jti}`, 2 * DPOP_PROOF_WINDOW_SECONDS * 1000)))
    throw invalidProof("it has been used before");
  return jkt;
}

function invalidProof(reason: string): OAuthError {
  return new OAuthError("invalid_dpop_proof", `The DPoP proof is refused: ${reason}.`);
}
