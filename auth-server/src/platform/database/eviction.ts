import { sql } from "kysely";
import type { Database } from "./tables.ts";

/** How many sign-ins may be under way at once. */
export const MAX_PENDING_SIGN_INS = 20_000;

const EVICTABLE = {
  outside_clients: sql`not is_used`,
  authorizations: sql`true`,
  sign_in_attempts: sql`true`,
  device_codes: sql`true`,
};

/**
 * Anyone can add a row to these tables, so only the newest `kept` stay. The oldest make room: a cap that refused the
 * newest would lock the next person out.
 */
export async function evictOldest(
  db: Database,
  name: keyof typeof EVICTABLE,
  newest: string,
  kept: number,
): Promise<void> {
  const table = sql.table(name);
  const surplus = sql`select ctid from ${table} where ${EVICTABLE[name]} and position <= ${newest}::bigint - ${kept}
    order by position limit 100 for update skip locked`;
  await sql`delete from ${table} where ctid = any(array(${surplus}))`.execute(db);
}
