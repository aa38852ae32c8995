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
import type { Client } from "../domain/clients/client.ts";
import type { Person } from "../domain/people/people.ts";
import type { Resource } from "../domain/tokens/resources.ts";
import { callValidateUrl } from "../domain/tokens/validate-url.ts";
import type { Services } from "../main/services.ts";
import type { Database } from "../platform/database/tables.ts";
import { OAuthError } from "../platform/errors.ts";
import { generateSecret } from "../platform/keys/secret-hash.ts";
import { type SigningKey, signJwt } from "../platform/keys/signing.ts";

/** Many an ingress allows a header 8 kB, and a cookie or a proof may come beside it. */
const MAX_JWT_LENGTH = 4000;

/** A symbol, so that it follows a response wherever that is copied, and is never sent. */
export const AUDIT_EVENT = Symbol("issuance");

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
  /** For the table `access_tokens`. An opaque token, and any person's, must be stored before it is given out. */
  row: { jti: string; expires_at: Date; digest: string | null; content: string };
  response: TokenResponse;
}

export interface Holder {
  client: Client;
  /** Absent where the client acts for itself. */
  person?: Pick<Person, "subject" | "username" | "groups" | "remainingMs">;
  act?: Actor;
  /** Of the consent that it rests on. */
  grantId?: string;
  /** Of the key to bind the token to. */
  thumbprint?: string;
  /** The latest that it may expire, in seconds since 1970. */
  notAfter?: number;
}

export async function signAccessToken(
  authority: Services,
  holder: Holder,
  resource: Resource,
  scopes: Iterable<string>,
  keyAtHand?: SigningKey,
): Promise<AccessToken> {
  const { issuer, keys, db, sealKeyOf } = authority;
  if (resource.requiresDpop && !holder.thumbprint)
    throw new OAuthError(
      "invalid_dpop_proof",
      `${resource.audience} takes only tokens that are bound to a key. Send a DPoP proof.`,
    );
  await callValidateUrl(authority, resource, holder);
  const key = keyAtHand ?? (await keys.signingKey());
  const claims = claimsOf(issuer, holder, resource, scopes);
  const jwt = await signJwt(key, ACCESS_TOKEN_TYPE, claims);
  const isOpaque =
    resource.profile.hasOpaqueTokens || (jwt.length > MAX_JWT_LENGTH && !(await hasOldSidecar(db, resource)));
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

/** No token is given out until it is on record. */
export async function recordIssuance(
  { auditLog: trail, metrics }: Services,
  response: TokenResponse,
  grantType: string,
  { id, ip }: FastifyRequest,
): Promise<void> {
  const issuance = response[AUDIT_EVENT];
  await trail.record({ ...issuance, method: grantType, requestId: id, details: { ...issuance.details, address: ip } });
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

/** Pods outlive upgrades, and one that takes a long JWT must not be sent what it cannot read. */
async function hasOldSidecar(db: Database, { ref }: Resource): Promise<boolean> {
  const reports = db.selectFrom("sidecar_reports").select("pod_uid").where("server_ref", "=", ref);
  return (await reports.where("reads_opaque_tokens", "=", false).limit(1).execute()).length > 0;
}
