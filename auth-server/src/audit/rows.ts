import { type RawBuilder, sql } from "kysely";
import type { Database } from "../platform/database/tables.ts";
import { ALL_CHAINS, type ChainedEntry, idOf, isoOf } from "./chain.ts";
import { type Checkpoint, parseCheckpoint } from "./checkpoint-signer.ts";
import { type AuditEvent, FIELDS } from "./entry.ts";

export type Condition = RawBuilder<unknown>;

/** For each chain, a time of recording. Appends commit out of order, but never within a chain. */
export type Offsets = number[];

export const RECORDED_MICROS = sql.raw<number>("(extract(epoch from recorded_at) * 1e6)::float8");

/** The columns of a Link. */
export const ENTRY_COLUMNS = sql`chain, position::float8, ${RECORDED_MICROS} as "recordedAt",
  (extract(epoch from time) * 1000)::float8 as time, encode(hash, 'hex') as hash,
  json_build_array(${sql.raw(FIELDS.map(([, column]) => column).join())}, details::text) as "values"`;

export function sqlTimestamp(micros: number): RawBuilder<Date> {
  return sql`${isoOf(micros)}::timestamptz`;
}

export function all(conditions: Condition[]): Condition {
  return sql.join([sql`true`, ...conditions], sql` and `);
}

export function offsetOfRow(marks: Offsets): RawBuilder<Date> {
  return sql`(${marks.map(isoOf)}::timestamptz[])[chain + 1]`;
}

export async function headsOf(db: Database): Promise<(Checkpoint | undefined)[]> {
  const rows = await db.selectFrom("audit_chains").selectAll().execute();
  return ALL_CHAINS.map((chain) => parseCheckpoint(rows.find((row) => row.chain === chain)?.head ?? ""));
}

export async function headOffsets(db: Database): Promise<Offsets> {
  return (await headsOf(db)).map((head) => head?.at ?? 0);
}

/** Where a reader that was at `marks` stands, once it has read up to a time and no further than the heads. */
export function advanceOffsets(marks: Offsets, heads: Offsets, upTo: number): Offsets {
  return marks.map((mark, chain) => Math.max(mark, Math.min(upTo, heads[chain] ?? 0)));
}

/** The earliest mark that has events after it. Infinite if none has. */
export function earliestUnread(marks: Offsets, heads: Offsets): number {
  return Math.min(...marks.filter((mark, chain) => mark < (heads[chain] ?? 0)));
}

export function unread(marks: Offsets, heads: Offsets): Condition {
  return sql`recorded_at > ${offsetOfRow(marks)} and recorded_at <= ${offsetOfRow(heads)}`;
}

export function eventOf({ chain, position, time, recordedAt, values }: ChainedEntry): AuditEvent {
  const event: Record<string, unknown> = { id: idOf(chain, position), time: new Date(time).toISOString() };
  for (const [index, [name]] of FIELDS.entries()) if (values[index] !== null) event[name] = values[index];
  const details = values[FIELDS.length];
  if (details) event.details = JSON.parse(details);
  event.recordedAt = isoOf(recordedAt);
  return event as unknown as AuditEvent;
}
