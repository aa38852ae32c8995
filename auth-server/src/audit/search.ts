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
const SAMPLE = 40;
/** A server's events lie in runs, as its sidecars sent them, so its sample has to be longer than a run. */
const SERVER_SAMPLE = 1000;
const SLOW_STRIDE = 20_000;
const SLOW_BUDGET_MS = 1000;
const LATE_MICROS = 2_000_000;

/** Of the times of recording, with both ends. */
interface Range {
  low: number;
  high: number;
}

interface ScanResult {
  links: ChainedEntry[];
  /** How far it has looked. Absent if it has looked everywhere. */
  reached?: number;
}

/** The newest first. `next` is what to give as `before` for more, and may come with few events or none. */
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
    const { links, reached } = await scan(transaction, filter, sql`true`, range, "desc", limit);
    return { events: links.map(eventOf), next: reached };
  });
}

/** The oldest first. A reader that goes on from the marks that it is given misses nothing, and sees nothing twice. */
export function readOldest(
  db: Database,
  filter: Filter,
  limit: number,
  marks: Offsets,
): Promise<{ events: AuditEvent[]; marks: Offsets; hasMore: boolean }> {
  return withIndexScans(db, async (transaction) => {
    const heads = await headOffsets(transaction);
    const range = await rangeOf(transaction, filter, earliestUnread(marks, heads) + 1, Math.max(...heads));
    const { links, reached } = await scan(transaction, filter, unread(marks, heads), range, "asc", limit);
    return {
      events: links.map(eventOf),
      marks: advanceOffsets(marks, heads, reached ?? Number.POSITIVE_INFINITY),
      hasMore: reached !== undefined,
    };
  });
}

/** Leaves the planner no way but to read an index in order. */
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
  // What happened before `until` was recorded soon after it, unless a sidecar had to hold it back.
  const { rows } = await sql<{ at: number }>`
    select ${RECORDED_MICROS} as at from audit_events
    where recorded_at - time > interval '2 seconds' and time < ${sqlTimestamp(filter.until)}
      and recorded_at between ${sqlTimestamp(filter.until)} and ${sqlTimestamp(high)}
    order by recorded_at desc limit 1`.execute(db);
  return { ...range, high: Math.max(filter.until + LATE_MICROS, rows[0]?.at ?? 0) };
}

/** Today's partition has no statistics for the planner to go by, so this looks how far apart each index's last few lie. */
async function mostSelectiveIndex(db: Database, filter: Filter, high: number): Promise<LeadingColumn> {
  const leaders = candidateIndexes(filter);
  if (leaders.length === 1) return leaders[0];
  const gapOf = (
    lead: Condition,
    sample: number,
  ): Condition => sql`(${high}::float8 - coalesce((select ${RECORDED_MICROS}
    from (select recorded_at from audit_events
      where ${lead} and recorded_at between ${sqlTimestamp(Math.max(0, high - DAY_MICROS))} and ${sqlTimestamp(high)}
      order by recorded_at desc offset ${sample} limit 1) as sample), ${high - DAY_MICROS}::float8)) / ${sample}`;
  const gaps = leaders.map((leader) => {
    const sample = leader === "server" ? SERVER_SAMPLE : SAMPLE;
    return sql`least(${sql.join(indexConditions(filter, leader).map((lead) => gapOf(lead, sample)))})`;
  });
  const { rows } = await sql<{ all: number[] }>`select array[${sql.join(gaps)}] as all`.execute(db);
  const found = rows[0]?.all ?? [];
  return leaders[found.indexOf(Math.max(...found))];
}

async function scan(
  db: Database,
  filter: Filter,
  scope: Condition,
  { low, high }: Range,
  direction: "asc" | "desc",
  limit: number,
): Promise<ScanResult> {
  if (low > high) return { links: [] };
  const { indexScans: ways, rowFilter: rest, isSlow } = planQuery(filter, await mostSelectiveIndex(db, filter, high));
  const sign = direction === "asc" ? 1 : -1;
  const nearer = direction === "asc" ? Math.min : Math.max;
  const order = sql.raw(`order by recorded_at ${direction}`);
  const between = (a: number, b: number): Condition =>
    sql`recorded_at between ${sqlTimestamp(Math.min(a, b))} and ${sqlTimestamp(Math.max(a, b))}`;
  const deadline = performance.now() + SLOW_BUDGET_MS;
  const links: ChainedEntry[] = [];
  const end = direction === "asc" ? high : low;
  let from = direction === "asc" ? low : high;
  for (let window = DAY_MICROS; low <= from && from <= high; window = Math.min(2 * window, MAX_WINDOW)) {
    let to = nearer(from + sign * window, end);
    for (const way of isSlow ? ways : []) {
      const { rows } = await sql<{
        at: number;
      }>`select ${RECORDED_MICROS} as at from (select recorded_at from audit_events
        where ${way} and ${between(from, to)} ${order} offset ${SLOW_STRIDE} limit 1) as stride`.execute(db);
      to = rows[0]?.at ?? to;
    }
    const wanted = limit + 1 - links.length;
    for (const way of ways) {
      const { rows } = await sql<ChainedEntry>`select ${ENTRY_COLUMNS} from audit_events
        where ${way} and ${between(from, to)} and ${scope} and ${rest} ${order} limit ${wanted}`.execute(db);
      links.push(...rows);
    }
    links.sort((a, b) => sign * (a.recordedAt - b.recordedAt));
    if (links.length > limit) return { links: links.slice(0, limit), reached: links[limit - 1]?.recordedAt };
    if (isSlow && to !== end && performance.now() > deadline) return { links, reached: to };
    from = to + sign;
  }
  return { links };
}
