import type { Database } from "../database/tables.ts";

/**
 * Anyone can add a client, so only the newest `kept` of those that no person has consented to stay. The oldest make
 * room: a cap that refused the newest would lock the next person out.
 */
export async function dropUnusedClients(db: Database, newestPosition: string, kept: number): Promise<void> {
  const surplus = db
    .selectFrom("outside_clients")
    .select("client_id")
    .where((where) => where.not("is_used"))
    .where("position", "<=", String(BigInt(newestPosition) - BigInt(kept)))
    .orderBy("position")
    .limit(100)
    .forUpdate()
    .skipLocked();
  await db.deleteFrom("outside_clients").where("client_id", "in", surplus).execute();
}

export async function markClientUsed(db: Database, clientId: string): Promise<void> {
  await db
    .updateTable("outside_clients")
    .set({ is_used: true })
    .where("client_id", "=", clientId)
    .where("is_used", "=", false)
    .execute();
}
