import type { Params } from "@scopeward/core";
import { type RawBuilder, sql } from "kysely";
import { all, type Condition, sqlTimestamp } from "./rows.ts";

/** An event must match every field. For a list, it must match any one value. */
export interface Filter {
  subject?: string[];
  tool?: string[];
  client?: string[];
  server?: string[];
  decision?: string[];
  type?: string[];
  params?: Params;
  reason?: string;
  requestId?: string;
  /** Matches anywhere in an event, ignoring case. */
  text?: string;
  /** `since` and `until` apply to the event's `time`, not to `recordedAt`. In microseconds. */
  since?: number;
  until?: number;
}

export interface QueryPlan {
  /** Conditions that can each be read in order from an index. Their results together cover the filter. */
  indexScans: Condition[];
  /** The condition that is then checked on each row. */
  rowFilter: Condition;
  /** Whether any number of rows may have to be read to find one. */
  isSlow: boolean;
}

const INDEXED = ["subject", "tool", "client", "server"] as const;
const SEARCHED = sql.raw(`concat_ws(' ', type, server, subject, username, actor, client, method, tool, reason, rule,
  policy, request_id, token_id, pod, activity, details)`);

/**
 * The column whose index a search uses. Undefined means the index of denials, of events other than calls, or of time
 * alone.
 */
export type LeadingColumn = (typeof INDEXED)[number] | undefined;

const isDenialsOnly = ({ decision }: Filter): boolean => decision?.join() === "deny";
const excludesCalls = ({ type }: Filter): boolean => type !== undefined && !type.includes("call");

export function candidateIndexes(filter: Filter): LeadingColumn[] {
  const named = excludesCalls(filter) ? [] : INDEXED.filter((column) => filter[column]);
  return named.length === 0 || isDenialsOnly(filter) ? [...named, undefined] : named;
}

/** The conditions that this index can evaluate alone. */
export function indexConditions(filter: Filter, leadingColumn: LeadingColumn): Condition[] {
  if (leadingColumn)
    return [...new Set(filter[leadingColumn])].map((value) => sql`${hashOf(leadingColumn)} = ${hashOfText(value)}`);
  return [excludesCalls(filter) ? sql`type <> 'call'` : isDenialsOnly(filter) ? sql`decision = 'deny'` : sql`true`];
}

/**
 * The other filters are written as `= any`. The chosen index can check that form, and Postgres cannot use another index
 * to order by it.
 */
export function planQuery(filter: Filter, leadingColumn: LeadingColumn): QueryPlan {
  const { decision, params, reason, requestId, text, since, until } = filter;
  const denialsOnly = isDenialsOnly(filter);
  const withoutCalls = excludesCalls(filter);
  const hashed: Condition[] = [];
  const rowConditions: Condition[] = [];
  for (const column of [...INDEXED, "decision", "type"] as const) {
    const values = filter[column];
    if (!values) continue;
    // `|| ''` hides the column from the planner, which would otherwise prefer a partial index.
    rowConditions.push(sql`${sql.ref(column)} || '' = any(${values})`);
    const isImplied =
      column === leadingColumn ||
      (column === "decision" && denialsOnly && !leadingColumn) ||
      (column === "type" && !withoutCalls);
    if (!isImplied) hashed.push(sql`${hashOf(column)} = any(array[${sql.join(values.map(hashOfText))}]::int[])`);
  }

  if (params) rowConditions.push(sql`strpos(details::text, ${`"params":${JSON.stringify(params)}`}) > 0`);
  if (reason) rowConditions.push(sql`reason = ${reason}`);
  if (requestId) rowConditions.push(sql`request_id = ${requestId}`);
  if (text) rowConditions.push(sql`strpos(lower(${SEARCHED}), lower(${text})) > 0`);
  if (since) rowConditions.push(sql`time >= ${sqlTimestamp(since)}`);
  if (until) rowConditions.push(sql`time < ${sqlTimestamp(until)}`);

  return {
    indexScans: indexConditions(filter, leadingColumn).map((condition) => all([condition, ...hashed])),
    rowFilter: all(rowConditions),
    isSlow: Boolean(params || reason || requestId || text || (withoutCalls && (filter.tool || decision))),
  };
}

function hashOf(column: string): RawBuilder<number> {
  return sql`hashtext(${sql.ref(column)})`;
}

function hashOfText(value: string): RawBuilder<number> {
  return sql`hashtext(${value})`;
}
