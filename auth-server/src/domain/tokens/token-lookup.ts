import {
  type AccessTokenClaims,
  digestOfToken,
  referenceTokenIdOf,
  TokenRejected,
  type VerifiedToken,
  verifyAccessToken,
} from "@scopeward/core";
import { NOW } from "../../platform/database/clock.ts";
import type { Database } from "../../platform/database/tables.ts";
import type { KeyRing } from "../../platform/keys/key-ring.ts";
import type { Client } from "../clients/client.ts";

export interface TokenLookupDependencies {
  issuer: string;
  db: Database;
  keys: KeyRing;
}

/**
 * Like a JWT, a stored token is invalid once the signing key from its time of issue is deleted. The caller must check
 * for revocation.
 */
export async function findStoredToken(
  db: Database,
  column: "jti" | "digest",
  value: string,
): Promise<VerifiedToken | undefined> {
  const query = db.selectFrom("access_tokens").select("content").where(column, "=", value);
  const content = (await query.where("expires_at", ">", NOW).executeTakeFirst())?.content;
  if (!content) return undefined;
  return (
    (await db.selectFrom("signing_keys").select("kid").where("kid", "=", content.kid).executeTakeFirst()) && content
  );
}

/** The claims of an unexpired access token that this server issued, whether it is a JWT or opaque. */
export async function readAccessToken(
  { issuer, keys, db }: TokenLookupDependencies,
  token: string,
): Promise<AccessTokenClaims | undefined> {
  if (referenceTokenIdOf("opaque", token)) return (await findStoredToken(db, "digest", digestOfToken(token)))?.claims;
  try {
    const { claims } = await verifyAccessToken(token, { issuer, keys: await keys.verificationKeys() });
    // Policy must see the groups that the JWT leaves out: a condition may refuse a member of one.
    return claims.groups_omitted === undefined ? claims : (await findStoredToken(db, "jti", claims.jti))?.claims;
  } catch (error) {
    if (error instanceof TokenRejected) return undefined;
    throw error;
  }
}

export function isIssuedTo({ client_ref, client_id }: AccessTokenClaims, client: Client): boolean {
  return client_ref ? client_ref === client.clientRef : client_id === client.clientId;
}
