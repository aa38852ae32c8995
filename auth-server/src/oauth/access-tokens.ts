import { randomUUID } from "node:crypto";
import {
  ACCESS_TOKEN_TYPE,
  type AccessTokenClaims,
  type Actor,
  type AuditEventInput,
  clientSubject,
  createReferenceToken,
  digestOfToken,
} from "@scopeward/core";
import type { FastifyRequest } from "fastify";
import type { AuditLog } from "../audit/audit-log.ts";
import type { Client } from "../domain/clients/client.ts";
import type { Person } from "../domain/people/people.ts";
import type { Resource } from "../domain/tokens/resources.ts";
import { callValidateUrl, type ValidateUrlDependencies } from "../domain/tokens/validate-url.ts";
import type { Database } from "../platform/database/tables.ts";
import { OAuthError } from "../platform/errors.ts";
import { generateSecret } from "../platform/keys/secret-hash.ts";
import { type SigningKey, signJwt } from "../platform/keys/signing.ts";
import type { Metrics } from "../platform/metrics.ts";

/** Many ingresses limit headers to 8 kB, and a request may also carry a cookie or a DPoP proof. */
const MAX_JWT_LENGTH = 4000;

/** The key of a response's audit event. It is a symbol, so object spread copies it and JSON leaves it out. */
export const AUDIT_EVENT = Symbol("audit event");

export interface AccessTokenDependencies extends ValidateUrlDependencies {
  db: Database;
  sealKeyOf: (serverRef: string) => string;
}

export interface IssuanceDependencies {
  auditLog: AuditLog;
  metrics: Metrics;
}

export interface TokenResponse {
  [AUDIT_EVENT]: AuditEventInput;
  access_token: string;
  token_type: "Bearer" | "DPoP";
  expires_in: number;
  scope: string;
  refresh_token?: string;
  issued_token_type?: string;
}

export interface AccessToken {
  /** The row for `access_tokens`. Opaque tokens and people's tokens must be stored before they are returned. */
  row: { jti: string; expires_at: Date; digest: string | null; content: string };
  response: TokenResponse;
}

export interface Holder {
  client: Client;
  /** Absent if the client acts for itself. */
  person?: Pick<Person, "subject" | "username" | "groups" | "remainingMs">;
  act?: Actor;
  /** The grant that the token is issued under. */
  grantId?: string;
  /** The thumbprint of the DPoP key to bind the token to. */
  thumbprint?: string;
  /** The latest allowed expiry, in seconds since 1970. */
  notAfter?: number;
}

export async function signAccessToken(
  deps: AccessTokenDependencies,
  holder: Holder,
  resource: Resource,
  scopes: Iterable<string>,
  signingKey?: SigningKey,
): Promise<AccessToken> {
  const { issuer, keys, db, sealKeyOf } = deps;
  if (resource.requiresDpop && !holder.thumbprint)
    throw new OAuthError(
      "invalid_dpop_proof",
      `${resource.audience} accepts only tokens that are bound to a key. Send a DPoP proof.`,
    );
  await callValidateUrl(deps, resource, holder);
  const key = signingKey ?? (await keys.signingKey());
  // An external server has no policy, so it cannot work out implied scopes as a sidecar does.
  const claims = claimsOf(issuer, holder, resource, resource.isExternal ? resource.policy.expand([...scopes]) : scopes);
  const jwt = await (resource.isExternal
    ? signForExternalServer(key, claims)
    : signJwt(key, ACCESS_TOKEN_TYPE, claims));
  const isOpaque = await needsOpaqueToken(db, resource, jwt);
  const token = isOpaque ? createReferenceToken("opaque", sealKeyOf(resource.ref), generateSecret()) : jwt;
  const { jti, iat, exp, scope, cnf } = claims;
  return {
    row: {
      jti,
      expires_at: new Date(exp * 1000),
      digest: isOpaque ? digestOfToken(token) : null,
      content: JSON.stringify({ claims, kid: key.kid }),
    },
    response: {
      access_token: token,
      token_type: cnf ? "DPoP" : "Bearer",
      expires_in: exp - iat,
      scope,
      [AUDIT_EVENT]: {
        type: "token.issued",
        ...auditFieldsOf(claims),
        server: resource.ref,
        decision: "allow",
        policyVersion: resource.version,
        details: {
          scopes: scope.split(" "),
          expiresAt: new Date(exp * 1000),
          grant: holder.grantId,
          params: resource.params,
        },
      },
    },
  };
}

export function auditFieldsOf({ sub, username, act, client_id, jti }: AccessTokenClaims): Partial<AuditEventInput> {
  return { subject: sub, username, actor: act?.sub, client: client_id, tokenId: jti };
}

/** Writes the `token.issued` audit event. Callers must wait for it before they return the token. */
export async function recordIssuance(
  { auditLog, metrics }: IssuanceDependencies,
  response: TokenResponse,
  grantType: string,
  { id, ip }: FastifyRequest,
): Promise<void> {
  const event = response[AUDIT_EVENT];
  await auditLog.record({ ...event, method: grantType, requestId: id, details: { ...event.details, address: ip } });
  metrics.tokensIssued.inc({ grant_type: grantType });
}

function claimsOf(issuer: string, holder: Holder, resource: Resource, scopes: Iterable<string>): AccessTokenClaims {
  const { client, person, act, thumbprint, notAfter = Infinity } = holder;
  const now = Math.floor(Date.now() / 1000);
  const lifetime = Math.min(resource.tokenLifetimeSeconds, Math.ceil((person?.remainingMs ?? Infinity) / 1000));
  return {
    iss: issuer,
    aud: resource.audience,
    sub: person?.subject ?? clientSubject(client.clientRef ?? ""),
    jti: randomUUID(),
    iat: now,
    exp: Math.min(now + lifetime, notAfter),
    scope: [...scopes].sort().join(" "),
    client_id: client.clientId,
    client_ref: client.clientRef,
    client_epoch: client.epoch,
    scope_ceiling: client.ceiling?.join(" "),
    username: person?.username,
    groups: person?.groups,
    act,
    cnf: thumbprint ? { jkt: thumbprint } : undefined,
  };
}

/**
 * A JWT that is too long leaves out the person's groups, all of them, so that no handler takes a part for the whole. The
 * stored token keeps them. If the JWT is still too long, it is issued as it is.
 */
async function signForExternalServer(key: SigningKey, claims: AccessTokenClaims): Promise<string> {
  const jwt = await signJwt(key, ACCESS_TOKEN_TYPE, claims);
  if (jwt.length <= MAX_JWT_LENGTH || !claims.groups?.length) return jwt;
  return signJwt(key, ACCESS_TOKEN_TYPE, { ...claims, groups: undefined, groups_omitted: claims.groups.length });
}

/** Never for an external server, because only a sidecar can look up an opaque token. */
async function needsOpaqueToken(db: Database, resource: Resource, jwt: string): Promise<boolean> {
  if (resource.isExternal) return false;
  return resource.profile.hasOpaqueTokens || (jwt.length > MAX_JWT_LENGTH && !(await hasOldSidecar(db, resource)));
}

/** Whether the server still has a sidecar from an older release, which accepts long JWTs but not opaque tokens. */
async function hasOldSidecar(db: Database, { ref }: Resource): Promise<boolean> {
  const reports = db.selectFrom("sidecar_reports").select("pod_uid").where("server_ref", "=", ref);
  return (await reports.where("reads_opaque_tokens", "=", false).limit(1).execute()).length > 0;
}
