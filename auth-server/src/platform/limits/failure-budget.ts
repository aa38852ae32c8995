import { LRUCache } from "lru-cache";
import { RetryLater } from "./retry-later.ts";
import { type Rate, TokenBucket } from "./token-bucket.ts";

/** How long an attempt waits for the attempts before it to end. */
const MAX_WAIT_MS = 5000;

export interface Attempt<T> {
  run(): Promise<T>;
  /** Called with what `run` resolved to, or with what it threw. */
  isFailure(outcome: { value?: T; error?: unknown }): boolean;
  /** Whether it may wait for the budget to refill. */
  mayQueue?: boolean;
}

interface Waiter {
  since: number;
  mayQueue: boolean;
  resolve(isAdmitted: boolean): void;
}

export interface BudgetOptions extends Rate {
  /** How many attempts may wait for an empty budget to refill. */
  queue: number;
  /** What is limited, for the error's message. */
  what: string;
}

/**
 * Rate-limits failed attempts for each key, on this replica. A success costs nothing. An attempt in progress reserves a
 * token, because otherwise a whole burst would start before its first failure was counted.
 */
export class FailureBudget {
  readonly #options: BudgetOptions;
  readonly #budgets: LRUCache<string, KeyBudget>;

  constructor(options: BudgetOptions) {
    this.#options = options;
    this.#budgets = new LRUCache({ max: 10_000, memoMethod: () => new KeyBudget(options) });
  }

  async attempt<T>(key: string, { run, isFailure, mayQueue = false }: Attempt<T>): Promise<T> {
    const budget = this.#budgets.memo(key);
    const { what, perSecond } = this.#options;
    if (!(await budget.acquire(mayQueue)))
      throw new RetryLater("too_many_requests", `There have been too many ${what}.`, Math.ceil(1 / perSecond));
    const outcome: { value?: T; error?: unknown } = {};
    try {
      outcome.value = await run();
      return outcome.value;
    } catch (error) {
      outcome.error = error;
      throw error;
    } finally {
      budget.release(isFailure(outcome));
    }
  }
}

class KeyBudget {
  readonly #options: BudgetOptions;
  readonly #bucket: TokenBucket;
  #waiting: Waiter[] = [];
  #running = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(options: BudgetOptions) {
    this.#options = options;
    this.#bucket = new TokenBucket(options);
  }

  acquire(mayQueue: boolean): Promise<boolean> {
    return new Promise((resolve) => {
      this.#waiting.push({ since: performance.now(), mayQueue, resolve });
      this.#advance();
    });
  }

  release(hasFailed: boolean): void {
    this.#running--;
    if (hasFailed) this.#bucket.take();
    this.#advance();
  }

  #advance(): void {
    const { tokens } = this.#bucket;
    const overdue = performance.now() - MAX_WAIT_MS;
    while ((this.#waiting[0]?.since ?? Infinity) < overdue) this.#waiting.shift()?.resolve(false);
    for (; this.#waiting.length > 0 && tokens - this.#running >= 1; this.#running++)
      this.#waiting.shift()?.resolve(true);
    // While the remaining tokens are only reserved, all attempts keep waiting, because those in progress may succeed.
    if (tokens >= 1) return;
    const kept = this.#waiting.filter(({ mayQueue }) => mayQueue).slice(0, this.#options.queue);
    for (const waiter of this.#waiting) if (!kept.includes(waiter)) waiter.resolve(false);
    this.#waiting = kept;
    if (kept.length === 0) return;
    const refillMs = Math.ceil(((1 - tokens) / this.#options.perSecond) * 1000);
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#advance();
    }, refillMs);
  }
}
