import { sql } from "kysely";
import { NOW } from "../../platform/database/clock.ts";
import type { GrantKind, RevocationReason } from "../../platform/database/column-types.ts";
import type { Database } from "../../platform/database/tables.ts";
import { type GrantFilter, grantsMatching } from "./revocation.ts";

export interface GrantSummary {
  id: string;
  /** `pending` until its code is used. */
  state: "pending" | "active" | "expired" | "revoked";
  kind: GrantKind;
  actor?: string;
  /** The grant whose token it was exchanged for. */
  parent?: string;
  subject: string;
  username?: string;
  clientId: string;
  clientName: string;
  server: string;
  scopes: string[];
  redirectUri?: string;
  createdAt: Date;
  /** When a token was last issued from the grant. */
  lastUsedAt?: Date;
  expiresAt: Date;
  revokedReason?: RevocationReason;
}

export interface Paging {
  /** Include expired and revoked grants, which are kept for a day. */
  all?: boolean;
  cursor?: string;
  limit: number;
}

const STATE = sql<GrantSummary["state"]>`case when revoked_at is not null then 'revoked'
  when expires_at <= now() then 'expired' when last_used_at is null then 'pending' else 'active' end`;

/** The subjects of the grants with this subject or username. These people may never have signed in. */
export async function subjectsWithGrants(db: Database, name: string): Promise<string[]> {
  const query = db.selectFrom("grants").select("subject").distinct();
  return (await query.where((where) => where("subject", "=", name).or("username", "=", name)).execute()).map(
    ({ subject }) => subject,
  );
}

/** Newest first. */
export async function listGrants(
  db: Database,
  filter: GrantFilter,
  { all, cursor, limit }: Paging,
): Promise<{ grants: GrantSummary[]; next?: string }> {
  const rows = await db
    .selectFrom("grants")
    .selectAll()
    .select((row) => [
      STATE.as("state"),
      row
        .selectFrom("people")
        .select("username")
        .whereRef("people.subject", "=", "grants.subject")
        .as("latest_username"),
    ])
    .where(grantsMatching(filter))
    .$if(!all, (query) => query.where("revoked_at", "is", null).where("expires_at", ">", NOW))
    .$if(cursor !== undefined, (query) => query.where("position", "<", cursor ?? ""))
    .orderBy("position", "desc")
    .limit(limit + 1)
    .execute();
  const grants = rows.slice(0, limit).map((row) => ({
    id: row.id,
    state: row.state,
    kind: row.kind,
    actor: row.actor ?? undefined,
    parent: row.ancestors.at(-1),
    subject: row.subject,
    username: row.latest_username ?? row.username ?? undefined,
    clientId: row.client_id,
    clientName: row.client_name,
    server: row.audience,
    scopes: row.scopes,
    redirectUri: row.redirect_uri || undefined,
    createdAt: row.created_at,
    lastUsedAt: row.last_used_at ?? undefined,
    expiresAt: row.expires_at,
    revokedReason: row.revoked_reason ?? undefined,
  }));
  return { grants, next: rows.length > limit ? rows[limit - 1]?.position : undefined };
}
