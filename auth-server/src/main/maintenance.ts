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
/** Postgres is not there yet, or is still starting. Any other failure will not mend itself. */
const NOT_UP_YET = /^(ECONN|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|ETIMEDOUT|57P03)|timeout|terminated/;

export interface MaintenanceOptions {
  databaseUrl: string;
  db: Database;
  keys: KeyRing;
  masterKey: MasterKey;
  mirror: FeedCache;
  log: Logger;
}

async function prepare({ databaseUrl, db, keys, masterKey, log }: MaintenanceOptions): Promise<void> {
  const migrations = await migrate(databaseUrl);
  if (migrations.length > 0) log.info({ migrations }, "migrated the database");
  await keys.rotateIfDue();
  await publishEnvelopeKey(db, masterKey);
}

/** Migrates and makes the first key, waiting a while for a Postgres that starts at the same time. */
export async function prepareDatabase(upkeep: MaintenanceOptions, signal: AbortSignal): Promise<void> {
  const outage = new FailureLogger(upkeep.log, "Connecting to Postgres");
  for (let attempt = 1; ; attempt++) {
    try {
      return await prepare(upkeep);
    } catch (error) {
      if (error instanceof StartupError) throw error;
      const { code, message } = error as NodeJS.ErrnoException;
      if (attempt === START_ATTEMPTS || signal.aborted || !NOT_UP_YET.test(code ?? message)) {
        throw new StartupError(`The database of DATABASE_URL cannot be used: ${messageOf(error)}`);
      }
      outage.failed(error);
      await pause(MAINTENANCE_MS, signal);
    }
  }
}

/** Rotates keys, drops what has expired, and makes the schema again if the database is emptied. */
export function startMaintenance(upkeep: MaintenanceOptions): Service {
  const outage = new FailureLogger(upkeep.log, "Database upkeep");
  let purgedAt = Number.NEGATIVE_INFINITY;
  return repeat(async () => {
    try {
      await upkeep.keys
        .rotateIfDue()
        .catch((error) => (isSchemaMissing(error) ? prepare(upkeep) : Promise.reject(error)));
      // Its row is lost with the rest if the tables are emptied.
      if (!(await isEnvelopeKeyPublished(upkeep.db))) await publishEnvelopeKey(upkeep.db, upkeep.masterKey);
      if (performance.now() - purgedAt > PURGE_MS) {
        upkeep.mirror.evictExpired();
        if (!(await purgeExpired(upkeep.db))) purgedAt = performance.now();
      }
      outage.recovered();
    } catch (error) {
      outage.failed(error);
    }
    return MAINTENANCE_MS;
  });
}

/** While there is another master key. It goes on, since replicas that have not yet changed over seal with that one. */
export function startResealing({ db, masterKey, log }: MaintenanceOptions): Service {
  const outage = new FailureLogger(log, "Sealing under the current master key");
  let wasDone = false;
  return repeat(async () => {
    try {
      const resealed = await resealAll(db, masterKey);
      if (resealed > 0) log.info({ resealed }, "sealed under the current master key");
      else if (!wasDone) log.info("nothing is sealed under SCOPEWARD_OTHER_MASTER_KEY");
      wasDone = resealed === 0;
      outage.recovered();
    } catch (error) {
      outage.failed(error);
    }
    return RESEAL_MS;
  });
}
