import type { Logger, Teardown } from "@scopeward/core";
import { checkpointSignersOf } from "../audit/keys.ts";
import { auditLogBytes } from "../audit/partitions.ts";
import { applyRetention } from "../audit/retention.ts";
import { anomalyDetectionStep } from "../domain/anomalies/detection-job.ts";
import { startJob } from "../platform/jobs.ts";
import type { Services } from "./services.ts";

const OUTBOX_MS = 500;
const ANOMALY_DETECTION_MS = 1000;
/**
 * Much of the job's cost is per caller and not per call, so under load it pauses longer and processes larger batches.
 */
const ANOMALY_DETECTION_PAUSE_FACTOR = 8;
const TRUNCATION_CHECK_MS = 10_000;
const RETENTION_MS = 60_000;

export function startAuditJobs(services: Services, log: Logger, teardown: Teardown): void {
  const { slowDb: db, auditLog, truncationMonitor, masterKey, metrics, settings } = services;
  const [signer] = checkpointSignersOf(masterKey);
  const runner = { metrics, log };
  log.info({ publicKey: signer.publicKey }, "audit checkpoints are signed with this key");
  teardown.defer(() => truncationMonitor.logHeads());
  teardown.add(startJob(runner, "outbox", OUTBOX_MS, () => auditLog.drainOutbox()));
  teardown.add(startJob(runner, "witness", TRUNCATION_CHECK_MS, () => truncationMonitor.check().then(() => false)));
  teardown.add(
    startJob(
      runner,
      "tally",
      ANOMALY_DETECTION_MS,
      anomalyDetectionStep(db, metrics, log),
      ANOMALY_DETECTION_PAUSE_FACTOR,
    ),
  );
  teardown.add(
    startJob(runner, "retention", RETENTION_MS, async () => {
      metrics.auditLogBytes.set(await auditLogBytes(db));
      return applyRetention(db, auditLog, signer, settings.SCOPEWARD_AUDIT_RETENTION);
    }),
  );
}
