import { type AccessTokenClaims, callerOf, revocableOf } from "@scopeward/core";
import type { Client } from "../clients/client.ts";
import type { Database } from "../database/tables.ts";
import { belongsTo, findGrant, isLive } from "../grants/grants.ts";
import { RefreshToken } from "../grants/refresh-token.ts";
import { revokeExchanged, revokeGrants } from "../grants/revocation.ts";
import { addressOf } from "../limits/address.ts";
import type { Authority } from "./authority.ts";
import type { ClientRequest } from "./client-request.ts";
import { OAuthError } from "./errors.ts";
import { isRevoked, revoke } from "./revocations.ts";
import { readAccessToken } from "./token-lookup.ts";

const INACTIVE = { active: false };

/** RFC 7662. A client learns only of its own tokens, and `scope` is what a sidecar would honour now. */
export async function introspectToken(authority: Authority, request: ClientRequest): Promise<object> {
  const { client, form, isAuthenticated } = request;
  if (!isAuthenticated) throw new OAuthError("invalid_client", "A public client cannot introspect tokens.");
  const refreshToken = RefreshToken.read(authority.masterKey, form.required("token"));
  if (refreshToken) return introspectRefreshToken(authority, client, refreshToken);

  const claims = await readAccessToken(authority, form.required("token"));
  if (!claims || !isIssuedTo(claims, client)) return INACTIVE;
  if (await isRevoked(authority.db, revocableOf(claims), claims.aud)) return INACTIVE;
  const resource = await authority.resources.find(claims.aud);
  const effective = [...(resource?.policy.accessOf(callerOf(claims)).effective ?? [])];
  if (effective.length === 0) return INACTIVE;
  const { iss, aud, sub, jti, iat, exp, client_id, username, act, cnf } = claims;
  const scope = effective.sort().join(" ");
  return {
    active: true,
    token_type: cnf ? "DPoP" : "Bearer",
    scope,
    iss,
    aud,
    sub,
    jti,
    iat,
    exp,
    client_id,
    username,
    act,
    cnf,
  };
}

async function introspectRefreshToken({ db, issuer }: Authority, client: Client, token: RefreshToken): Promise<object> {
  const grant = await findGrant(db, "id", token.grantId);
  if (!grant || !belongsTo(grant, client) || !isLive(grant) || grant.refresh_hash !== token.hash) return INACTIVE;
  const exp = Math.floor(grant.expires_at.getTime() / 1000);
  // It has no audience, so that no server that introspects takes it for an access token.
  return {
    active: true,
    scope: grant.scopes.join(" "),
    iss: issuer,
    sub: grant.subject,
    exp,
    client_id: grant.client_id,
  };
}

/** RFC 7009. A refresh token takes its whole grant with it. A token that is already dead is no error. */
export async function revokeToken(authority: Authority, request: ClientRequest): Promise<void> {
  const { db, masterKey, limits, metrics } = authority;
  const { client, form, reply } = request;
  const refreshToken = RefreshToken.read(masterKey, form.required("token"));
  const grant = refreshToken && (await findGrant(db, "id", refreshToken.grantId));
  const claims = refreshToken ? undefined : await readAccessToken(authority, form.required("token"));
  if ((grant && !belongsTo(grant, client)) || (claims && !isIssuedTo(claims, client)))
    throw new OAuthError("unauthorized_client", "The token was issued to another client.");
  if (grant) await revokeGrants(db, { id: grant.id }, "by_client");
  if (claims) await revokeAccessToken(db, claims);
  if (grant || claims) metrics.tokensRevoked.inc();
  else if (!request.isAuthenticated)
    await limits.count(reply, "other", `revocations ${client.clientId} ${addressOf(reply.request)}`);
}

function revokeAccessToken(db: Database, { jti, aud, exp, act }: AccessTokenClaims): Promise<void> {
  return db.transaction().execute(async (transaction) => {
    const stored = await transaction
      .selectFrom("access_tokens")
      .select("grant_id")
      .where("jti", "=", jti)
      .executeTakeFirst();
    if (stored?.grant_id) await revokeExchanged(transaction, { id: stored.grant_id }, jti);
    // A grant with no consent behind it has no other token.
    if (stored?.grant_id && act) await revokeGrants(transaction, { id: stored.grant_id }, "by_client");
    await revoke(transaction, { id: jti, audience: aud, lastExpiry: new Date(exp * 1000) });
  });
}

function isIssuedTo({ client_ref, client_id }: AccessTokenClaims, client: Client): boolean {
  return client_ref ? client_ref === client.clientRef : client_id === client.clientId;
}
