import { finished } from "node:stream/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { type AuditEventInput, type Logger, messageOf, type Service } from "@scopeward/core";
import type pg from "pg";
import { from as copyFrom } from "pg-copy-streams";
import { createPool } from "../platform/database/connection.ts";
import type { Database } from "../platform/database/tables.ts";
import type { MasterKey } from "../platform/keys/master-key.ts";
import { LogThrottle } from "../platform/limits/log-throttle.ts";
import type { Metrics } from "../platform/metrics.ts";
import { buildBatch } from "./batch.ts";
import { ALL_CHAINS, CHAIN_COUNT, dayOf } from "./chain.ts";
import { type Checkpoint, type CheckpointSigner, parseCheckpoint, TrustedKeys } from "./checkpoint-signer.ts";
import { type Entry, entryOf } from "./entry.ts";
import { checkpointSignersOf, trustedKeysOf } from "./keys.ts";
import { DRAIN_OUTBOX, isAllowedInOutbox, isOutboxEmpty } from "./outbox.ts";
import { addPartition, isPartitionMissing } from "./partitions.ts";
import { terminateStalledAppends } from "./stalled-appends.ts";

/** One batch is hashed while Postgres stores the others. */
const MAX_CONCURRENT_APPENDS = 3;
const MAX_GROUP_ENTRIES = 2000;
const MAX_CLOCK_LEAD_MS = 60_000;
const MAX_WAITING_ENTRIES = 50_000;
const REFUSAL_RATES = {
  perSource: { burst: 60, perSecond: 1 / 3 },
  total: { burst: 2000, perSecond: 2 },
  reportEveryMs: 60_000,
};
/** An arbitrary number. Together with a chain's number, it identifies that chain's advisory lock. */
const LOCK_CLASS = 0x73776361;

/** Identifies a sidecar's batch. A stream's batches arrive in order, so a number that was already seen is a retry. */
export interface BatchSource {
  stream: string;
  batch: number;
}

interface Submission extends PromiseWithResolvers<void> {
  entries: Entry[] | "outbox";
  source?: BatchSource;
}

export interface AuditLogOptions {
  databaseUrl: string;
  db: Database;
  masterKey: MasterKey;
  metrics: Pick<Metrics, "eventsStored" | "appendSeconds" | "rewinds">;
  log: Logger;
  now?: () => number;
}

/**
 * Appends events to the audit log's hash chains. Events that arrive in one turn of the event loop, or while other
 * appends are in progress, share a transaction.
 */
