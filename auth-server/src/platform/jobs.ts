import { FailureLogger, type Logger, repeat, type Service } from "@scopeward/core";
import type { Database } from "./database/tables.ts";
import type { Metrics } from "./metrics.ts";

/** The values of the metric label `task`. `witness` is the truncation check, and `tally` is anomaly detection. */
export type Task = "outbox" | "witness" | "retention" | "tally" | "webhooks" | "unlinking";

const RETRY_MS = 1000;

/**
 * Runs `step` repeatedly. If it resolves to true, it has more work and runs again at once. Otherwise the job pauses for
 * `everyMs`, or for `pauseFactor` times the step's duration if that is longer.
 */
export function startJob(
  { metrics, log }: { metrics: Metrics; log: Logger },
  task: Task,
  everyMs: number,
  step: (signal: AbortSignal) => Promise<boolean>,
  pauseFactor = 0,
): Service {
  const failures = new FailureLogger(log, `The job ${task}`);
  for (const result of ["ok", "error"]) metrics.jobRuns.inc({ task, result }, 0);
  return repeat(async (signal) => {
    try {
      const began = performance.now();
      const hasMore = await step(signal);
      metrics.jobRuns.inc({ task, result: "ok" });
      failures.recovered();
      return hasMore ? 0 : Math.max(everyMs, pauseFactor * (performance.now() - began));
    } catch (error) {
      metrics.jobRuns.inc({ task, result: "error" });
      failures.failed(error);
      return Math.max(RETRY_MS, everyMs / 10);
    }
  });
}

export async function stateOfJob(db: Database, name: string): Promise<string | null | undefined> {
  return (await db.selectFrom("jobs").select("state").where("name", "=", name).executeTakeFirst())?.state;
}

/**
 * Runs `work` unless another replica is running it. The work and its new state commit together, so it happens exactly
 * once even when replicas restart.
 */
export async function onceAcrossReplicas<Result extends { state: string | null }>(
  db: Database,
  name: string,
  work: (transaction: Database, state: string | null) => Promise<Result>,
): Promise<Result | undefined> {
  if ((await stateOfJob(db, name)) === undefined)
    await db
      .insertInto("jobs")
      .values({ name })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  return db.transaction().execute(async (transaction) => {
    const query = transaction.selectFrom("jobs").select("state").where("name", "=", name);
    const row = await query.forUpdate().skipLocked().executeTakeFirst();
    if (!row) return undefined;
    const result = await work(transaction, row.state);
    if (result.state !== row.state)
      await transaction.updateTable("jobs").set({ state: result.state }).where("name", "=", name).execute();
    return result;
  });
}
