import { NOW } from "../platform/database/clock.ts";
import type { Database } from "../platform/database/tables.ts";
import { onceAcrossReplicas } from "../platform/jobs.ts";
import type { AuditLog } from "./audit-log.ts";
import { DAY_MICROS, dayOf, isoOf } from "./chain.ts";
import { type CheckpointSigner, TrustedKeys } from "./checkpoint-signer.ts";
import { addPartition, dropPartition, partitionDays } from "./partitions.ts";
import { sqlTimestamp } from "./rows.ts";

/** The job's state is the signed retention floor. */
export const RETENTION_JOB = "retention";

/**
 * Drops the oldest day's partitions if they have expired, and otherwise creates today's and tomorrow's. True if it
 * dropped a day.
 */
export async function applyRetention(
  db: Database,
  auditLog: AuditLog,
  signer: CheckpointSigner,
  retentionMs: number,
): Promise<boolean> {
  // Use the earlier of the two clocks, so that one clock jumping ahead cannot empty the audit log.
  const { now } = await db.selectNoFrom(NOW.as("now")).executeTakeFirstOrThrow();
  const nowMicros = Math.min(now.getTime(), Date.now()) * 1000;
  const days = await partitionDays(db);
  const [oldest] = days;
  if (oldest === undefined || oldest + DAY_MICROS > nowMicros - retentionMs * 1000) {
    // Create partitions only after dropping: on a full disk, creating them would fail before any space was freed.
    for (const day of [dayOf(nowMicros), dayOf(nowMicros) + DAY_MICROS])
      if (!days.includes(day)) await addPartition(db, day);
    return false;
  }
  const before = oldest + DAY_MICROS;
  const done = await onceAcrossReplicas(db, RETENTION_JOB, async (transaction, state) => {
    if ((await partitionDays(transaction))[0] !== oldest) return { state, isDropped: false };
    await transaction.deleteFrom("known_names").where("day", "<", sqlTimestamp(before)).execute();
    await dropPartition(transaction, oldest);
    return { state: signer.floor(Math.max(before, new TrustedKeys([signer]).floorOf(state))), isDropped: true };
  });
  if (done?.isDropped) await auditLog.record({ type: "audit.pruned", details: { before: isoOf(before) } });
  return done?.isDropped ?? false;
}
