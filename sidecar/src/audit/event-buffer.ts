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
import { type Batch, Draft } from "./batch-builder.ts";

const FLUSH_MS = 200;
const LONGEST_RETRY_MS = 2000;
const FAREWELL_MS = 3000;

export interface SpoolOptions {
  /** Resolves once the batch is stored. */
  send(batch: Buffer): Promise<void>;
  limitBytes: number;
  metrics: Pick<Metrics, "auditEvents" | "auditBuffer">;
  log: Logger;
}

/** Holds audit events until the auth server has them. What does not fit, or is left at the end, goes to the log. */
export class AuditEventBuffer implements Service {
  readonly #options: SpoolOptions;
  readonly #stream = randomUUID();
  /** A batch never changes once it has a number. Bytes, so that a backlog is no work for the garbage collector. */
  readonly #batches: Batch[] = [];
  readonly #failures: FailureLogger;
  readonly #sender: Service;
  readonly #draft = new Draft();
  #bytes = 0;
  #numbered = 0;
  #overflowed = 0;
  #isStopping = false;
  #isClosed = false;

  constructor(options: SpoolOptions) {
    this.#options = options;
    this.#failures = new FailureLogger(options.log, "Delivering audit events");
    let failures = 0;
    this.#sender = repeat(async (signal) => {
      failures = (await this.#flush(signal)) ? 0 : failures + 1;
      if (failures > 0) return backoffMs(failures, FLUSH_MS, LONGEST_RETRY_MS);
      return this.#batches.length > 0 ? 0 : FLUSH_MS;
    });
  }

  add(event: AuditEventInput): void {
    if (this.#isClosed || this.#bytes + this.#draft.bytes >= this.#options.limitBytes) {
      this.#overflowed++;
      this.#spill([event]);
      return;
    }
    this.#draft.add(JSON.stringify(event));
    if (this.#draft.isFull) this.#seal();
  }

  async stop(): Promise<void> {
    const deadline = AbortSignal.timeout(FAREWELL_MS);
    this.#isStopping = true;
    await this.#sender.stop();
    while (!deadline.aborted && this.#batches.length + this.#draft.count + this.#overflowed > 0)
      if (!(await this.#flush(deadline))) await pause(FLUSH_MS, deadline);
    this.#isClosed = true;
    this.#seal();
    for (const { body } of this.#batches.splice(0)) this.#spill(JSON.parse(body.toString()).events);
  }

  #seal(): void {
    if (this.#draft.count === 0) return;
    const batch = this.#draft.take(this.#stream, ++this.#numbered);
    this.#batches.push(batch);
    this.#bytes += batch.body.length;
  }

  /** Sends the oldest batch. False if it must be sent again. */
  async #flush(signal: AbortSignal): Promise<boolean> {
    const { send, metrics, limitBytes } = this.#options;
    metrics.auditBuffer.set(Math.min(1, (this.#bytes + this.#draft.bytes) / limitBytes));
    if (this.#batches.length === 0) {
      const count = this.#overflowed;
      if (count > 0)
        this.#draft.add(JSON.stringify({ time: Date.now(), type: "sidecar.overflowed", details: { count } }));
      this.#overflowed = 0;
      this.#seal();
    }
    const [batch] = this.#batches;
    if (!batch) return true;
    try {
      await unlessAborted(send(batch.body), signal);
      metrics.auditEvents.inc({ outcome: "delivered" }, batch.count);
      this.#failures.recovered();
      // A send that `stop` has given up on may still read it.
      if (!this.#isStopping) this.#draft.recycle(batch);
    } catch (error) {
      if (!signal.aborted) this.#failures.failed(error);
      if (!(error instanceof BatchRejected)) return false;
      this.#spill(JSON.parse(batch.body.toString()).events);
    }
    this.#batches.shift();
    this.#bytes -= batch.body.length;
    return true;
  }

  /** As errors, since that is the one level that no `logLevel` hides. */
  #spill(events: AuditEventInput[]): void {
    const { log, metrics } = this.#options;
    for (const event of events)
      log.error({ event: { ...event, time: new Date(event.time ?? 0) } }, "audit event not delivered");
    metrics.auditEvents.inc({ outcome: "logged" }, events.length);
  }
}
