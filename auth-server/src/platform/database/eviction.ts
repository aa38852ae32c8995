import { sql } from "kysely";
import type { Database } from "./tables.ts";

export const MAX_PENDING_SIGN_INS = 20_000;

const EVICTABLE = {
  outside_clients: sql`not is_used`,
  authorizations: sql`true`,
  sign_in_attempts: sql`true`,
  device_codes: sql`true`,
};

/**
 * Unauthenticated callers can add rows to these tables, so only the newest `kept` rows stay. Evicting the oldest is
 * safer than refusing new rows, which would lock out the next person.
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
