import { NOW } from "../platform/database/clock.ts";
import type { Database } from "../platform/database/tables.ts";
import { onceAcrossReplicas } from "../platform/jobs.ts";
import type { AuditLog } from "./audit-log.ts";
import { DAY_MICROS, dayOf, isoOf } from "./chain.ts";
import { type CheckpointSigner, TrustedKeys } from "./checkpoint-signer.ts";
import { addPartition, dropPartition, partitionDays } from "./partitions.ts";
import { sqlTimestamp } from "./rows.ts";

/** Its state is the signed floor. */
export const RETENTION_JOB = "retention";

/** Drops the oldest day if it is past keeping, or else readies tomorrow's partitions. True if it dropped one. */
export async function applyRetention(
  db: Database,
  trail: AuditLog,
  notary: CheckpointSigner,
  keepMs: number,
): Promise<boolean> {
  // Of two clocks the earlier, so that one that leaps ahead does not empty the trail.
  const { now } = await db.selectNoFrom(NOW.as("now")).executeTakeFirstOrThrow();
  const nowMicros = Math.min(now.getTime(), Date.now()) * 1000;
  const days = await partitionDays(db);
  const [oldest] = days;
  if (oldest === undefined || oldest + DAY_MICROS > nowMicros - keepMs * 1000) {
    // Only now, since on a full disk this would fail before any room was made.
    for (const day of [dayOf(nowMicros), dayOf(nowMicros) + DAY_MICROS])
      if (!days.includes(day)) await addPartition(db, day);
    return false;
  }
  const before = oldest + DAY_MICROS;
  const done = await onceAcrossReplicas(db, RETENTION_JOB, async (transaction, state) => {
    if ((await partitionDays(transaction))[0] !== oldest) return { state, isDropped: false };
    await transaction.deleteFrom("known_names").where("day", "<", sqlTimestamp(before)).execute();
    await dropPartition(transaction, oldest);
    return { state: notary.floor(Math.max(before, new TrustedKeys([notary]).floorOf(state))), isDropped: true };
  });
  if (done?.isDropped) await trail.record({ type: "audit.pruned", details: { before: isoOf(before) } });
  return done?.isDropped ?? false;
}
