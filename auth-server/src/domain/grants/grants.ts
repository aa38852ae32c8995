import { randomUUID } from "node:crypto";
import type { Selectable } from "kysely";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import type { AuthorizationRequest } from "../../platform/database/column-types.ts";
import type { Database, Tables } from "../../platform/database/tables.ts";
import { generateSecret, hashGeneratedSecret } from "../../platform/keys/secret-hash.ts";
import type { Client } from "../clients/client.ts";

const CODE_LIFETIME_MS = 5 * 60_000;

/** A grant's row, with the time at which it was read. */
export type Grant = Selectable<Tables["grants"]> & { now: Date };

export interface Consent {
  subject: string;
  client: Client;
  audience: string;
  redirectUri: string;
  scopes: string[];
}

/**
 * Creates a grant that expires with its code, unless the code is redeemed. In the device flow, the device code is that
 * code.
 */
export async function createGrant(
  db: Database,
  consent: Consent,
  { codeChallenge, thumbprint, device }: AuthorizationRequest,
): Promise<{ id: string; code: string }> {
  const { subject, client, audience, scopes, redirectUri } = consent;
  const id = randomUUID();
  const code = generateSecret();
  await db
    .updateTable("outside_clients")
    .set({ is_used: true })
    .where("client_id", "=", client.clientId)
    .where("is_used", "=", false)
    .execute();
  await db
    .insertInto("grants")
    .values({
      id,
      subject,
      client_id: client.clientId,
      client_uid: client.uid ?? null,
      client_name: client.name,
      audience,
      scopes,
      redirect_uri: redirectUri,
      kind: device ? "device" : "consent",
      key_thumbprint: thumbprint ?? null,
      code_hash: device?.hash ?? hashGeneratedSecret(code),
      code_challenge: codeChallenge,
      expires_at: fromNow(CODE_LIFETIME_MS),
    })
    .execute();
  return { id, code };
}

export function findGrant(db: Database, column: "id" | "code_hash", value: string): Promise<Grant | undefined> {
  return db.selectFrom("grants").selectAll().select(NOW.as("now")).where(column, "=", value).executeTakeFirst();
}

export function isGrantActive({ expires_at, revoked_at, now }: Grant): boolean {
  return revoked_at === null && expires_at > now;
}

/**
 * A recreated OAuthClient does not inherit grants. An OAuthClient that overrides a metadata document does inherit the
 * document's.
 */
export function belongsTo({ client_id, client_uid }: Grant, client: Client): boolean {
  return client_id === client.clientId && (client_uid === null || client_uid === client.uid);
}

/** Whether the person has an active grant with at least these scopes. */
export async function hasConsented(db: Database, consent: Consent): Promise<boolean> {
  const { subject, client, audience, scopes, redirectUri } = consent;
  const row = await db
    .selectFrom("grants")
    .select("id")
    .where((where) => where.and({ subject, audience, client_id: client.clientId, redirect_uri: redirectUri }))
    .where("client_uid", "is not distinct from", client.uid ?? null)
    .where((where) => where("scopes", "@>", where.val(scopes)))
    .where("last_used_at", "is not", null)
    .where("revoked_at", "is", null)
    .where("expires_at", ">", NOW)
    .limit(1)
    .executeTakeFirst();
  return row !== undefined;
}