export class AuditLog implements Service {
  /** The latest checkpoint of each chain that this replica has seen. */
  readonly heads: (Checkpoint | undefined)[] = [];
  readonly #options: AuditLogOptions;
  readonly #pool: pg.Pool;
  readonly #stalledAppendMonitor: Service;
  readonly #signer: CheckpointSigner;
  readonly #ownKey: TrustedKeys;
  readonly #workers = new Set<Promise<void>>();
  readonly #refusals = new LogThrottle<AuditEventInput>({
    ...REFUSAL_RATES,
    report: (summary, count) =>
      void this.record({ ...summary, details: { count } }).catch((cause) =>
        this.#options.log.error({ event: summary, count, cause: messageOf(cause) }, "audit event not stored"),
      ),
  });
  #waiting: Submission[] = [];
  #waitingEntries = 0;
  #starting: Promise<void> | undefined;
  #nextChain = Math.floor(Math.random() * CHAIN_COUNT);

  constructor(options: AuditLogOptions) {
    this.#options = options;
    [this.#signer] = checkpointSignersOf(options.masterKey);
    this.#ownKey = new TrustedKeys([{ publicKey: this.#signer.publicKey }]);
    this.#pool = createPool(options.databaseUrl, { size: MAX_CONCURRENT_APPENDS });
    this.#stalledAppendMonitor = terminateStalledAppends(options.db, options.log);
  }

  /** Resolves once the event is committed, so an action that must be audited can wait for it. */
  record(event: AuditEventInput): Promise<void> {
    return this.append([entryOf(event)]);
  }

  /**
   * Records an event that a refused caller caused. Above a rate limit, such events are aggregated into one with a
   * count.
   */
  async recordRefusal(event: AuditEventInput, address: string): Promise<void> {
    const { type, method, decision, reason } = event;
    // Aggregate by subject only where there are few: an admin configures OAuthClients and local users, but an
    // introspected token can have any subject.
    const subject = type === "token.introspected" ? undefined : event.subject;
    if (this.#refusals.allows(`${type} ${address}`, { type, subject, method, decision, reason }))
      await this.record(event);
  }

  async append(entries: Entry[] | "outbox", source?: BatchSource): Promise<void> {
    if (source && this.#waitingEntries > MAX_WAITING_ENTRIES)
      throw new Error("too many audit events are waiting for Postgres");
    const submission = { entries, source, ...Promise.withResolvers<void>() };
    this.#waiting.push(submission);
    this.#waitingEntries += entries.length;
    this.#starting ??= nextTurn().then(() => {
      this.#starting = undefined;
      while (this.#waiting.length > 0 && this.#workers.size < MAX_CONCURRENT_APPENDS) this.#startWorker();
    });
    return submission.promise;
  }

  /** Moves one batch of events from the outbox to the audit log. Resolves to false if the outbox was empty. */
  async drainOutbox(): Promise<boolean> {
    if (await isOutboxEmpty(this.#options.db)) return false;
    await this.append("outbox");
    return true;
  }

  rememberHead(checkpoint: Checkpoint): void {
    if (checkpoint.to > (this.heads[checkpoint.chain]?.to ?? 0)) this.heads[checkpoint.chain] = checkpoint;
  }

  async stop(): Promise<void> {
    this.#refusals.flush();
    while (this.#starting || this.#workers.size > 0) await Promise.all([this.#starting, ...this.#workers]);
    await Promise.all([this.#pool.end(), this.#stalledAppendMonitor.stop()]);
  }

  #startWorker(): void {
    const group = this.#nextGroup();
    if (group.length === 0) return;
    const worker = this.#storeAndNotify(group).finally(() => {
      this.#workers.delete(worker);
      this.#startWorker();
    });
    this.#workers.add(worker);
  }

  async #storeAndNotify(group: Submission[]): Promise<void> {
    const timer = this.#options.metrics.appendSeconds.startTimer();
    try {
      await this.#store(group);
      timer({ result: "ok" });
      for (const { resolve } of group) resolve();
    } catch (error) {
      timer({ result: "error" });
      // Retry each submission alone, so that one sender's invalid data does not fail the others.
      if (group.length > 1 && isUnstorable(error)) for (const one of group) await this.#storeAndNotify([one]);
      else for (const { reject } of group) reject(error);
    }
  }

  /**
   * The auth server's own events are always included, so that token issuance does not wait behind the sidecars'
   * backlog.
   */
  #nextGroup(): Submission[] {
    const streams = new Set<string>();
    let size = 0;
    const { group = [], rest = [] } = Object.groupBy(this.#waiting, ({ entries, source }) => {
      if (source && (size >= MAX_GROUP_ENTRIES || streams.has(source.stream))) return "rest";
      if (source) streams.add(source.stream);
      size += entries.length;
      return "group";
    });
    this.#waiting = rest;
    this.#waitingEntries -= size;
    return group;
  }

  async #store(group: Submission[]): Promise<void> {
    for (let tries = 1; ; tries++) {
      const client = await this.#pool.connect();
      const partition = { day: 0 };
      try {
        await this.#transact(client, group, partition);
        return client.release();
      } catch (error) {
        client.release(true);
        if (!isPartitionMissing(error) || tries === 3) throw error;
        await addPartition(this.#options.db, partition.day);
      }
    }
  }

  async #transact(client: pg.PoolClient, group: Submission[], partition: { day: number }): Promise<void> {
    const { chain, head, nowMs } = await this.#lockChain(client);
    const entries = await this.#entriesOf(client, group);
    if (entries.length === 0) return void (await client.query("commit"));
    const { statements, rows, checkpoint } = buildBatch(entries, chain, head, nowMs, this.#signer);
    partition.day = dayOf(checkpoint.at);
    // Once the rows are sent, Postgres commits even if we time out. A retried batch is recognized by its number.
    await finished(client.query(copyFrom(`${statements}; commit`)).end(rows));
    this.rememberHead(checkpoint);
    this.#options.metrics.eventsStored.inc(entries.length);
  }

  /**
   * Locks a free chain, in round-robin order. No chain may fall far behind, because a reader starts from the earliest
   * head.
   */
  async #lockChain(client: pg.PoolClient): Promise<{ chain: number; nowMs: number; head: Checkpoint | undefined }> {
    const first = this.#nextChain++ % CHAIN_COUNT;
    const order = ALL_CHAINS.map((step) => (first + step) % CHAIN_COUNT);
    const results = (await client.query(`
      begin isolation level read committed;
      set local idle_in_transaction_session_timeout = '10s'; set local lock_timeout = '5s';
      select coalesce(
        (select chain from unnest(array[${order}]) chain where pg_try_advisory_xact_lock(${LOCK_CLASS}, chain) limit 1),
        (select ${first} from pg_advisory_xact_lock(${LOCK_CLASS}, ${first}))) as chain, clock_timestamp() as now;
      select chain, head from audit_chains`)) as unknown as pg.QueryResult[];
    const { chain, now } = Object(results[3]?.rows[0]);
    const stored = parseCheckpoint(results[4]?.rows.find((row) => row.chain === chain)?.head ?? "");
    // A chain's timestamps never decrease, so limit how far this replica's clock may be ahead of Postgres'. Otherwise
    // one wrong clock would misdate all later events.
    const nowMs = Math.min(this.#options.now?.() ?? Date.now(), now.getTime() + MAX_CLOCK_LEAD_MS);
    return { chain, nowMs, head: await this.#verifiedHead(chain, stored) };
  }

  /**
   * The head to append to. The stored head is verified first, because signing its successor would make a forged head
   * look valid.
   */
  async #verifiedHead(chain: number, stored: Checkpoint | undefined): Promise<Checkpoint | undefined> {
    const { db, masterKey, metrics, log } = this.#options;
    const known = this.heads[chain];
    if (stored?.text === known?.text) return known;
    const isSigned =
      stored?.chain === chain &&
      (this.#ownKey.haveSigned(stored) || new TrustedKeys(await trustedKeysOf(db, masterKey)).haveSigned(stored));
    if (isSigned && stored.to >= (known?.to ?? 0)) return stored;
    // Continue from the last head that this replica saw. That leaves a permanent gap, which the stored head would hide.
    metrics.rewinds.inc();
    log.error(
      { checkpoint: known?.text, stored: stored?.text },
      "a chain of the audit log was truncated, or its head is not signed",
    );
    return known;
  }

  async #entriesOf(client: pg.PoolClient, group: Submission[]): Promise<Entry[]> {
    const sources = group.flatMap(({ source }) => source ?? []);
    const newBatchStreams = sources.length > 0 ? await advanceStreams(client, sources) : undefined;
    const fromOutbox = group.some(({ entries }) => entries === "outbox") ? await this.#readOutbox(client) : [];
    return fromOutbox.concat(
      group.flatMap(({ entries, source }) =>
        entries === "outbox" || (source && !newBatchStreams?.has(source.stream)) ? [] : entries,
      ),
    );
  }

  async #readOutbox(client: pg.PoolClient): Promise<Entry[]> {
    const { rows } = await client.query<{ time: Date; event: AuditEventInput | null }>(DRAIN_OUTBOX);
    return rows.flatMap(({ time, event }) => {
      // Log each revocation: after a database restore, the log is the only record of what must be revoked again.
      if (/^(grant|token)\.revoked$/.test(typeof event?.type === "string" ? event.type : ""))
        this.#options.log.info({ event }, "revoked");
      if (event && isAllowedInOutbox(event.type)) return entryOf({ ...event, time: time.getTime() });
      this.#options.log.error({ event }, "dropped an event from the audit outbox: its type is not allowed there");
      return [];
    });
  }
}

/** Resolves to the streams whose batch is new. */
async function advanceStreams(client: pg.PoolClient, sources: BatchSource[]): Promise<Set<string>> {
  const { rows } = await client.query<{ id: string }>(
    `insert into audit_streams (id, batch) select * from unnest($1::text[], $2::bigint[]) order by 1
    on conflict (id) do update set batch = excluded.batch, seen_at = now() where audit_streams.batch < excluded.batch
    returning id`,
    [sources.map(({ stream }) => stream), sources.map(({ batch }) => batch)],
  );
  return new Set(rows.map(({ id }) => id));
}

/** Whether Postgres rejected the data itself, in which case a retry cannot succeed. */
export function isUnstorable(error: unknown): boolean {
  return /^(22|23502|54)/.test(String(Object(error).code));
}
