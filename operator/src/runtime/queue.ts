import { backoffMs, MAX_TIMER_MS, type Service } from "@scopeward/core";

/**
 * Reconciles one resource. It may resolve to a delay in ms after which to run again. If it throws, it is retried with
 * backoff.
 */
export type Reconcile = (ref: string) => Promise<number | undefined>;

const FIRST_RETRY_MS = 100;
const MAX_RETRY_MS = 30_000;
const WORKERS = 4;

/** A work queue that deduplicates refs, and never reconciles the same ref twice at the same time. */
export class WorkQueue implements Service {
  readonly #waiting = new Set<string>();
  readonly #running = new Map<string, Promise<void>>();
  readonly #timers = new Map<string, NodeJS.Timeout>();
  readonly #failures = new Map<string, number>();
  #reconcile: Reconcile | undefined;

  get depth(): number {
    return this.#waiting.size;
  }

  isWaiting(ref: string): boolean {
    return this.#waiting.has(ref);
  }

  add(ref: string): void {
    this.#waiting.add(ref);
    this.#dispatch();
  }

  /** Starts the workers. Refs that were added earlier wait until then. */
  start(reconcile: Reconcile): void {
    this.#reconcile = reconcile;
    this.#dispatch();
  }

  async stop(): Promise<void> {
    this.#reconcile = undefined;
    await Promise.all(this.#running.values());
    for (const timer of this.#timers.values()) clearTimeout(timer);
  }

  #dispatch(): void {
    for (const ref of this.#waiting) {
      if (!this.#reconcile || this.#running.size >= WORKERS) return;
      if (this.#running.has(ref)) continue;
      this.#waiting.delete(ref);
      this.#running.set(ref, this.#run(ref, this.#reconcile));
    }
  }

  async #run(ref: string, reconcile: Reconcile): Promise<void> {
    clearTimeout(this.#timers.get(ref));
    this.#timers.delete(ref);
    let requeueAfterMs: number | undefined;
    try {
      // Start on the next microtask: the caller of `add` may be in the middle of updating a cache.
      requeueAfterMs = await Promise.resolve(ref).then(reconcile);
      this.#failures.delete(ref);
    } catch {
      const failures = (this.#failures.get(ref) ?? 0) + 1;
      this.#failures.set(ref, failures);
      requeueAfterMs = backoffMs(failures, FIRST_RETRY_MS, MAX_RETRY_MS);
    }
    if (requeueAfterMs !== undefined)
      this.#timers.set(
        ref,
        setTimeout(() => this.add(ref), Math.min(requeueAfterMs, MAX_TIMER_MS)),
      );
    this.#running.delete(ref);
    this.#dispatch();
  }
}
