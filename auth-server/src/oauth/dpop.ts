import { DPOP_PROOF_WINDOW_SECONDS, DpopProofRejected, verifyDpopJwt } from "@scopeward/core";
import { OAuthError } from "../platform/errors.ts";
import type { RateLimits } from "../platform/limits/rate-limits.ts";
import type { ReplayCache } from "../platform/redis/replay-cache.ts";
import type { ClientRequest } from "./client-request.ts";

export interface DpopDependencies {
  issuer: string;
  replayCache: ReplayCache;
  limits: RateLimits;
}

/** Verifies a token request's DPoP proof (RFC 9449), if it has one, and resolves to the thumbprint of its key. */
export async function verifyDpopProof(
  { issuer, replayCache, limits }: DpopDependencies,
  { reply, isAuthenticated }: ClientRequest,
): Promise<string | undefined> {
  const header = reply.request.headers.dpop;
  if (header === undefined) return undefined;
  // Rate limit public clients: each valid proof adds a replay cache entry, and anyone can sign one.
  if (!isAuthenticated) await limits.countAddress(reply, "other");
  const { jkt, jti } = await verifyDpopJwt(String(header), { method: "POST", url: `${issuer}/token` }).catch(
    (error) => {
      throw error instanceof DpopProofRejected ? invalidProof(error.message) : error;
    },
  );
  if (!(await replayCache.isFirstUse(reply.request, `proof ${jkt} ${jti}`, 2 * DPOP_PROOF_WINDOW_SECONDS * 1000)))
    throw invalidProof("it has been used before");
  return jkt;
}

function invalidProof(reason: string): OAuthError {
  return new OAuthError("invalid_dpop_proof", `The DPoP proof is refused: ${reason}.`);
}
