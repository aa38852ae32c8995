import * as z from "zod";
import type { Database } from "../platform/database/tables.ts";
import { OAuthError } from "../platform/errors.ts";
import type { AuditLog } from "./audit-log.ts";
import { ALL_CHAINS, CHAIN_COUNT } from "./chain.ts";
import type { AuditEvent } from "./entry.ts";
import type { Filter } from "./filter.ts";
import { auditFilter } from "./query.ts";
import { headOffsets } from "./rows.ts";
import { readNewest, readOldest } from "./search.ts";

interface Dependencies {
  slowDb: Database;
  auditLog: AuditLog;
}

export const auditPaging = z.strictObject({
  cursor: z
    .string()
    .regex(/^[0-9a-z]{1,10}(\.[0-9a-z]{1,10})*$/, "must be the next field of an earlier response")
    .optional()
    .describe("The `next` of the page before. With `order=oldest`, also a `resume`, or `now` to start at the end."),
  limit: z.coerce.number().int().min(1).max(1000).default(100).describe("The most events in a page."),
});

export const auditQuery = z.strictObject({
  ...auditFilter.shape,
  ...auditPaging.shape,
  order: z.enum(["newest", "oldest"]).default("newest").describe("Which come first, by the time of recording."),
});

export interface AuditPage {
  events: AuditEvent[];
  /** Null on the last page. */
  next: string | null;
  /** A cursor, with `order=oldest`, for what is recorded later. */
  resume?: string;
}

const cursorOf = (offsets: number[]): string => offsets.map((offset) => offset.toString(36)).join(".");

function parseCursor(cursor: string | undefined, count: number): number[] | undefined {
  const offsets = cursor?.split(".").map((part) => Number.parseInt(part, 36));
  if (!offsets || offsets.length === count) return offsets;
  throw new OAuthError("invalid_request", "The cursor is from a response with the opposite sort order.");
}

export async function newestPage(
  { slowDb, auditLog }: Dependencies,
  filter: Filter,
  { cursor, limit }: z.output<typeof auditPaging>,
): Promise<AuditPage> {
  // Drain the outbox first, so that a caller sees the change that they just made. Reading works even if appending
  // fails.
  if (!cursor) await auditLog.drainOutbox().catch(() => undefined);
  const { events, next } = await readNewest(slowDb, filter, limit, parseCursor(cursor, 1)?.[0]);
  return { events, next: next === undefined ? null : cursorOf([next]) };
}

export async function auditPage(
  deps: Dependencies,
  filter: Filter,
  query: z.output<typeof auditQuery>,
): Promise<AuditPage> {
  const { slowDb: db, auditLog } = deps;
  if (query.order === "newest") return newestPage(deps, filter, query);
  if (!query.cursor) await auditLog.drainOutbox().catch(() => undefined);
  const from =
    query.cursor === "now"
      ? await headOffsets(db)
      : (parseCursor(query.cursor, CHAIN_COUNT) ?? ALL_CHAINS.map(() => 0));
  const { events, offsets, hasMore } = await readOldest(db, filter, query.limit, from);
  return { events, next: hasMore ? cursorOf(offsets) : null, resume: cursorOf(offsets) };
}
