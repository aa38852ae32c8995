import { type Rate, TokenBucket, TokenBuckets } from "./token-bucket.ts";

export interface LogThrottleOptions<Summary> {
  perSource: Rate;
  total: Rate;
  reportEveryMs: number;
  report(summary: Summary, count: number): void;
}

/**
 * Rate-limits log lines or audit events. Those above the rate are counted, and the counts are reported periodically.
 */
export class LogThrottle<Summary extends object> {
  readonly #options: LogThrottleOptions<Summary>;
  readonly #sources: TokenBuckets;
  readonly #total: TokenBucket;
  readonly #counts = new Map<string, { summary: Summary; count: number }>();
  #timer: NodeJS.Timeout | undefined;

  constructor(options: LogThrottleOptions<Summary>) {
    this.#options = options;
    this.#sources = new TokenBuckets(options.perSource);
    this.#total = new TokenBucket(options.total);
  }

  /** Equal summaries are counted together, so a summary must hold nothing that a caller can choose freely. */
  allows(source: string, summary: Summary): boolean {
    if (this.#sources.take(source) && this.#total.take()) return true;
    const key = JSON.stringify(summary);
    this.#counts.set(key, { summary, count: (this.#counts.get(key)?.count ?? 0) + 1 });
    this.#timer ??= setTimeout(() => this.flush(), this.#options.reportEveryMs).unref();
    return false;
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const { summary, count } of this.#counts.values()) this.#options.report(summary, count);
    this.#counts.clear();
  }
}

/** The rates for log lines. */
export const LOG_RATES = {
  perSource: { burst: 60, perSecond: 1 },
  total: { burst: 1000, perSecond: 10 },
  reportEveryMs: 10_000,
};
