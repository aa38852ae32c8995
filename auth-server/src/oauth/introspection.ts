import { type AuditEventInput, revocableOf } from "@scopeward/core";
import type { Client } from "../domain/clients/client.ts";
import { belongsTo, findGrant, isLive } from "../domain/grants/grants.ts";
import { RefreshToken } from "../domain/grants/refresh-token.ts";
import { effectiveOn } from "../domain/tokens/resources.ts";
import { isRevoked } from "../domain/tokens/revocations.ts";
import { isIssuedTo, readAccessToken } from "../domain/tokens/token-lookup.ts";
import type { Services } from "../main/services.ts";
import { OAuthError } from "../platform/errors.ts";
import { addressOf } from "../platform/limits/address.ts";
import { aboutToken } from "./access-tokens.ts";
import type { ClientRequest } from "./client-request.ts";

interface Standing {
  /** For the audit trail, which is told why a token is not active. The client is not. */
  about: Partial<AuditEventInput>;
  /** Present while it is active. */
  facts?: object;
}

/** RFC 7662. A client learns only of its own tokens, and `scope` is what a sidecar would honour now. */
export async function introspectToken(authority: Services, request: ClientRequest): Promise<object> {
  const { client, form, isAuthenticated, reply } = request;
  if (!isAuthenticated) throw new OAuthError("invalid_client", "A public client cannot introspect tokens.");
  const refreshToken = RefreshToken.read(authority.masterKey, form.required("token"));
  const { about, facts } = await (refreshToken
    ? standingOfRefreshToken(authority, client, refreshToken)
    : standingOfAccessToken(authority, client, form.required("token")));
  const active = facts !== undefined;
  const address = addressOf(reply.request);
  // Anyone can register a client, so its inactive tokens count as failures.
  if (!active && !client.clientRef) await authority.limits.count(reply, "introspectFailures", address);
  const event: AuditEventInput = {
    ...about,
    type: "token.introspected",
    client: client.clientId,
    requestId: reply.request.id,
    details: { ...about.details, active },
  };
  await (active ? authority.auditLog.record(event) : authority.auditLog.recordRefusal(event, address));
  return { active, ...facts };
}

async function standingOfAccessToken(authority: Services, client: Client, token: string): Promise<Standing> {
  const claims = await readAccessToken(authority, token);
  if (!claims) return { about: { reason: "unknown_token" } };
  const resource = await authority.resources.find(claims.aud);
  const about = { ...aboutToken(claims), server: resource?.ref };
  const inactive = (reason: string): Standing => ({ about: { ...about, reason } });
  if (!isIssuedTo(claims, client)) return inactive("another_client");
  if (await isRevoked(authority.db, revocableOf(claims), claims.aud)) return inactive("token_revoked");
  const effective = resource ? [...effectiveOn(resource, claims)] : [];
  if (effective.length === 0) return inactive("no_effective_scope");
  const { iss, aud, sub, jti, iat, exp, client_id, username, act, cnf } = claims;
  const [token_type, scope] = [cnf ? "DPoP" : "Bearer", effective.sort().join(" ")];
  return { about, facts: { token_type, scope, iss, aud, sub, jti, iat, exp, client_id, username, act, cnf } };
}

async function standingOfRefreshToken(
  { db, issuer }: Services,
  client: Client,
  token: RefreshToken,
): Promise<Standing> {
  const grant = await findGrant(db, "id", token.grantId);
  const about = { subject: grant?.subject, details: { grant: token.grantId } };
  if (grant && !belongsTo(grant, client)) return { about: { ...about, reason: "another_client" } };
  if (!grant || !isLive(grant) || grant.refresh_hash !== token.hash)
    return { about: { ...about, reason: "unknown_token" } };
  const exp = Math.floor(grant.expires_at.getTime() / 1000);
  // It has no audience, so that no server that introspects takes it for an access token.
  return {
    about,
    facts: { scope: grant.scopes.join(" "), iss: issuer, sub: grant.subject, exp, client_id: grant.client_id },
  };
}
