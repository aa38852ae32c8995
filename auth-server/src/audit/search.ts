import { sql } from "kysely";
import { inTransaction } from "../platform/database/connection.ts";
import type { Database } from "../platform/database/tables.ts";
import { type ChainedEntry, DAY_MICROS } from "./chain.ts";
import type { AuditEvent } from "./entry.ts";
import { candidateIndexes, type Filter, indexConditions, type LeadingColumn, planQuery } from "./filter.ts";
import {
  advanceOffsets,
  type Condition,
  ENTRY_COLUMNS,
  earliestUnread,
  eventOf,
  headOffsets,
  type Offsets,
  RECORDED_MICROS,
  sqlTimestamp,
  unread,
} from "./rows.ts";

/** Postgres plans for every partition in a query's range, so the range starts small. */
const MAX_WINDOW = 32 * DAY_MICROS;
const SAMPLE_SIZE = 40;
/** A server's events are stored in batches, as its sidecars sent them, so its sample must be longer than a batch. */
const SERVER_SAMPLE_SIZE = 1000;
const SLOW_STRIDE = 20_000;
const SLOW_BUDGET_MS = 1000;
const LATE_MICROS = 2_000_000;

/** An inclusive range of `recordedAt`. */
interface Range {
  low: number;
  high: number;
}

interface ScanResult {
  entries: ChainedEntry[];
  /** The `recordedAt` at which the scan stopped. Absent if it covered the whole range. */
  reached?: number;
}

/**
 * Reads the newest events first. Pass `next` as `before` to continue. A page may be short or empty and still have a
 * `next`.
 */
export function readNewest(
  db: Database,
  filter: Filter,
  limit: number,
  before = Number.POSITIVE_INFINITY,
): Promise<{ events: AuditEvent[]; next?: number }> {
  return withIndexScans(db, async (transaction) => {
    const range = await rangeOf(
      transaction,
      filter,
      0,
      Math.min(before - 1, Math.max(...(await headOffsets(transaction)))),
    );
    const { entries, reached } = await scan(transaction, filter, sql`true`, range, "desc", limit);
    return { events: entries.map(eventOf), next: reached };
  });
}

/** Reads the oldest events first. A reader that continues from the returned offsets sees each event exactly once. */
export function readOldest(
  db: Database,
  filter: Filter,
  limit: number,
  offsets: Offsets,
): Promise<{ events: AuditEvent[]; offsets: Offsets; hasMore: boolean }> {
  return withIndexScans(db, async (transaction) => {
    const heads = await headOffsets(transaction);
    const range = await rangeOf(transaction, filter, earliestUnread(offsets, heads) + 1, Math.max(...heads));
    const { entries, reached } = await scan(transaction, filter, unread(offsets, heads), range, "asc", limit);
    return {
      events: entries.map(eventOf),
      offsets: advanceOffsets(offsets, heads, reached ?? Number.POSITIVE_INFINITY),
      hasMore: reached !== undefined,
    };
  });
}

/** Runs `work` with planner settings that force ordered index scans. */
export function withIndexScans<T>(db: Database, work: (transaction: Database) => Promise<T>): Promise<T> {
  return inTransaction(db, async (transaction) => {
    const off = ["enable_sort", "enable_bitmapscan", "enable_seqscan", "jit"];
    await sql`select set_config(name, 'off', true) from unnest(${off}::text[]) name`.execute(transaction);
    return work(transaction);
  });
}

async function rangeOf(db: Database, filter: Filter, low: number, high: number): Promise<Range> {
  const isEmpty = low > high || Object.values(filter).some((values) => Array.isArray(values) && values.length === 0);
  if (isEmpty) return { low: 1, high: 0 };
  const oldest = await sql<{ at: number }>`select ${RECORDED_MICROS} as at from (select recorded_at from audit_events
    where recorded_at >= ${sqlTimestamp(Math.max(low, filter.since ?? 0))} order by recorded_at limit 1) as oldest`.execute(
    db,
  );
  const range = { low: oldest.rows[0]?.at ?? high + 1, high };
  if (filter.until === undefined || filter.until + LATE_MICROS >= high) return range;
  // Events from before `until` were recorded soon after it, unless a sidecar had to buffer them. Look for such late
  // events.
  const { rows } = await sql<{ at: number }>`
    select ${RECORDED_MICROS} as at from audit_events
    where recorded_at - time > interval '2 seconds' and time < ${sqlTimestamp(filter.until)}
      and recorded_at between ${sqlTimestamp(filter.until)} and ${sqlTimestamp(high)}
    order by recorded_at desc limit 1`.execute(db);
  return { ...range, high: Math.max(filter.until + LATE_MICROS, rows[0]?.at ?? 0) };
}

