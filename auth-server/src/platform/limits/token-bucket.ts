import { LRUCache } from "lru-cache";

export interface Rate {
  burst: number;
  perSecond: number;
}

export class TokenBucket {
  readonly #rate: Rate;
  #tokens: number;
  #filledAt = performance.now();

  constructor(rate: Rate) {
    this.#rate = rate;
    this.#tokens = rate.burst;
  }

  get tokens(): number {
    const { burst, perSecond } = this.#rate;
    const now = performance.now();
    this.#tokens = Math.min(burst, this.#tokens + ((now - this.#filledAt) / 1000) * perSecond);
    this.#filledAt = now;
    return this.#tokens;
  }

  /** False if the bucket is empty. */
  take(): boolean {
    if (this.tokens < 1) return false;
    this.#tokens--;
    return true;
  }
}

/** A bucket for each key. The least recently used ones are forgotten. */
export class TokenBuckets {
  readonly #buckets: LRUCache<string, TokenBucket>;

  constructor(rate: Rate) {
    this.#buckets = new LRUCache({ max: 10_000, memoMethod: () => new TokenBucket(rate) });
  }

  take(key: string): boolean {
    return this.#buckets.memo(key).take();
  }
}
