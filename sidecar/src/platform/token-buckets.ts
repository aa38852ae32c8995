import { LRUCache } from "lru-cache";

const MAX_KEYS = 10_000;

/** A token bucket for each key. */
export class TokenBuckets {
  readonly #burst: number;
  readonly #perSecond: number;
  readonly #buckets = new LRUCache<string, { left: number; at: number }>({
    maxSize: MAX_KEYS,
    sizeCalculation: () => 1,
  });

  constructor(burst: number, perSecond: number) {
    this.#burst = burst;
    this.#perSecond = perSecond;
  }

  has(key: string): boolean {
    return this.#leftFor(key) >= 1;
  }

  /** False, and nothing is taken, if the key has none left. */
  take(key: string): boolean {
    const left = this.#leftFor(key);
    if (left >= 1) this.#buckets.set(key, { left: left - 1, at: performance.now() });
    return left >= 1;
  }

  #leftFor(key: string): number {
    const bucket = this.#buckets.get(key);
    if (!bucket) return this.#burst;
    return Math.min(this.#burst, bucket.left + ((performance.now() - bucket.at) / 1000) * this.#perSecond);
  }
}
