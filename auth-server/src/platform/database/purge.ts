import { type RawBuilder, sql } from "kysely";
import type { Database, Tables } from "./tables.ts";

const BATCH = 2000;
const EXPIRED = sql`expires_at < now() - interval '1 day'`;

/** In this order, since a person is kept for as long as a session, a grant or an account names them. */
const PURGE_CONDITIONS: [keyof Tables, RawBuilder<unknown>][] = [
  ["revocations", EXPIRED],
  ["sign_in_attempts", EXPIRED],
  ["authorizations", EXPIRED],
  ["device_codes", EXPIRED],
  ["approvals", EXPIRED],
  ["access_tokens", EXPIRED],
  ["sessions", EXPIRED],
  ["grants", EXPIRED],
  [
    "people",
    sql`greatest(confirmed_at, cut_off_at) < now() - interval '1 day'
      and not exists (select from sessions where sessions.subject = people.subject)
      and not exists (select from accounts where accounts.subject = people.subject)
      and not exists (select from grants where grants.subject = people.subject)`,
  ],
  [
    "vendor_clients",
    sql`created_at < now() - interval '1 day' and not exists (select from servers where servers.ref = server_ref)`,
  ],
  ["anomalies", sql`raised_at < now() - interval '90 days'`],
  ["audit_streams", sql`seen_at < now() - interval '30 days'`],
  ["caller_slots", sql`touched_at < now() - interval '1 day'`],
  ["caller_days", sql`day < now() - interval '29 days'`],
  ["traffic", sql`hour < now() - interval '31 days'`],
  ["webhook_deliveries", sql`expires_at < now()`],
];

/** Deletes a batch of what has expired, and says whether more may be left. Replicas skip each other's rows. */
export async function purgeExpired(db: Database): Promise<boolean> {
  let isMoreLeft = false;
  for (const [name, condition] of PURGE_CONDITIONS) {
    const table = sql.table(name);
    const batch = sql`select ctid from ${table} where ${condition} limit ${BATCH} for update skip locked`;
    const { numAffectedRows } = await sql`delete from ${table} where ctid = any(array(${batch}))`.execute(db);
    isMoreLeft ||= Number(numAffectedRows) === BATCH;
  }
  return isMoreLeft;
}
