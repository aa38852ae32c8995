import type { Params } from "@scopeward/core";
import { type RawBuilder, sql } from "kysely";
import { all, type Condition, sqlTimestamp } from "./rows.ts";

/** Each narrows the others. Of a list, any one will do. */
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
  /** Found anywhere in an event, in either case. */
  text?: string;
  /** Of the event's own time, in microseconds. */
  since?: number;
  until?: number;
}

export interface QueryPlan {
  /** Each can be read in order from an index. Together they cover the filter. */
  indexScans: Condition[];
  /** What is then asked of each row. */
  rowFilter: Condition;
  /** Whether any number of rows may have to be read to find one. */
  isSlow: boolean;
}

const INDEXED = ["subject", "tool", "client", "server"] as const;
const SEARCHED = sql.raw(`concat_ws(' ', type, server, subject, username, actor, client, method, tool, reason, rule,
  policy, request_id, token_id, pod, activity, details)`);

/** A column with an index of its own, or none for the index of refusals, of what is no call, or of time alone. */
export type LeadingColumn = (typeof INDEXED)[number] | undefined;

const isDenialsOnly = ({ decision }: Filter): boolean => decision?.join() === "deny";
const excludesCalls = ({ type }: Filter): boolean => type !== undefined && !type.includes("call");

/** The indexes that a search could go by. */
export function candidateIndexes(filter: Filter): LeadingColumn[] {
  const named = excludesCalls(filter) ? [] : INDEXED.filter((column) => filter[column]);
  return named.length === 0 || isDenialsOnly(filter) ? [...named, undefined] : named;
}

/** What that index alone selects. */
export function indexConditions(filter: Filter, leader: LeadingColumn): Condition[] {
  if (leader) return [...new Set(filter[leader])].map((value) => sql`${hashOf(leader)} = ${hashOfText(value)}`);
  return [excludesCalls(filter) ? sql`type <> 'call'` : isDenialsOnly(filter) ? sql`decision = 'deny'` : sql`true`];
}

/** The other filters are written as `= any`, which the leading index can check, but which makes no other usable for the order. */
export function planQuery(filter: Filter, leader: LeadingColumn): QueryPlan {
  const { decision, params, reason, requestId, text, since, until } = filter;
  const [isRefusals, isOther] = [isDenialsOnly(filter), excludesCalls(filter)];
  const hashed: Condition[] = [];
  const rest: Condition[] = [];
  for (const column of [...INDEXED, "decision", "type"] as const) {
    const values = filter[column];
    if (!values) continue;
    // Hidden from the planner, which would otherwise find a partial index to prefer.
    rest.push(sql`${sql.ref(column)} || '' = any(${values})`);
    const isImplied =
      column === leader || (column === "decision" && isRefusals && !leader) || (column === "type" && !isOther);
    if (!isImplied) hashed.push(sql`${hashOf(column)} = any(array[${sql.join(values.map(hashOfText))}]::int[])`);
  }

  if (params) rest.push(sql`strpos(details::text, ${`"params":${JSON.stringify(params)}`}) > 0`);
  if (reason) rest.push(sql`reason = ${reason}`);
  if (requestId) rest.push(sql`request_id = ${requestId}`);
  if (text) rest.push(sql`strpos(lower(${SEARCHED}), lower(${text})) > 0`);
  if (since) rest.push(sql`time >= ${sqlTimestamp(since)}`);
  if (until) rest.push(sql`time < ${sqlTimestamp(until)}`);

  return {
    indexScans: indexConditions(filter, leader).map((lead) => all([lead, ...hashed])),
    rowFilter: all(rest),
    isSlow: Boolean(params || reason || requestId || text || (isOther && (filter.tool || decision))),
  };
}

function hashOf(column: string): RawBuilder<number> {
  return sql`hashtext(${sql.ref(column)})`;
}

function hashOfText(value: string): RawBuilder<number> {
  return sql`hashtext(${value})`;
}
