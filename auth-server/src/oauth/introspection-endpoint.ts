import { type AuditEventInput, revocationKeysOf } from "@scopeward/core";
import type { Client } from "../domain/clients/client.ts";
import { belongsTo, findGrant, isGrantActive } from "../domain/grants/grants.ts";
import { RefreshToken } from "../domain/grants/refresh-token.ts";
import { effectiveScopesOn } from "../domain/tokens/resources.ts";
import { isRevoked } from "../domain/tokens/revocations.ts";
import { isIssuedTo, readAccessToken } from "../domain/tokens/token-lookup.ts";
import type { Services } from "../main/services.ts";
import { OAuthError } from "../platform/errors.ts";
import { addressOf } from "../platform/limits/address.ts";
import { auditFieldsOf } from "./access-tokens.ts";
import type { ClientRequest } from "./client-request.ts";

interface TokenStatus {
  /** These say why a token is inactive. Only the audit log gets the reason, not the client. */
  auditFields: Partial<AuditEventInput>;
  /** The fields of the response. Present only if the token is active. */
  metadata?: object;
}

/** Token introspection (RFC 7662). A client sees only its own tokens. `scope` is what a sidecar would allow now. */
export async function introspectToken(authority: Services, request: ClientRequest): Promise<object> {
  const { client, form, isAuthenticated, reply } = request;
  if (!isAuthenticated) throw new OAuthError("invalid_client", "A public client cannot introspect tokens.");
  const refreshToken = RefreshToken.parse(authority.masterKey, form.required("token"));
  const { auditFields, metadata } = await (refreshToken
    ? refreshTokenStatus(authority, client, refreshToken)
    : accessTokenStatus(authority, client, form.required("token")));
  const active = metadata !== undefined;
  const address = addressOf(reply.request);
  // Anyone can register a client, so its inactive tokens count as failures.
  if (!active && !client.clientRef) await authority.limits.count(reply, "introspectFailures", address);
  const event: AuditEventInput = {
    ...auditFields,
    type: "token.introspected",
    client: client.clientId,
    requestId: reply.request.id,
    details: { ...auditFields.details, active },
  };
  await (active ? authority.auditLog.record(event) : authority.auditLog.recordRefusal(event, address));
  return { active, ...metadata };
}

async function accessTokenStatus(authority: Services, client: Client, token: string): Promise<TokenStatus> {
  const claims = await readAccessToken(authority, token);
  if (!claims) return { auditFields: { reason: "unknown_token" } };
  const resource = await authority.resources.find(claims.aud);
  const auditFields = { ...auditFieldsOf(claims), server: resource?.ref };
  const inactive = (reason: string): TokenStatus => ({ auditFields: { ...auditFields, reason } });
  if (!isIssuedTo(claims, client)) return inactive("another_client");
  if (await isRevoked(authority.db, revocationKeysOf(claims), claims.aud)) return inactive("token_revoked");
  const effective = resource ? [...effectiveScopesOn(resource, claims)] : [];
  if (effective.length === 0) return inactive("no_effective_scope");
  const { iss, aud, sub, jti, iat, exp, client_id, username, act, cnf } = claims;
  const token_type = cnf ? "DPoP" : "Bearer";
  const scope = effective.sort().join(" ");
  return {
    auditFields,
    metadata: { token_type, scope, iss, aud, sub, jti, iat, exp, client_id, username, act, cnf },
  };
}

async function refreshTokenStatus({ db, issuer }: Services, client: Client, token: RefreshToken): Promise<TokenStatus> {
  const grant = await findGrant(db, "id", token.grantId);
  const auditFields = { subject: grant?.subject, details: { grant: token.grantId } };
  if (grant && !belongsTo(grant, client)) return { auditFields: { ...auditFields, reason: "another_client" } };
  if (!grant || !isGrantActive(grant) || grant.refresh_hash !== token.hash)
    return { auditFields: { ...auditFields, reason: "unknown_token" } };
  const exp = Math.floor(grant.expires_at.getTime() / 1000);
  // Leave out `aud`, so that a resource server cannot mistake a refresh token for an access token.
  return {
    auditFields,
    metadata: { scope: grant.scopes.join(" "), iss: issuer, sub: grant.subject, exp, client_id: grant.client_id },
  };
}
