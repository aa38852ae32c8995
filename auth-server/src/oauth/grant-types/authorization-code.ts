import { hash } from "node:crypto";
import { type ReplayDependencies, revokeOnReplay } from "../../domain/anomalies/replays.ts";
import { belongsTo, findGrant, type Grant, isGrantActive } from "../../domain/grants/grants.ts";
import type { Database } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import { constantTimeEqual, hashGeneratedSecret } from "../../platform/keys/secret-hash.ts";
import type { TokenResponse } from "../access-tokens.ts";
import type { TokenRequest } from "../client-request.ts";
import {
  checkDpopBinding,
  invalidGrant,
  issueFirstTokens,
  type PersonTokenDependencies,
  revokedOrExpiredGrant,
} from "./person-tokens.ts";

const PKCE_VERIFIER = /^[\w.~-]{43,128}$/;

export type AuthorizationCodeDependencies = PersonTokenDependencies & ReplayDependencies;

/** The authorization code grant (RFC 6749 §4.1.3), with PKCE (RFC 7636). */
export async function redeemAuthorizationCode(
  deps: AuthorizationCodeDependencies,
  request: TokenRequest,
): Promise<TokenResponse> {
  const grant = await findByCode(deps.db, request);
  if (grant.last_used_at || !isGrantActive(grant)) return rejectCode(deps, request, grant);
  const response = await issueFirstTokens(deps, request, grant);
  return response ?? rejectCode(deps, request, await findByCode(deps.db, request));
}

/**
 * Checks the client, PKCE, the redirect URI and the DPoP key before the caller handles a replay. Otherwise anyone who
 * found a used code in a log could revoke its grant.
 */
async function findByCode(db: Database, request: TokenRequest): Promise<Grant> {
  const { client, form } = request;
  const code = form.required("code");
  const verifier = form.required("code_verifier");
  const grant = await findGrant(db, "code_hash", hashGeneratedSecret(code));
  if (grant?.kind !== "consent" || !belongsTo(grant, client))
    throw new OAuthError("invalid_grant", "The code is unknown to this client.");
  if (!PKCE_VERIFIER.test(verifier) || !constantTimeEqual(hash("sha256", verifier, "base64url"), grant.code_challenge))
    throw invalidGrant(grant.id, "The code_verifier does not match the code_challenge.");
  if ((form.optional("redirect_uri") ?? grant.redirect_uri) !== grant.redirect_uri)
    throw invalidGrant(grant.id, "The redirect_uri is not the one that the code was sent to.");
  checkDpopBinding(request, grant);
  return grant;
}

async function rejectCode(deps: AuthorizationCodeDependencies, { reply }: TokenRequest, grant: Grant): Promise<never> {
  if (!grant.last_used_at)
    throw grant.revoked_at ? revokedOrExpiredGrant(grant) : invalidGrant(grant.id, "The code has expired.");
  if (isGrantActive(grant)) await revokeOnReplay(deps, grant, "code_replayed", reply.request);
  throw invalidGrant(grant.id, "The code has been used before, so the tokens issued for it are revoked.");
}