/**
 * Today's partition has no planner statistics, so estimate each index's selectivity from the time between its latest
 * entries.
 */
async function mostSelectiveIndex(db: Database, filter: Filter, high: number): Promise<LeadingColumn> {
  const candidates = candidateIndexes(filter);
  if (candidates.length === 1) return candidates[0];
  const gapOf = (
    condition: Condition,
    sample: number,
  ): Condition => sql`(${high}::float8 - coalesce((select ${RECORDED_MICROS}
    from (select recorded_at from audit_events
      where ${condition} and recorded_at between ${sqlTimestamp(Math.max(0, high - DAY_MICROS))} and ${sqlTimestamp(high)}
      order by recorded_at desc offset ${sample} limit 1) as sample), ${high - DAY_MICROS}::float8)) / ${sample}`;
  const gaps = candidates.map((column) => {
    const sample = column === "server" ? SERVER_SAMPLE_SIZE : SAMPLE_SIZE;
    return sql`least(${sql.join(indexConditions(filter, column).map((condition) => gapOf(condition, sample)))})`;
  });
  const { rows } = await sql<{ all: number[] }>`select array[${sql.join(gaps)}] as all`.execute(db);
  const found = rows[0]?.all ?? [];
  return candidates[found.indexOf(Math.max(...found))];
}

async function scan(
  db: Database,
  filter: Filter,
  scope: Condition,
  { low, high }: Range,
  direction: "asc" | "desc",
  limit: number,
): Promise<ScanResult> {
  if (low > high) return { entries: [] };
  const { indexScans, rowFilter, isSlow } = planQuery(filter, await mostSelectiveIndex(db, filter, high));
  const sign = direction === "asc" ? 1 : -1;
  const nearer = direction === "asc" ? Math.min : Math.max;
  const order = sql.raw(`order by recorded_at ${direction}`);
  const between = (a: number, b: number): Condition =>
    sql`recorded_at between ${sqlTimestamp(Math.min(a, b))} and ${sqlTimestamp(Math.max(a, b))}`;
  const deadline = performance.now() + SLOW_BUDGET_MS;
  const entries: ChainedEntry[] = [];
  const end = direction === "asc" ? high : low;
  let from = direction === "asc" ? low : high;
  for (let window = DAY_MICROS; low <= from && from <= high; window = Math.min(2 * window, MAX_WINDOW)) {
    let to = nearer(from + sign * window, end);
    for (const indexScan of isSlow ? indexScans : []) {
      const { rows } = await sql<{
        at: number;
      }>`select ${RECORDED_MICROS} as at from (select recorded_at from audit_events
        where ${indexScan} and ${between(from, to)} ${order} offset ${SLOW_STRIDE} limit 1) as stride`.execute(db);
      to = rows[0]?.at ?? to;
    }
    const wanted = limit + 1 - entries.length;
    for (const indexScan of indexScans) {
      const { rows } = await sql<ChainedEntry>`select ${ENTRY_COLUMNS} from audit_events
        where ${indexScan} and ${between(from, to)} and ${scope} and ${rowFilter} ${order} limit ${wanted}`.execute(db);
      entries.push(...rows);
    }
    entries.sort((a, b) => sign * (a.recordedAt - b.recordedAt));
    if (entries.length > limit) return { entries: entries.slice(0, limit), reached: entries[limit - 1]?.recordedAt };
    if (isSlow && to !== end && performance.now() > deadline) return { entries, reached: to };
    from = to + sign;
  }
  return { entries };
}
