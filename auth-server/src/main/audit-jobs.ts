import type { Logger, Teardown } from "@scopeward/core";
import { checkpointSignersOf } from "../audit/keys.ts";
import { auditLogBytes } from "../audit/partitions.ts";
import { applyRetention } from "../audit/retention.ts";
import { anomalyDetectionStep } from "../domain/anomalies/detection-job.ts";
import { startJob } from "../platform/jobs.ts";
import type { Services } from "./services.ts";

const OUTBOX_MS = 500;
const TRAFFIC_COUNT_MS = 1000;
/** Much of its cost is for each caller and not for each call, so under load it counts more at a time. */
const TRAFFIC_COUNT_PAUSE_FACTOR = 8;
const TRUNCATION_CHECK_MS = 10_000;
const RETENTION_MS = 60_000;

export function startAuditJobs(authority: Services, log: Logger, teardown: Teardown): void {
  const { slowDb: db, auditLog: trail, truncationMonitor: witness, masterKey, metrics, settings } = authority;
  const [notary] = checkpointSignersOf(masterKey);
  const runner = { metrics, log };
  log.info({ publicKey: notary.publicKey }, "audit checkpoints are signed with this key");
  teardown.defer(() => witness.logHeads());
  teardown.add(startJob(runner, "outbox", OUTBOX_MS, () => trail.drainOutbox()));
  teardown.add(startJob(runner, "witness", TRUNCATION_CHECK_MS, () => witness.check().then(() => false)));
  teardown.add(
    startJob(runner, "tally", TRAFFIC_COUNT_MS, anomalyDetectionStep(db, metrics, log), TRAFFIC_COUNT_PAUSE_FACTOR),
  );
  teardown.add(
    startJob(runner, "retention", RETENTION_MS, async () => {
      metrics.auditLogBytes.set(await auditLogBytes(db));
      return applyRetention(db, trail, notary, settings.SCOPEWARD_AUDIT_RETENTION);
    }),
  );
}
