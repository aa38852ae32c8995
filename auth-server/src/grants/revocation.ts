import { type Expression, type ExpressionBuilder, type SqlBool, sql } from "kysely";
import { NOW } from "../database/clock.ts";
import type { Database, Tables } from "../database/tables.ts";
import { CLOCK_MARGIN_MS } from "../oauth/revocations.ts";

export type RevocationReason =
  | "by_person"
  | "by_client"
  | "by_admin"
  | "code_replayed"
  | "refresh_token_replayed"
  | "client_removed"
  | "person_gone"
  | "sign_in_expired";

/** Grants that match all that is given. */
export interface GrantFilter {
  id?: string;
  subjects?: string[];
  clientId?: string;
  audience?: string;
}

export function matching(filter: GrantFilter): (where: ExpressionBuilder<Tables, "grants">) => Expression<SqlBool> {
  const { id, subjects, clientId: client_id, audience } = filter;
  return (where) =>
    where.and([
      where.and({ id, client_id, audience }),
      subjects ? sql<boolean>`grants.subject = any(${subjects})` : where.lit(true),
    ]);
}

/** Resolves to how many grants were live. Their access tokens are refused from the moment that this commits. */
export function revokeGrants(db: Database, filter: GrantFilter, reason: RevocationReason): Promise<number> {
  const revoke = async (transaction: Database): Promise<number> => {
    const live = transaction
      .selectFrom("grants")
      .select("id")
      .where(matching(filter))
      .where("revoked_at", "is", null)
      .where("expires_at", ">", NOW);
    const rows = await transaction
      .updateTable("grants")
      .set({ revoked_at: NOW, revoked_reason: reason, expires_at: NOW })
      .where("id", "in", live.orderBy("id").forUpdate())
      .returning("id")
      .execute();
    // A second statement: a token that was being issued held its grant's row until now, and is seen only by a new read.
    if (rows.length > 0) await revokeAccessTokens(transaction, filter);
    return rows.length;
  };
  return db.isTransaction ? revoke(db) : db.transaction().execute(revoke);
}

/** The grants stay, so their clients refresh and go on. */
export async function revokeAccessTokens(db: Database, filter: GrantFilter): Promise<void> {
  const margin = sql`make_interval(secs => ${CLOCK_MARGIN_MS / 1000})`;
  const grants = db.selectFrom("grants").select(["id", "audience"]).where(matching(filter));
  await sql`
    insert into revocations (id, audience, expires_at)
    select jti, audience, expires_at + ${margin} from access_tokens join ${grants.as("g")} on g.id = grant_id
    where expires_at > now() - ${margin} order by jti
    on conflict do nothing`.execute(db);
}
