import { type RawBuilder, sql } from "kysely";
import type { Database } from "../platform/database/tables.ts";
import { ALL_CHAINS, type ChainedEntry, idOf, isoOf } from "./chain.ts";
import { type Checkpoint, parseCheckpoint } from "./checkpoint-signer.ts";
import { type AuditEvent, FIELDS } from "./entry.ts";

export type Condition = RawBuilder<unknown>;

/**
 * A reader's position: one `recordedAt` for each chain. Appends commit out of order across chains, but never within
 * one.
 */
export type Offsets = number[];

export const RECORDED_MICROS = sql.raw<number>("(extract(epoch from recorded_at) * 1e6)::float8");

/** The columns of a `ChainedEntry`. */
export const ENTRY_COLUMNS = sql`chain, position::float8, ${RECORDED_MICROS} as "recordedAt",
  (extract(epoch from time) * 1000)::float8 as time, encode(hash, 'hex') as hash,
  json_build_array(${sql.raw(FIELDS.map(([, column]) => column).join())}, details::text) as "values"`;

export function sqlTimestamp(micros: number): RawBuilder<Date> {
  return sql`${isoOf(micros)}::timestamptz`;
}

export function all(conditions: Condition[]): Condition {
  return sql.join([sql`true`, ...conditions], sql` and `);
}

export function offsetOfRow(offsets: Offsets): RawBuilder<Date> {
  return sql`(${offsets.map(isoOf)}::timestamptz[])[chain + 1]`;
}

export async function headsOf(db: Database): Promise<(Checkpoint | undefined)[]> {
  const rows = await db.selectFrom("audit_chains").selectAll().execute();
  return ALL_CHAINS.map((chain) => parseCheckpoint(rows.find((row) => row.chain === chain)?.head ?? ""));
}

export async function headOffsets(db: Database): Promise<Offsets> {
  return (await headsOf(db)).map((head) => head?.at ?? 0);
}

/** A reader's offsets after it has read up to the time `upTo`. No offset passes its chain's head. */
export function advanceOffsets(offsets: Offsets, heads: Offsets, upTo: number): Offsets {
  return offsets.map((offset, chain) => Math.max(offset, Math.min(upTo, heads[chain] ?? 0)));
}

/** The earliest offset that has events after it, or Infinity if all events have been read. */
export function earliestUnread(offsets: Offsets, heads: Offsets): number {
  return Math.min(...offsets.filter((offset, chain) => offset < (heads[chain] ?? 0)));
}

export function unread(offsets: Offsets, heads: Offsets): Condition {
  return sql`recorded_at > ${offsetOfRow(offsets)} and recorded_at <= ${offsetOfRow(heads)}`;
}

export function eventOf({ chain, position, time, recordedAt, values }: ChainedEntry): AuditEvent {
  const event: Record<string, unknown> = { id: idOf(chain, position), time: new Date(time).toISOString() };
  for (const [index, [name]] of FIELDS.entries()) if (values[index] !== null) event[name] = values[index];
  const details = values[FIELDS.length];
  if (details) event.details = JSON.parse(details);
  event.recordedAt = isoOf(recordedAt);
  return event as unknown as AuditEvent;
}
