import { type Logger, repeat, type Service } from "@scopeward/core";
import { sql } from "kysely";
import type { Database } from "../platform/database/tables.ts";

const EVERY_MS = 3000;

const TERMINATE_STALLED = sql`select pg_terminate_backend(pid) from pg_stat_activity
  where datname = current_database() and usename = current_user and state = 'active' and wait_event = 'ClientRead'
    and starts_with(query, 'copy audit_events ') and query_start < now() - interval '10 seconds'`;

/**
 * None of Postgres' time limits ends a COPY that waits for its client. One whose connection has frozen would keep its chain
 * and its sidecars' streams locked, long after its replica has given up on it.
 */
export function terminateStalledAppends(db: Database, log: Logger): Service {
  return repeat(async () => {
    // An outage of Postgres is reported elsewhere.
    const count = (await TERMINATE_STALLED.execute(db).catch(() => undefined))?.rows.length;
    if (count) log.warn({ count }, "ended appends to the audit trail whose connections had frozen");
    return EVERY_MS;
  });
}
