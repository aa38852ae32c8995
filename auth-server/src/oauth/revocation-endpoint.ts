import type { AccessTokenClaims } from "@scopeward/core";
import { enqueueAuditEvents } from "../audit/outbox.ts";
import { belongsTo, findGrant } from "../domain/grants/grants.ts";
import { RefreshToken } from "../domain/grants/refresh-token.ts";
import { revokeExchanged, revokeGrants } from "../domain/grants/revocation.ts";
import type { Resources } from "../domain/tokens/resources.ts";
import { addRevocation } from "../domain/tokens/revocations.ts";
import { isIssuedTo, readAccessToken, type TokenLookupDependencies } from "../domain/tokens/token-lookup.ts";
import { OAuthError } from "../platform/errors.ts";
import type { MasterKey } from "../platform/keys/master-key.ts";
import { addressOf } from "../platform/limits/address.ts";
import type { RateLimits } from "../platform/limits/rate-limits.ts";
import type { Metrics } from "../platform/metrics.ts";
import { auditFieldsOf } from "./access-tokens.ts";
import type { ClientRequest } from "./client-request.ts";

export interface RevocationDependencies extends TokenLookupDependencies {
  masterKey: MasterKey;
  resources: Resources;
  limits: RateLimits;
  metrics: Metrics;
}

/** Token revocation (RFC 7009). Revoking a refresh token revokes its grant. An invalid token is not an error. */
export async function revokeToken(deps: RevocationDependencies, request: ClientRequest): Promise<void> {
  const { db, masterKey, limits, metrics } = deps;
  const { client, form, reply } = request;
  const refreshToken = RefreshToken.parse(masterKey, form.required("token"));
  const grant = refreshToken && (await findGrant(db, "id", refreshToken.grantId));
  const claims = refreshToken ? undefined : await readAccessToken(deps, form.required("token"));
  if ((grant && !belongsTo(grant, client)) || (claims && !isIssuedTo(claims, client)))
    throw new OAuthError("unauthorized_client", "The token was issued to another client.");
  const requestId = reply.request.id;
  const wasActive = claims
    ? await revokeAccessToken(deps, claims, requestId)
    : grant?.revoked_at === null && (await revokeGrants(db, { id: grant.id }, "by_client", { requestId })) > 0;
  if (wasActive) metrics.tokensRevoked.inc();
  else if (!request.isAuthenticated)
    await limits.count(reply, "other", `revocations ${client.clientId} ${addressOf(reply.request)}`);
}

/** Resolves to false if it had been revoked before. */
async function revokeAccessToken(
  { db, resources }: RevocationDependencies,
  claims: AccessTokenClaims,
  requestId: string,
): Promise<boolean> {
  const { jti, aud, exp, act } = claims;
  const server = (await resources.find(aud))?.ref;
  return db.transaction().execute(async (transaction) => {
    const stored = await transaction
      .selectFrom("access_tokens")
      .select("grant_id")
      .where("jti", "=", jti)
      .executeTakeFirst();
    if (stored?.grant_id) await revokeExchanged(transaction, { id: stored.grant_id }, jti);
    // An exchanged or minted grant has only this token, so revoke the grant too.
    if (stored?.grant_id && act) await revokeGrants(transaction, { id: stored.grant_id }, "by_client", { requestId });
    const isNew = await addRevocation(transaction, { id: jti, audience: aud, lastExpiry: new Date(exp * 1000) });
    if (isNew)
      await enqueueAuditEvents(transaction, {
        type: "token.revoked",
        ...auditFieldsOf(claims),
        server,
        reason: "by_client",
        requestId,
      });
    return isNew;
  });
}
