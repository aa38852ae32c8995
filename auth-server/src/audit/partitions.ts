import { sql } from "kysely";
import { lock } from "../platform/database/connection.ts";
import type { Database } from "../platform/database/tables.ts";
import { DAY_MICROS, isoOf } from "./chain.ts";

/** In the order in which an append locks them. */
const TABLES = ["audit_events", "audit_checkpoints"];

function nameOf(table: string, day: number): string {
  return `${table}_${isoOf(day).slice(0, 10).replaceAll("-", "")}`;
}

export function isPartitionMissing(error: unknown): boolean {
  return Object(error).code === "23514";
}

/**
 * Creates each partition and then attaches it, which does not wait for readers. `day` is a midnight in UTC, in
 * microseconds.
 */
export function addPartition(db: Database, day: number): Promise<void> {
  return db.transaction().execute(async (transaction) => {
    await lock(transaction, "audit partitions");
    for (const table of TABLES) {
      const name = nameOf(table, day);
      const { rows } = await sql`select from pg_class where oid = to_regclass(${name})`.execute(transaction);
      if (rows.length > 0) continue;
      const range = `from ('${isoOf(day)}') to ('${isoOf(day + DAY_MICROS)}')`;
      await sql
        .raw(`create table ${name} (like ${table}); alter table ${table} attach partition ${name} for values ${range}`)
        .execute(transaction);
    }
  });
}

/** The days that have a partition, the oldest first. */
export async function partitionDays(db: Database): Promise<number[]> {
  const { rows } = await sql<{ day: string }>`
    select right(relname, 8) as day from pg_inherits join pg_class on oid = inhrelid
    where inhparent = 'audit_events'::regclass and relname ~ '^audit_events_[0-9]{8}$' order by 1`.execute(db);
  return rows.map(({ day }) => Date.parse(day.replace(/(....)(..)/, "$1-$2-")) * 1000);
}

export async function auditLogBytes(db: Database): Promise<number> {
  const { rows } = await sql<{ bytes: string | null }>`
    select sum(pg_total_relation_size(inhrelid)) as bytes from pg_inherits
    where inhparent = any(${TABLES}::regclass[])`.execute(db);
  return Number(rows[0]?.bytes);
}

/** Uses a short lock timeout, because appends queue behind a drop that is waiting, for example for a backup. */
export async function dropPartition(transaction: Database, day: number): Promise<void> {
  await sql`set local lock_timeout = '500ms'`.execute(transaction);
  for (const table of TABLES) await sql.raw(`drop table if exists ${nameOf(table, day)}`).execute(transaction);
}
