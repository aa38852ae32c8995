import { sql } from "kysely";
import type { Condition } from "../../audit/rows.ts";
import type { Database } from "../../platform/database/tables.ts";
import { MIN_TO_DETECT, SLOT_MS, type Slot } from "./detectors.ts";

/**
 * Refusal reasons that do not count as the caller's failures: the first step of a flow, something expired, or our own
 * fault.
 */
const BENIGN_REASONS = [
  "missing_token",
  "token_expired",
  "unknown_token",
  "session_not_found",
  "not_found",
  "method_not_allowed",
  "approval_required",
  "account_required",
  "account_withheld",
  "provider_unavailable",
  "caller_gone",
  "cancelled",
  "too_many_streams",
  "tool_changed",
  "pin_unverified",
  "policy_broken",
  "policy_changed",
  "policy_unsupported",
  "feed_not_loaded",
  "feed_stale",
  "server_not_registered",
  "auth_server_unavailable",
  "overloaded",
  "shutting_down",
  "internal_error",
];

/** A `caller` is a subject, unless it starts with one of these prefixes. They are stored, so they must not change. */
export const CALLER_PREFIXES = { credentials: "credentials ", unauthenticated: "strangers " };

export interface CallerSlot extends Slot {
  caller: string;
  /** Sample values from the slot's events. The client, server and reason come from its failures, if it has any. */
  username: string | null;
  client: string | null;
  server: string | null;
  reason: string | null;
}

/**
 * Adds a batch of audit events to the counters. Returns the updated slots that have enough traffic to hold an anomaly.
 * Authentication attempts are counted separately from calls, so that a busy client's calls do not hide guesses at its
 * secret.
 */
export async function aggregateEvents(transaction: Database, batch: Condition): Promise<CallerSlot[]> {
  const slotLength = sql`make_interval(secs => ${SLOT_MS / 1000})`;
  const reason = sql`case when decision = 'deny' then coalesce(reason, 'unknown') else '' end`;
  // During a flood of refusals, one event represents `details.count` of them.
  const times = sql`coalesce(case when decision = 'deny' then substring(details::text from '"count":([0-9]{1,9})}$')::int end, 1)`;
  const { rows: touched } = await sql<{ caller: string; slot: Date }>`
    with by_server as (
      select date_bin('1 hour', time, 'epoch') as hour, coalesce(server, '') as server, ${reason} as reason,
        sum(${times}) as calls
      from audit_events where ${batch} and type = 'call' group by 1, 2, 3
    ), seen as (
      select date_bin(${slotLength}, time, 'epoch') as slot, type = 'call' as is_call, subject, username, ${reason} as reason,
        case when subject is null then server end as target, sum(${times}) as n,
        max(client collate "C") as client, max(server collate "C") as server
      from audit_events where ${batch} and type in ('call', 'sign_in', 'token.refused') group by 1, 2, 3, 4, 5, 6
    ), by_hour as (
      insert into traffic select * from by_server
      on conflict (hour, server, reason) do update set calls = traffic.calls + excluded.calls
    ), names as (
      insert into known_names select *, date_trunc('day', now(), 'UTC') from (
        select 'subject', username, subject from seen union select 'server', split_part(server, '/', 2), server from by_server
      ) as one (kind, name, value) where name <> '' and octet_length(name || value) < 2000
      on conflict (kind, name, value) do update set day = excluded.day where known_names.day < excluded.day
    ), classified as (
      select *, reason <> '' and reason <> all(${BENIGN_REASONS}) as is_failure, case
        when not is_call then ${CALLER_PREFIXES.credentials} || coalesce(subject, '')
        else coalesce(subject, ${CALLER_PREFIXES.unauthenticated} || target) end as caller from seen
    )
    insert into caller_slots as existing
    select caller, slot, coalesce(sum(n) filter (where is_call and subject is not null), 0),
      coalesce(sum(n) filter (where is_failure or reason = ''), 0), coalesce(sum(n) filter (where is_failure), 0),
      max(username), (array_agg(client order by is_failure desc, n desc))[1],
      (array_agg(server order by is_failure desc, n desc))[1], (array_agg(reason order by n desc) filter (where is_failure))[1]
    from classified where octet_length(caller) < 2000 group by 1, 2
    on conflict (caller, slot) do update set calls = existing.calls + excluded.calls, touched_at = now(),
      attempts = existing.attempts + excluded.attempts, failures = existing.failures + excluded.failures,
      username = excluded.username, client = excluded.client, server = excluded.server,
      reason = coalesce(excluded.reason, existing.reason)
    returning caller, slot`.execute(transaction);
  if (touched.length === 0) return [];

  const slots = sql`caller_slots join unnest(${touched.map(({ caller }) => caller)}::text[],
    ${touched.map(({ slot }) => slot)}::timestamptz[]) as touched (caller, slot) using (caller, slot)`;
  await sql`
    insert into caller_days
    select caller, date_trunc('day', slot, 'UTC'), max(calls), bit_or(1 << extract(hour from slot at time zone 'UTC')::int)
    from ${slots} where calls > 0 group by 1, 2
    on conflict (caller, day) do update
      set peak = greatest(caller_days.peak, excluded.peak), hours = caller_days.hours | excluded.hours
      where caller_days.peak < excluded.peak or caller_days.hours | excluded.hours <> caller_days.hours`.execute(
    transaction,
  );
  const { rows } = await sql<CallerSlot>`
    select caller, slot as start, calls, username, client, server, reason, near.*, history.*
    from (select * from ${slots}) as one, lateral (
      select sum(calls) filter (where slot >= date_trunc('hour', one.slot, 'UTC'))::int as "callsInHour",
        sum(attempts) filter (where slot >= one.slot - ${slotLength})::int as attempts,
        sum(failures) filter (where slot >= one.slot - ${slotLength})::int as failures
      from caller_slots where caller = one.caller and slot between one.slot - interval '1 hour' and one.slot
    ) as near, lateral (
      select coalesce(array_agg(peak), '{}') as peaks, coalesce(array_agg(hours), '{}') as hours from caller_days
      where caller = one.caller and day < date_trunc('day', one.slot, 'UTC') and day > one.slot - interval '29 days'
    ) as history
    where near."callsInHour" >= ${MIN_TO_DETECT.callsInHour} or near.failures >= ${MIN_TO_DETECT.failures}
    order by slot`.execute(transaction);
  return rows;
}
