import type { Logger } from "@scopeward/core";
import { sql } from "kysely";
import { EVERY_CHAIN } from "../../audit/chain.ts";
import { advanced, earliestUnread, type Marks, marksOf, moment, RECORDED, unread } from "../../audit/rows.ts";
import type { Database } from "../../platform/database/tables.ts";
import { onceAcrossReplicas, stateOfJob } from "../../platform/jobs.ts";
import type { Metrics } from "../../platform/metrics.ts";
import { type Anomaly, prolong, raise } from "./anomalies.ts";
import { CALLER_PREFIXES, type CallerSlot, count } from "./counting.ts";
import { signsIn } from "./signs.ts";

const JOB = "tally";
const [LEAST_STRETCH, MOST_STRETCH] = [1000, 250_000];

function marksIn(state: string | null | undefined): Marks {
  return state ? JSON.parse(state) : EVERY_CHAIN.map(() => 0);
}

/** The job's step. After a failure it takes on less, since a slow Postgres may never finish as much in time. */
export function tallying(db: Database, metrics: Pick<Metrics, "anomalies">, log: Logger): () => Promise<boolean> {
  let stretch = MOST_STRETCH;
  return async () => {
    const size = stretch;
    stretch = Math.max(LEAST_STRETCH, size >> 2);
    const hasMore = await tally(db, size, metrics, log);
    stretch = Math.min(MOST_STRETCH, Math.ceil(size * 1.1));
    return hasMore;
  };
}

/** Counts the next stretch of the trail, for the console's charts, and raises what it shows. True if more is left. */
async function tally(
  db: Database,
  stretch: number,
  metrics: Pick<Metrics, "anomalies">,
  log: Logger,
): Promise<boolean> {
  const heads = await marksOf(db);
  if (earliestUnread(marksIn(await stateOfJob(db, JOB)), heads) === Number.POSITIVE_INFINITY) return false;
  const done = await onceAcrossReplicas(db, JOB, async (transaction, state) => {
    const marks = marksIn(state);
    const from = earliestUnread(marks, heads);
    if (from === Number.POSITIVE_INFINITY) return { state, raised: [], hasMore: false };
    await sql`set local jit = off; set local work_mem = '32MB'`.execute(transaction);
    const fresh = sql`recorded_at > ${moment(from)} and ${unread(marks, heads)}`;
    const { rows } = await sql<{ at: number }>`select ${RECORDED} as at from (select recorded_at from audit_events
      where ${fresh} order by recorded_at offset ${stretch} limit 1) as stretch`.execute(transaction);
    const to = rows[0]?.at ?? Math.max(...heads);
    const slots = await count(transaction, sql`${fresh} and recorded_at <= ${moment(to)}`);
    const raised = await raiseAll(transaction, slots);
    return { state: JSON.stringify(advanced(marks, heads, to)), raised, hasMore: rows.length > 0 };
  });
  for (const { kind, subject, client, server, evidence } of done?.raised ?? []) {
    metrics.anomalies.inc({ kind });
    log.warn({ kind, subject, clientId: client, server, ...evidence }, "an anomaly was raised");
  }
  return done?.hasMore ?? false;
}

async function raiseAll(transaction: Database, slots: CallerSlot[]): Promise<Anomaly[]> {
  const raised: Anomaly[] = [];
  for (const slot of slots) {
    const { caller, start: at } = slot;
    for (const { kind, gapMs, evidence } of signsIn(slot)) {
      if (await prolong(transaction, kind, caller, at, gapMs)) continue;
      const anomaly = {
        kind,
        subject: caller.startsWith(CALLER_PREFIXES.strangers) ? undefined : subjectIn(caller),
        username: slot.username ?? undefined,
        client: slot.client ?? undefined,
        server: slot.server ?? undefined,
        evidence: kind === "failure_run" ? { ...evidence, reason: slot.reason } : evidence,
        episode: { caller, at },
      };
      await raise(transaction, anomaly);
      raised.push(anomaly);
    }
  }
  return raised;
}

function subjectIn(caller: string): string | undefined {
  const { credentials } = CALLER_PREFIXES;
  return (caller.startsWith(credentials) ? caller.slice(credentials.length) : caller) || undefined;
}
