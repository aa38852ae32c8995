import { sql } from "kysely";
import type { Database } from "../platform/database/tables.ts";
import { stateOfJob } from "../platform/jobs.ts";
import type { MasterKey } from "../platform/keys/master-key.ts";
import type { ChainedEntry } from "./chain.ts";
import type { TrustedKey } from "./checkpoint-signer.ts";
import { trustedKeysOf } from "./keys.ts";
import { RETENTION_JOB } from "./retention.ts";
import { ENTRY_COLUMNS, headsOf, offsetOfRow, RECORDED_MICROS, sqlTimestamp } from "./rows.ts";
import { readNewest, withIndexScans } from "./search.ts";
import type { TruncationMonitor } from "./truncation-monitor.ts";

const PAGE_SIZE = 2000;

/** The input from which verification starts. */
export interface Manifest {
  keys: TrustedKey[];
  /** The signed statement of how far retention has removed old events. */
  floor: string | null;
  heads: string[];
  /** Checkpoints that a replica has seen. */
  witnessed: string[];
  /** Rows that come after the head of their chain. There should be none. */
  beyond: ChainedEntry[];
}

export interface StoredCheckpoint {
  recordedAt: number;
  statement: string;
  /** In hex. */
  fingerprints: string;
}

/** Audit events (`links`) and checkpoints as they are stored, in the order of recording. */
export interface EvidencePage {
  links: ChainedEntry[];
  checkpoints: StoredCheckpoint[];
  next: number | null;
}

export async function manifestOf(
  db: Database,
  masterKey: MasterKey,
  truncationMonitor: TruncationMonitor,
): Promise<Manifest> {
  const seen = truncationMonitor.seen.map(({ text }) => text);
  const { events } = await readNewest(db, { type: ["audit.rewound"] }, 100);
  const snapshot = db.transaction().setIsolationLevel("repeatable read");
  return snapshot.execute(async (transaction) => {
    const heads = await headsOf(transaction);
    const offsets = heads.map((head) => head?.at ?? 0);
    const { rows } = await sql<ChainedEntry>`select ${ENTRY_COLUMNS} from audit_events
      where recorded_at > ${sqlTimestamp(Math.min(...offsets))} and recorded_at > coalesce(${offsetOfRow(offsets)}, '-infinity')
      order by recorded_at limit 100`.execute(transaction);
    return {
      keys: await trustedKeysOf(transaction, masterKey),
      floor: (await stateOfJob(transaction, RETENTION_JOB)) ?? null,
      heads: heads.flatMap((head) => head?.text ?? []),
      witnessed: [...seen, ...events.map(({ details }) => String(details?.checkpoint))],
      beyond: rows,
    };
  });
}

export function evidenceAfter(db: Database, after: number): Promise<EvidencePage> {
  return withIndexScans(db, async (transaction) => {
    const rest = sql`where recorded_at > ${sqlTimestamp(after)} order by recorded_at limit ${PAGE_SIZE}`;
    const { rows: links } = await sql<ChainedEntry>`select ${ENTRY_COLUMNS} from audit_events ${rest}`.execute(
      transaction,
    );
    const end = links[PAGE_SIZE - 1]?.recordedAt;
    const { rows: checkpoints } = await sql<StoredCheckpoint>`
      select ${RECORDED_MICROS} as "recordedAt", statement, encode(fingerprints, 'hex') as fingerprints
      from (select * from audit_checkpoints where ${end ? sql`recorded_at <= ${sqlTimestamp(end)}` : sql`true`}) as near
      ${rest}`.execute(transaction);
    const next = checkpoints[PAGE_SIZE - 1]?.recordedAt ?? end ?? null;
    return { links: links.filter(({ recordedAt }) => recordedAt <= (next ?? recordedAt)), checkpoints, next };
  });
}
