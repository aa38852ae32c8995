import { FailureLogger, type Logger, messageOf, pause, repeat, type Service, StartupError } from "@scopeward/core";
import { isSchemaMissing, migrate } from "../platform/database/migrate.ts";
import { purgeExpired } from "../platform/database/purge.ts";
import type { Database } from "../platform/database/tables.ts";
import { isEnvelopeKeyPublished, publishEnvelopeKey } from "../platform/keys/envelope.ts";
import type { KeyRing } from "../platform/keys/key-ring.ts";
import type { MasterKey } from "../platform/keys/master-key.ts";
import type { FeedCache } from "../sidecar-api/feed-cache.ts";
import { resealAll } from "./resealing.ts";

const MAINTENANCE_MS = 1000;
const PURGE_MS = 10 * 60_000;
const RESEAL_MS = 10_000;
const START_ATTEMPTS = 30;
/** Errors that mean Postgres is unreachable or still starting. Retrying does not fix any other error. */
const NOT_UP_YET = /^(ECONN|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|ETIMEDOUT|57P03)|timeout|terminated/;

export interface MaintenanceOptions {
  databaseUrl: string;
  db: Database;
  keys: KeyRing;
  masterKey: MasterKey;
  feedCache: FeedCache;
  log: Logger;
}

async function prepare({ databaseUrl, db, keys, masterKey, log }: MaintenanceOptions): Promise<void> {
  const migrations = await migrate(databaseUrl);
  if (migrations.length > 0) log.info({ migrations }, "migrated the database");
  await keys.rotateIfDue();
  await publishEnvelopeKey(db, masterKey);
}

/**
 * Migrates the database and creates the first signing key. It retries for a while, since Postgres may be starting too.
 */
export async function prepareDatabase(options: MaintenanceOptions, signal: AbortSignal): Promise<void> {
  const failures = new FailureLogger(options.log, "Connecting to Postgres");
  for (let attempt = 1; ; attempt++) {
    try {
      return await prepare(options);
    } catch (error) {
      if (error instanceof StartupError) throw error;
      const { code, message } = error as NodeJS.ErrnoException;
      if (attempt === START_ATTEMPTS || signal.aborted || !NOT_UP_YET.test(code ?? message)) {
        throw new StartupError(`The database of DATABASE_URL cannot be used: ${messageOf(error)}`);
      }
      failures.failed(error);
      await pause(MAINTENANCE_MS, signal);
    }
  }
}

/** Rotates keys, purges expired rows, and recreates the schema if the database has been emptied. */
export function startMaintenance(options: MaintenanceOptions): Service {
  const failures = new FailureLogger(options.log, "Database maintenance");
  let purgedAt = Number.NEGATIVE_INFINITY;
  return repeat(async () => {
    try {
      await options.keys
        .rotateIfDue()
        .catch((error) => (isSchemaMissing(error) ? prepare(options) : Promise.reject(error)));
      // The published envelope key is lost too if the tables are emptied.
      if (!(await isEnvelopeKeyPublished(options.db))) await publishEnvelopeKey(options.db, options.masterKey);
      if (performance.now() - purgedAt > PURGE_MS) {
        options.feedCache.evictExpired();
        if (!(await purgeExpired(options.db))) purgedAt = performance.now();
      }
      failures.recovered();
    } catch (error) {
      failures.failed(error);
    }
    return MAINTENANCE_MS;
  });
}

/**
 * Runs while another master key is set. It repeats, because replicas that have not switched yet still seal with that
 * key.
 */
export function startResealing({ db, masterKey, log }: MaintenanceOptions): Service {
  const failures = new FailureLogger(log, "Sealing under the current master key");
  let wasDone = false;
  return repeat(async () => {
    try {
      const resealed = await resealAll(db, masterKey);
      if (resealed > 0) log.info({ resealed }, "sealed under the current master key");
      else if (!wasDone) log.info("nothing is sealed under SCOPEWARD_OTHER_MASTER_KEY");
      wasDone = resealed === 0;
      failures.recovered();
    } catch (error) {
      failures.failed(error);
    }
    return RESEAL_MS;
  });
}
