import { type RevocationKeys, RevocationSet } from "@scopeward/core";
import { sql } from "kysely";
import type { Database } from "../../platform/database/tables.ts";

/** A revocation is kept this long after its tokens expire, in case a sidecar's clock is behind. */
export const CLOCK_MARGIN_MS = 60 * 60_000;

export interface NewRevocation {
  id: string;
  /** Null for every audience. */
  audience: string | null;
  /** When the last token that this id covers expires. */
  lastExpiry: Date;
}

/** Returns false if the id was already revoked. */
export async function addRevocation(db: Database, { id, audience, lastExpiry }: NewRevocation): Promise<boolean> {
  const { numInsertedOrUpdatedRows } = await db
    .insertInto("revocations")
    .values({ id, audience, expires_at: new Date(lastExpiry.getTime() + CLOCK_MARGIN_MS) })
    .onConflict((conflict) => conflict.doNothing())
    .executeTakeFirstOrThrow();
  return numInsertedOrUpdatedRows === 1n;
}

export async function isRevoked(db: Database, token: RevocationKeys, audience: string): Promise<boolean> {
  const rows = await db
    .selectFrom("revocations")
    .select("id")
    .where((where) => where("id", "=", token.jti).or(where.between("id", `${token.client}0`, `${token.client}:`)))
    .where(sql<boolean>`(audience is null or stands_for(audience, ${audience}))`)
    .execute();
  const revocations = new RevocationSet();
  for (const { id } of rows) revocations.add(id, Number.POSITIVE_INFINITY);
  return revocations.covers(token);
}
