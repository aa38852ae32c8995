import * as z from "zod";

/** A request to count `count` more calls against a limit. */
export const limitRequest = z.object({
  key: z.string().max(128),
  calls: z.int().min(1),
  perMs: z
    .number()
    .min(1)
    .max(2 ** 32),
  count: z.int().min(1),
  /** If true, the limit is checked but no quota is used. */
  onlyAsks: z.boolean().optional(),
});

export type LimitRequest = z.output<typeof limitRequest>;

/** The index of the request that exceeded its limit, and when to retry. */
export interface LimitExceeded {
  index: number;
  retryAfterMs: number;
}

/** A window is divided into this many slots. The calls in one slot expire together with the latest of them. */
export const SLOTS_PER_WINDOW = 60;
const DEFAULT_MAX_KEYS = 20_000;

interface Slot {
  latest: number;
  count: number;
}

/** An in-memory sliding-window rate limiter. No period of `perMs` ever contains more than `calls` calls. */
export class SlidingWindowLimiter {
  /** The least recently used first. */
  readonly #slots = new Map<string, Slot[]>();
  readonly #maxKeys: number;

  constructor(maxKeys = DEFAULT_MAX_KEYS) {
    this.#maxKeys = maxKeys;
  }

  /** Counts all of the requests, or none of them if any would exceed its limit. */
  take(requests: readonly LimitRequest[], now = Date.now()): LimitExceeded | undefined {
    for (const [index, { key, calls, perMs, count }] of requests.entries()) {
      const slots = this.#live(key, perMs, now);
      let over = slots.reduce((sum, slot) => sum + slot.count, count - calls);
      if (over <= 0) continue;
      const freeing = slots.find((slot) => {
        over -= slot.count;
        return over <= 0;
      });
      return { index, retryAfterMs: (freeing?.latest ?? now) + perMs - now };
    }
    this.record(requests, now);
    return undefined;
  }

  /** Counts calls without checking the limits, for calls that another limiter has allowed. */
  record(requests: readonly LimitRequest[], now = Date.now()): void {
    for (const { key, perMs, count, onlyAsks } of requests) {
      if (onlyAsks) continue;
      const slots = this.#live(key, perMs, now);
      const slotOf = (time: number): number => Math.floor((time * SLOTS_PER_WINDOW) / perMs);
      const last = slots.at(-1);
      if (last && slotOf(last.latest) >= slotOf(now))
        Object.assign(last, { latest: Math.max(now, last.latest), count: last.count + count });
      else slots.push({ latest: now, count });
      this.#store(key, slots);
    }
  }

  /** The calls in the key's window, and the time until the oldest of them leaves it. */
  usage(key: string, perMs: number, now = Date.now()): { used: number; resetMs: number } {
    const slots = this.#live(key, perMs, now);
    const used = slots.reduce((sum, slot) => sum + slot.count, 0);
    return { used, resetMs: (slots[0]?.latest ?? now) + perMs - now };
  }

  /** Removes the latest call from the key's count. */
  refund(key: string): void {
    const slots = this.#slots.get(key) ?? [];
    const last = slots.at(-1);
    if (last && --last.count === 0) slots.pop();
  }

  #live(key: string, perMs: number, now: number): Slot[] {
    const slots = this.#slots.get(key) ?? [];
    while (slots[0] && slots[0].latest + perMs <= now) slots.shift();
    // A check alone creates no key, so a flood of checks cannot evict real counts.
    if (slots.length > 0) this.#store(key, slots);
    return slots;
  }

  #store(key: string, slots: Slot[]): void {
    this.#slots.delete(key);
    this.#slots.set(key, slots);
    if (this.#slots.size > this.#maxKeys)
      for (const oldest of this.#slots.keys().take(this.#maxKeys / 10)) this.#slots.delete(oldest);
  }
}
