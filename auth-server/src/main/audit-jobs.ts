import type { Logger, Teardown } from "@scopeward/core";
import { notariesOf } from "../audit/keys.ts";
import { bytesOfTrail } from "../audit/partitions.ts";
import { applyRetention } from "../audit/retention.ts";
import { tallying } from "../domain/anomalies/tally.ts";
import { startJob } from "../platform/jobs.ts";
import type { Services } from "./services.ts";

const OUTBOX_MS = 500;
const TALLY_MS = 1000;
/** Much of its cost is for each caller and not for each call, so under load it counts more at a time. */
const TALLY_REST = 8;
const WITNESS_MS = 10_000;
const RETENTION_MS = 60_000;

export function startAuditJobs(authority: Services, log: Logger, teardown: Teardown): void {
  const { slowDb: db, auditLog: trail, witness, masterKey, metrics, settings } = authority;
  const [notary] = notariesOf(masterKey);
  const runner = { metrics, log };
  log.info({ publicKey: notary.publicKey }, "audit checkpoints are signed with this key");
  teardown.defer(() => witness.writeHeads());
  teardown.add(startJob(runner, "outbox", OUTBOX_MS, () => trail.takeOutbox()));
  teardown.add(startJob(runner, "witness", WITNESS_MS, () => witness.look().then(() => false)));
  teardown.add(startJob(runner, "tally", TALLY_MS, tallying(db, metrics, log), TALLY_REST));
  teardown.add(
    startJob(runner, "retention", RETENTION_MS, async () => {
      metrics.trailBytes.set(await bytesOfTrail(db));
      return applyRetention(db, trail, notary, settings.SCOPEWARD_AUDIT_RETENTION);
    }),
  );
}
