import { randomUUID } from "node:crypto";
import {
  type AuditEventInput,
  backoffMs,
  FailureLogger,
  type Logger,
  pause,
  repeat,
  type Service,
  unlessAborted,
} from "@scopeward/core";
import { BatchRejected } from "../control-plane/client.ts";
import type { Metrics } from "../platform/metrics.ts";
import { type Batch, BatchBuilder } from "./batch-builder.ts";

const FLUSH_MS = 200;
const MAX_RETRY_MS = 2000;
const SHUTDOWN_FLUSH_MS = 3000;

export interface AuditBufferOptions {
  /** Resolves once the batch is stored. */
  send(batch: Buffer): Promise<void>;
  limitBytes: number;
  metrics: Pick<Metrics, "auditEvents" | "auditBuffer">;
  log: Logger;
}

/**
 * Buffers audit events until the auth server has stored them. Events that do not fit, or are left at shutdown, are
 * logged.
 */
export class AuditEventBuffer implements Service {
  readonly #options: AuditBufferOptions;
  readonly #stream = randomUUID();
  /**
   * A batch never changes once it has a number. It is stored as bytes, so a backlog is no work for the garbage
   * collector.
   */
  readonly #batches: Batch[] = [];
  readonly #failures: FailureLogger;
  readonly #sender: Service;
  readonly #builder = new BatchBuilder();
  #bytes = 0;
  #batchNumber = 0;
  #overflowed = 0;
  #isStopping = false;
  #isClosed = false;

  constructor(options: AuditBufferOptions) {
    this.#options = options;
    this.#failures = new FailureLogger(options.log, "Delivering audit events");
    let failures = 0;
    this.#sender = repeat(async (signal) => {
      failures = (await this.#flush(signal)) ? 0 : failures + 1;
      if (failures > 0) return backoffMs(failures, FLUSH_MS, MAX_RETRY_MS);
      return this.#batches.length > 0 ? 0 : FLUSH_MS;
    });
  }

  add(event: AuditEventInput): void {
    if (this.#isClosed || this.#bytes + this.#builder.bytes >= this.#options.limitBytes) {
      this.#overflowed++;
      this.#logUndelivered([event]);
      return;
    }
    this.#builder.add(JSON.stringify(event));
    if (this.#builder.isFull) this.#finishBatch();
  }

  async stop(): Promise<void> {
    const deadline = AbortSignal.timeout(SHUTDOWN_FLUSH_MS);
    this.#isStopping = true;
    await this.#sender.stop();
    while (!deadline.aborted && this.#batches.length + this.#builder.count + this.#overflowed > 0)
      if (!(await this.#flush(deadline))) await pause(FLUSH_MS, deadline);
    this.#isClosed = true;
    this.#finishBatch();
    for (const { body } of this.#batches.splice(0)) this.#logUndelivered(JSON.parse(body.toString()).events);
  }

  #finishBatch(): void {
    if (this.#builder.count === 0) return;
    const batch = this.#builder.take(this.#stream, ++this.#batchNumber);
    this.#batches.push(batch);
    this.#bytes += batch.body.length;
  }

  /** Sends the oldest batch. Returns false if the send must be retried. */
  async #flush(signal: AbortSignal): Promise<boolean> {
    const { send, metrics, limitBytes } = this.#options;
    metrics.auditBuffer.set(Math.min(1, (this.#bytes + this.#builder.bytes) / limitBytes));
    if (this.#batches.length === 0) {
      const count = this.#overflowed;
      if (count > 0)
        this.#builder.add(JSON.stringify({ time: Date.now(), type: "sidecar.overflowed", details: { count } }));
      this.#overflowed = 0;
      this.#finishBatch();
    }
    const [batch] = this.#batches;
    if (!batch) return true;
    try {
      await unlessAborted(send(batch.body), signal);
      metrics.auditEvents.inc({ outcome: "delivered" }, batch.count);
      this.#failures.recovered();
      // During shutdown, a send that `stop` has abandoned may still be reading the buffer.
      if (!this.#isStopping) this.#builder.recycle(batch);
    } catch (error) {
      if (!signal.aborted) this.#failures.failed(error);
      if (!(error instanceof BatchRejected)) return false;
      this.#logUndelivered(JSON.parse(batch.body.toString()).events);
    }
    this.#batches.shift();
    this.#bytes -= batch.body.length;
    return true;
  }

  /** Logs at the error level, because no `logLevel` hides it. */
  #logUndelivered(events: AuditEventInput[]): void {
    const { log, metrics } = this.#options;
    for (const event of events)
      log.error({ event: { ...event, time: new Date(event.time ?? 0) } }, "audit event not delivered");
    metrics.auditEvents.inc({ outcome: "logged" }, events.length);
  }
}
