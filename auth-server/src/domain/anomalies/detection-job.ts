import type { Logger } from "@scopeward/core";
import { sql } from "kysely";
import { ALL_CHAINS } from "../../audit/chain.ts";
import {
  advanceOffsets,
  earliestUnread,
  headOffsets,
  type Offsets,
  RECORDED_MICROS,
  sqlTimestamp,
  unread,
} from "../../audit/rows.ts";
import type { Database } from "../../platform/database/tables.ts";
import { onceAcrossReplicas, stateOfJob } from "../../platform/jobs.ts";
import type { Metrics } from "../../platform/metrics.ts";
import { aggregateEvents, CALLER_PREFIXES, type CallerSlot } from "./aggregation.ts";
import { type Anomaly, extendEpisode, raiseAnomaly } from "./anomalies.ts";
import { detectAnomalies } from "./detectors.ts";

/** The job's name in the database. It must not change. */
const JOB = "tally";
const MIN_BATCH_SIZE = 1000;
const MAX_BATCH_SIZE = 250_000;

function parseOffsets(state: string | null | undefined): Offsets {
  return state ? JSON.parse(state) : ALL_CHAINS.map(() => 0);
}

/**
 * Returns the job's step. After a failure it uses a smaller batch, because a slow Postgres may never finish a large one
 * in time.
 */
export function anomalyDetectionStep(
  db: Database,
  metrics: Pick<Metrics, "anomalies">,
  log: Logger,
): () => Promise<boolean> {
  let nextSize = MAX_BATCH_SIZE;
  return async () => {
    const size = nextSize;
    nextSize = Math.max(MIN_BATCH_SIZE, size >> 2);
    const hasMore = await processNextBatch(db, size, metrics, log);
    nextSize = Math.min(MAX_BATCH_SIZE, Math.ceil(size * 1.1));
    return hasMore;
  };
}

/**
 * Aggregates the next batch of audit events (the console's charts use the counts too), and raises any anomalies in it.
 * Returns true if more events remain.
 */
async function processNextBatch(
  db: Database,
  batchSize: number,
  metrics: Pick<Metrics, "anomalies">,
  log: Logger,
): Promise<boolean> {
  const heads = await headOffsets(db);
  if (earliestUnread(parseOffsets(await stateOfJob(db, JOB)), heads) === Number.POSITIVE_INFINITY) return false;
  const done = await onceAcrossReplicas(db, JOB, async (transaction, state) => {
    const offsets = parseOffsets(state);
    const from = earliestUnread(offsets, heads);
    if (from === Number.POSITIVE_INFINITY) return { state, raised: [], hasMore: false };
    await sql`set local jit = off; set local work_mem = '32MB'`.execute(transaction);
    const isUnread = sql`recorded_at > ${sqlTimestamp(from)} and ${unread(offsets, heads)}`;
    const { rows } = await sql<{
      at: number;
    }>`select ${RECORDED_MICROS} as at from (select recorded_at from audit_events
      where ${isUnread} order by recorded_at offset ${batchSize} limit 1) as batch`.execute(transaction);
    const to = rows[0]?.at ?? Math.max(...heads);
    const slots = await aggregateEvents(transaction, sql`${isUnread} and recorded_at <= ${sqlTimestamp(to)}`);
    const raised = await raiseAll(transaction, slots);
    return { state: JSON.stringify(advanceOffsets(offsets, heads, to)), raised, hasMore: rows.length > 0 };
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
    for (const { kind, gapMs, evidence } of detectAnomalies(slot)) {
      if (await extendEpisode(transaction, kind, caller, at, gapMs)) continue;
      const anomaly = {
        kind,
        subject: caller.startsWith(CALLER_PREFIXES.unauthenticated) ? undefined : subjectIn(caller),
        username: slot.username ?? undefined,
        client: slot.client ?? undefined,
        server: slot.server ?? undefined,
        evidence: kind === "failure_run" ? { ...evidence, reason: slot.reason } : evidence,
        episode: { caller, at },
      };
      await raiseAnomaly(transaction, anomaly);
      raised.push(anomaly);
    }
  }
  return raised;
}

function subjectIn(caller: string): string | undefined {
  const { credentials } = CALLER_PREFIXES;
  return (caller.startsWith(credentials) ? caller.slice(credentials.length) : caller) || undefined;
}
