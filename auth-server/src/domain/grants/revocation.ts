import { type Expression, type ExpressionBuilder, type SelectQueryBuilder, type SqlBool, sql } from "kysely";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import type { GrantKind, RevocationReason } from "../../platform/database/column-types.ts";
import { inTransaction, lock } from "../../platform/database/connection.ts";
import type { Database, Tables } from "../../platform/database/tables.ts";
import { hasAudience } from "../catalog/audiences.ts";
import { CLOCK_MARGIN_MS } from "../tokens/revocations.ts";

/** For the audit log. `actor` is set if someone other than the person or their client revokes. */
export interface RevokedBy {
  actor?: string;
  requestId?: string;
}

/** A grant must match every field that is set. */
export interface GrantFilter {
  id?: string;
  subjects?: string[];
  clientId?: string;
  /** An audience that contains `{}` matches every workspace. */
  audience?: string;
  exceptKind?: GrantKind;
}

export function grantsMatching(
  filter: GrantFilter,
): (where: ExpressionBuilder<Tables, "grants">) => Expression<SqlBool> {
  const { id, subjects, clientId: client_id, audience, exceptKind } = filter;
  return (where) =>
    where.and([
      where.and({ id, client_id }),
      audience?.includes("{}") ? sql<boolean>`stands_for(${audience}, grants.audience)` : where.and({ audience }),
      subjects ? sql<boolean>`grants.subject = any(${subjects})` : where.lit(true),
      exceptKind ? where("kind", "!=", exceptKind) : where.lit(true),
    ]);
}

/**
 * Serialises revocations. Two at once could lock the grants of one exchange chain in different orders, and deadlock.
 */
const REVOCATION_LOCK = "revoking grants";

type Condition = ReturnType<typeof grantsMatching>;

/**
 * Revokes grants, and returns how many were active. Once this commits, their access tokens are refused, and so are all
 * tokens exchanged from those.
 */
export function revokeGrants(
  db: Database,
  filter: GrantFilter,
  reason: RevocationReason,
  by?: RevokedBy,
): Promise<number> {
  return inTransaction(db, (transaction) => revokeFamilies(transaction, grantsMatching(filter), reason, by));
}

/** Revokes access tokens but keeps their grants, so clients can refresh and continue. */
export function revokeAccessTokens(db: Database, filter: GrantFilter): Promise<void> {
  return inTransaction(db, async (transaction) => {
    await revokeExchanged(transaction, filter);
    await listTokensAsRevoked(transaction, grantsMatching(filter));
  });
}

/**
 * Revokes what was exchanged from these grants' tokens, or only from the token with this `jti`. The grants themselves
 * stay active.
 */
export async function revokeExchanged(transaction: Database, filter: GrantFilter, jti?: string): Promise<void> {
  await lock(transaction, REVOCATION_LOCK);
  const ids = (await lockUnrevoked(transaction, grantsMatching(filter)).execute()).map(({ id }) => id);
  const children: Condition = (where) => where.and([descendingFrom(ids)(where), where.and({ parent_jti: jti })]);
  if (ids.length > 0) await revokeFamilies(transaction, children, "origin_revoked");
}

/**
 * Each step must be a separate statement. A concurrent issuance locks its grant's row until it commits, and only a
 * later statement can see what it inserted.
 */
async function revokeFamilies(
  transaction: Database,
  chosen: Condition,
  reason: RevocationReason,
  by: RevokedBy = {},
): Promise<number> {
  const markRevoked = (condition: Condition, why: RevocationReason): Promise<{ id: string; was_live: boolean }[]> =>
    transaction
      .updateTable("grants")
      .set({ revoked_at: NOW, revoked_reason: why, expires_at: sql`least(expires_at, now())` })
      .where("id", "in", lockUnrevoked(transaction, condition))
      .returning(["id", sql<boolean>`expires_at = now()`.as("was_live")])
      .execute();
  await lock(transaction, REVOCATION_LOCK);
  const revoked = await markRevoked(chosen, reason);
  if (revoked.length === 0) return 0;
  const descendants = await markRevoked(descendingFrom(revoked.map(({ id }) => id)), "origin_revoked");
  const ids = [...revoked, ...descendants].map(({ id }) => id);
  await listTokensAsRevoked(transaction, () => sql<boolean>`grants.id = any(${ids}::uuid[])`);
  const wereLive = [...revoked, ...descendants].filter(({ was_live }) => was_live).map(({ id }) => id);
  await enqueueRevokedEvents(transaction, wereLive, by);
  return revoked.filter(({ was_live }) => was_live).length;
}

/** Uses one statement, because there may be many grants and the revocation waits for it. */
async function enqueueRevokedEvents(
  transaction: Database,
  ids: string[],
  { actor, requestId }: RevokedBy,
): Promise<void> {
  await sql`
    insert into audit_outbox (event)
    select json_build_object('type', 'grant.revoked', 'server', servers.ref, 'subject', grants.subject,
      'username', coalesce(people.username, grants.username), 'actor', ${actor ?? null}::text, 'client', client_id,
      'reason', revoked_reason, 'requestId', ${requestId ?? null}::text,
      'details', json_build_object('grant', id, 'audience', grants.audience, 'scopes', scopes))
    from grants left join servers on ${hasAudience(sql`grants.audience`)} left join people on people.subject = grants.subject
    where id = any(${ids}::uuid[]) order by position`.execute(transaction);
}

/**
 * Includes recently expired grants, whose calls may still be running. Locks ancestors first, in the same order as token
 * exchange.
 */
function lockUnrevoked(
  transaction: Database,
  condition: Condition,
): SelectQueryBuilder<Tables, "grants", { id: string }> {
  const grants = transaction.selectFrom("grants").select("id").where(condition);
  return grants
    .where("revoked_at", "is", null)
    .where("expires_at", ">", fromNow(-CLOCK_MARGIN_MS))
    .orderBy("position")
    .forUpdate();
}

function descendingFrom(ids: string[]): Condition {
  return () => sql<boolean>`grants.ancestors && ${ids}::uuid[]`;
}

async function listTokensAsRevoked(db: Database, condition: Condition): Promise<void> {
  const margin = sql`make_interval(secs => ${CLOCK_MARGIN_MS / 1000})`;
  const grants = db.selectFrom("grants").select(["id", "audience"]).where(condition);
  await sql`
    insert into revocations (id, audience, expires_at)
    select jti, audience, expires_at + ${margin} from access_tokens join ${grants.as("g")} on g.id = grant_id
    where expires_at > now() - ${margin} order by jti
    on conflict do nothing`.execute(db);
}
