import { createHash } from "node:crypto";
import { calculateJwkThumbprint, EmbeddedJWK, jwtVerify } from "jose";
import { audienceOf } from "../../policy/audience.ts";

/** `Ed25519` is the newer name of what `EdDSA` means here, and clients use both. */
export const DPOP_ALGORITHMS = ["ES256", "ES384", "ES512", "EdDSA", "Ed25519", "PS256", "RS256"];
/** How far a proof's `iat` may be from now, either way. */
export const DPOP_PROOF_WINDOW_SECONDS = 300;
const MAX_PROOF_LENGTH = 4096;

export interface DpopProof {
  /** The thumbprint of its key. */
  jkt: string;
  jti: string;
  iat: number;
}

export interface DpopRequest {
  method: string;
  /** Normalized by `audienceOf`. */
  url: string;
  accessToken?: string;
}

/** Its message completes "The DPoP proof is refused: …". */
export class DpopProofRejected extends Error {}

/** Verifies a DPoP proof (RFC 9449 §4.3). The caller must check for replay, and that the key is the expected one. */
export async function verifyDpopJwt(text: string, { method, url, accessToken }: DpopRequest): Promise<DpopProof> {
  if (text.length > MAX_PROOF_LENGTH) throw new DpopProofRejected(`it is longer than the limit of ${MAX_PROOF_LENGTH}`);
  const options = { typ: "dpop+jwt", algorithms: DPOP_ALGORITHMS };
  const { payload, protectedHeader } = await jwtVerify(text, EmbeddedJWK, options).catch(() => {
    throw new DpopProofRejected("it is not one dpop+jwt that is signed by the public key in its header");
  });
  const { jti, iat, htm, htu, ath } = payload;
  if (typeof jti !== "string" || jti === "") throw new DpopProofRejected("it has no jti");
  if (htm !== method) throw new DpopProofRejected(`its htm is not ${method}`);
  if (typeof htu !== "string" || audienceOf(htu.replace(/[?#].*/s, "")) !== url)
    throw new DpopProofRejected(`its htu is not ${url}`);
  if (iat === undefined || Math.abs(iat - Date.now() / 1000) > DPOP_PROOF_WINDOW_SECONDS)
    throw new DpopProofRejected(`its iat is more than ${DPOP_PROOF_WINDOW_SECONDS} s from now`);
  if (accessToken !== undefined && ath !== createHash("sha256").update(accessToken).digest("base64url"))
    throw new DpopProofRejected("its ath is not the hash of the access token");
  return { jkt: await calculateJwkThumbprint(protectedHeader.jwk ?? {}), jti, iat };
}
