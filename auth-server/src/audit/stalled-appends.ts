import { type Logger, repeat, type Service } from "@scopeward/core";
import { sql } from "kysely";
import type { Database } from "../platform/database/tables.ts";

const EVERY_MS = 3000;

const TERMINATE_STALLED = sql`select pg_terminate_backend(pid) from pg_stat_activity
  where datname = current_database() and usename = current_user and state = 'active' and wait_event = 'ClientRead'
    and starts_with(query, 'copy audit_events ') and query_start < now() - interval '10 seconds'`;

/**
 * No Postgres timeout ends a COPY that is waiting for its client. If that connection stalls, the COPY keeps its chain
 * and its sidecars' streams locked long after the replica has timed out.
 */
export function terminateStalledAppends(db: Database, log: Logger): Service {
  return repeat(async () => {
    // An outage of Postgres is reported elsewhere.
    const count = (await TERMINATE_STALLED.execute(db).catch(() => undefined))?.rows.length;
    if (count) log.warn({ count }, "terminated audit log appends whose connections had stalled");
    return EVERY_MS;
  });
}
