import type { Logger } from "@scopeward/core";
import { sql } from "kysely";
import type { Database } from "../platform/database/tables.ts";
import { stateOfJob } from "../platform/jobs.ts";
import type { MasterKey } from "../platform/keys/master-key.ts";
import type { Metrics } from "../platform/metrics.ts";
import type { AuditLog } from "./audit-log.ts";
import { isoOf } from "./chain.ts";
import { type Checkpoint, TrustedKeys } from "./checkpoint-signer.ts";
import { trustedKeysOf } from "./keys.ts";
import { RETENTION_JOB } from "./retention.ts";
import { headsOf } from "./rows.ts";

export interface TruncationMonitorOptions {
  db: Database;
  auditLog: AuditLog;
  masterKey: MasterKey;
  metrics: Metrics;
  log: Logger;
}

/**
 * Detects a truncated audit log. A chain that is truncated to an earlier checkpoint still verifies, and only someone
 * who saw a later checkpoint can tell. So each replica remembers the heads and writes them to its log.
 */
export class TruncationMonitor {
  readonly #options: TruncationMonitorOptions;
  #logged: Checkpoint[] = [];
  #reportedMissing = new Set<string>();

  constructor(options: TruncationMonitorOptions) {
    this.#options = options;
  }

  get seen(): Checkpoint[] {
    return [...new Set([...this.#logged, ...this.#options.auditLog.heads])].filter((one) => one !== undefined);
  }

  async check(): Promise<void> {
    const { db, auditLog, masterKey, metrics, log } = this.#options;
    const { seen } = this;
    const { rows } = await sql<{ statement: string }>`select statement from audit_checkpoints
      where recorded_at = any(${seen.map(({ at }) => isoOf(at))}::timestamptz[])`.execute(db);
    const keys = new TrustedKeys(await trustedKeysOf(db, masterKey));
    const floor = keys.floorOf(await stateOfJob(db, RETENTION_JOB));
    const missing = seen.filter(({ text, at }) => at >= floor && !rows.some(({ statement }) => statement === text));
    for (const { text: checkpoint } of missing.filter(({ text }) => !this.#reportedMissing.has(text))) {
      log.error({ checkpoint }, "a checkpoint of the audit log is missing from the database");
      metrics.rewinds.inc();
      await auditLog.record({ type: "audit.rewound", details: { checkpoint } });
    }
    this.#reportedMissing = new Set(missing.map(({ text }) => text));
    for (const head of await headsOf(db)) if (head && keys.haveSigned(head)) auditLog.rememberHead(head);
    this.logHeads();
  }

  logHeads(): void {
    const heads = this.#options.auditLog.heads.filter((head) => head !== undefined);
    const checkpoints = heads.filter((head) => !this.#logged.includes(head)).map(({ text }) => text);
    if (checkpoints.length > 0) this.#options.log.info({ checkpoints }, "audit checkpoints");
    this.#logged = heads;
  }
}
