import { FailureLogger, type Logger, repeat, type Service } from "@scopeward/core";
import type { Database } from "./database/tables.ts";
import type { Metrics } from "./metrics.ts";

export type Task = "outbox" | "witness" | "retention" | "tally" | "webhooks" | "unlinking";

const RETRY_MS = 1000;

/** Runs a step over and over. The step resolves to whether it has more to do at once. `restFor` lengthens the pause after a slow one. */
export function startJob(
  { metrics, log }: { metrics: Metrics; log: Logger },
  task: Task,
  everyMs: number,
  step: (signal: AbortSignal) => Promise<boolean>,
  restFor = 0,
): Service {
  const outage = new FailureLogger(log, `The job ${task}`);
  for (const result of ["ok", "error"]) metrics.jobRuns.inc({ task, result }, 0);
  return repeat(async (signal) => {
    try {
      const began = performance.now();
      const hasMore = await step(signal);
      metrics.jobRuns.inc({ task, result: "ok" });
      outage.recovered();
      return hasMore ? 0 : Math.max(everyMs, restFor * (performance.now() - began));
    } catch (error) {
      metrics.jobRuns.inc({ task, result: "error" });
      outage.failed(error);
      return Math.max(RETRY_MS, everyMs / 10);
    }
  });
}

export async function stateOfJob(db: Database, name: string): Promise<string | null | undefined> {
  return (await db.selectFrom("jobs").select("state").where("name", "=", name).executeTakeFirst())?.state;
}

/**
 * Does a job's work unless another replica is doing it. The work and the state that it resolves to commit together,
 * so it is done once however replicas come and go.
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
