import { createLocalJWKSet, errors, type JWK, type JWTVerifyGetKey, jwtVerify } from "jose";
import { ACCESS_TOKEN_TYPE, type AccessTokenClaims, accessTokenClaims, SIGNING_ALGORITHMS } from "./claims.ts";

export type TokenRejectionReason =
  | "malformed_token"
  | "unsupported_algorithm"
  | "unknown_key"
  | "bad_signature"
  | "wrong_token_type"
  | "wrong_issuer"
  | "wrong_audience"
  | "token_expired"
  | "token_not_yet_valid";

export class TokenRejected extends Error {
  readonly reason: TokenRejectionReason;

  constructor(reason: TokenRejectionReason, options?: ErrorOptions) {
    super(reason, options);
    this.reason = reason;
  }
}

export type KeySet = JWTVerifyGetKey;

export function keySetOf(keys: readonly JWK[]): KeySet {
  return createLocalJWKSet({ keys: [...keys] });
}

export interface VerifyTokenOptions {
  keys: KeySet;
  issuer: string;
  /** Omitted only by the auth server, which accepts its tokens for every audience. */
  audience?: string;
}

export interface VerifiedToken {
  claims: AccessTokenClaims;
  /** The key that signed it. */
  kid: string;
}

/** Verifies an access token (RFC 9068 §4). Revocation and scopes are the caller's job. */
export async function verifyAccessToken(
  token: string,
  { keys, issuer, audience }: VerifyTokenOptions,
): Promise<VerifiedToken> {
  try {
    const options = { issuer, audience, typ: ACCESS_TOKEN_TYPE, algorithms: [...SIGNING_ALGORITHMS] };
    const { payload, protectedHeader } = await jwtVerify(token, keys, options);
    if (!protectedHeader.kid) throw new errors.JWKSNoMatchingKey();
    return { claims: accessTokenClaims.parse(payload), kid: protectedHeader.kid };
  } catch (cause) {
    throw new TokenRejected(rejectionReasonOf(cause), { cause });
  }
}

const REASON_BY_CLAIM: Record<string, TokenRejectionReason> = {
  typ: "wrong_token_type",
  iss: "wrong_issuer",
  aud: "wrong_audience",
  nbf: "token_not_yet_valid",
};

function rejectionReasonOf(error: unknown): TokenRejectionReason {
  if (error instanceof errors.JWTExpired) return "token_expired";
  if (error instanceof errors.JWTClaimValidationFailed) return REASON_BY_CLAIM[error.claim] ?? "malformed_token";
  if (error instanceof errors.JOSEAlgNotAllowed) return "unsupported_algorithm";
  if (error instanceof errors.JWSSignatureVerificationFailed) return "bad_signature";
  if (error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWKSMultipleMatchingKeys)
    return "unknown_key";
  return "malformed_token";
}
