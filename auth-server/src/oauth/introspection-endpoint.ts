import { type AuditEventInput, revocationKeysOf } from "@scopeward/core";
import type { AuditLog } from "../audit/audit-log.ts";
import type { Client } from "../domain/clients/client.ts";
import { belongsTo, findGrant, isGrantActive } from "../domain/grants/grants.ts";
import { RefreshToken } from "../domain/grants/refresh-token.ts";
import { effectiveScopesOn, type Resources } from "../domain/tokens/resources.ts";
import { isRevoked } from "../domain/tokens/revocations.ts";
import { isIssuedTo, readAccessToken, type TokenLookupDependencies } from "../domain/tokens/token-lookup.ts";
import { OAuthError } from "../platform/errors.ts";
import type { MasterKey } from "../platform/keys/master-key.ts";
import { addressOf } from "../platform/limits/address.ts";
import type { RateLimits } from "../platform/limits/rate-limits.ts";
import { auditFieldsOf } from "./access-tokens.ts";
import type { ClientRequest } from "./client-request.ts";

export interface IntrospectionDependencies extends TokenLookupDependencies {
  masterKey: MasterKey;
  resources: Resources;
  limits: RateLimits;
  auditLog: AuditLog;
}

interface TokenStatus {
  /** These say why a token is inactive. Only the audit log gets the reason, not the client. */
  auditFields: Partial<AuditEventInput>;
  /** The fields of the response. Present only if the token is active. */
  metadata?: object;
}

/** Token introspection (RFC 7662). A client sees only its own tokens. `scope` is what a sidecar would allow now. */
export async function introspectToken(deps: IntrospectionDependencies, request: ClientRequest): Promise<object> {
  const { client, form, isAuthenticated, reply } = request;
  if (!isAuthenticated) throw new OAuthError("invalid_client", "A public client cannot introspect tokens.");
  const refreshToken = RefreshToken.parse(deps.masterKey, form.required("token"));
  const { auditFields, metadata } = await (refreshToken
    ? refreshTokenStatus(deps, client, refreshToken)
    : accessTokenStatus(deps, client, form.required("token")));
  const active = metadata !== undefined;
  const address = addressOf(reply.request);
  // Anyone can register a client, so its inactive tokens count as failures.
  if (!active && !client.clientRef) await deps.limits.count(reply, "introspectFailures", address);
  const event: AuditEventInput = {
    ...auditFields,
    type: "token.introspected",
    client: client.clientId,
    requestId: reply.request.id,
    details: { ...auditFields.details, active },
  };
  await (active ? deps.auditLog.record(event) : deps.auditLog.recordRefusal(event, address));
  return { active, ...metadata };
}

async function accessTokenStatus(deps: IntrospectionDependencies, client: Client, token: string): Promise<TokenStatus> {
  const claims = await readAccessToken(deps, token);
  if (!claims) return { auditFields: { reason: "unknown_token" } };
  const resource = await deps.resources.find(claims.aud);
  const auditFields = { ...auditFieldsOf(claims), server: resource?.ref };
  const inactive = (reason: string): TokenStatus => ({ auditFields: { ...auditFields, reason } });
  if (!isIssuedTo(claims, client)) return inactive("another_client");
  if (await isRevoked(deps.db, revocationKeysOf(claims), claims.aud)) return inactive("token_revoked");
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

async function refreshTokenStatus(
  { db, issuer }: IntrospectionDependencies,
  client: Client,
  token: RefreshToken,
): Promise<TokenStatus> {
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
