import { hash } from "node:crypto";
import { answerReplay } from "../../domain/anomalies/replays.ts";
import { belongsTo, findGrant, type Grant, isLive } from "../../domain/grants/grants.ts";
import type { Services } from "../../main/services.ts";
import { OAuthError } from "../../platform/errors.ts";
import { equal, hashGeneratedSecret } from "../../platform/keys/secret-hash.ts";
import type { TokenResponse } from "../access-tokens.ts";
import type { TokenRequest } from "../client-request.ts";
import { checkKey, deadGrant, endedGrant, issueFirstTokens } from "./person-tokens.ts";

const VERIFIER = /^[\w.~-]{43,128}$/;

export async function redeemCode(authority: Services, request: TokenRequest): Promise<TokenResponse> {
  const grant = await findByCode(authority, request);
  if (grant.last_used_at || !isLive(grant)) return refuse(authority, request, grant);
  const response = await issueFirstTokens(authority, request, grant);
  return response ?? refuse(authority, request, await findByCode(authority, request));
}

/** All is checked before a replay is acted on, or whoever found a used code in a log could revoke its grant. */
async function findByCode({ db }: Services, request: TokenRequest): Promise<Grant> {
  const { client, form } = request;
  const [code, verifier] = [form.required("code"), form.required("code_verifier")];
  const grant = await findGrant(db, "code_hash", hashGeneratedSecret(code));
  if (grant?.kind !== "consent" || !belongsTo(grant, client))
    throw new OAuthError("invalid_grant", "The code is unknown to this client.");
  if (!VERIFIER.test(verifier) || !equal(hash("sha256", verifier, "base64url"), grant.code_challenge))
    throw deadGrant(grant.id, "The code_verifier is not the one behind the code_challenge.");
  if ((form.optional("redirect_uri") ?? grant.redirect_uri) !== grant.redirect_uri)
    throw deadGrant(grant.id, "The redirect_uri is not the one that the code was sent to.");
  checkKey(request, grant);
  return grant;
}

async function refuse(authority: Services, { reply }: TokenRequest, grant: Grant): Promise<never> {
  if (!grant.last_used_at) throw grant.revoked_at ? endedGrant(grant) : deadGrant(grant.id, "The code has expired.");
  if (isLive(grant)) await answerReplay(authority, grant, "code_replayed", reply.request);
  throw deadGrant(grant.id, "The code has been used before, so what it yielded is revoked.");
}
