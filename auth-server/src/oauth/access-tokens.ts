import { randomUUID } from "node:crypto";
import { ACCESS_TOKEN_TYPE, type AccessTokenClaims, clientSubject } from "@scopeward/core";
import { SignJWT } from "jose";
import type { Client } from "../clients/client.ts";
import type { Person } from "../people/people.ts";
import type { Authority } from "./authority.ts";
import type { Resource } from "./resources.ts";

export interface TokenResponse {
  access_token: string;
  token_type: "Bearer";
  expires_in: number;
  scope: string;
  refresh_token?: string;
}

export interface AccessToken {
  jti: string;
  expiresAt: Date;
  response: TokenResponse;
}

export interface Holder {
  client: Client;
  /** Absent where the client acts for itself. */
  person?: Person;
}

export async function signAccessToken(
  { issuer, keys }: Authority,
  { client, person }: Holder,
  resource: Resource,
  scopes: Iterable<string>,
): Promise<AccessToken> {
  const { kid, algorithm, privateKey } = await keys.signingKey();
  const now = Math.floor(Date.now() / 1000);
  const lifetime = Math.min(resource.tokenLifetimeSeconds, Math.ceil((person?.remainingMs ?? Infinity) / 1000));
  const claims: AccessTokenClaims = {
    iss: issuer,
    aud: resource.audience,
    sub: person?.subject ?? clientSubject(client.clientRef ?? ""),
    jti: randomUUID(),
    iat: now,
    exp: now + lifetime,
    scope: [...scopes].sort().join(" "),
    client_id: client.clientId,
    client_ref: client.clientRef,
    client_epoch: client.epoch,
    scope_ceiling: client.ceiling?.join(" "),
    username: person?.username,
    groups: person?.groups,
  };
  const header = { alg: algorithm, typ: ACCESS_TOKEN_TYPE, kid };
  const token = await new SignJWT(claims).setProtectedHeader(header).sign(privateKey);
  return {
    jti: claims.jti,
    expiresAt: new Date(claims.exp * 1000),
    response: { access_token: token, token_type: "Bearer", expires_in: lifetime, scope: claims.scope },
  };
}
