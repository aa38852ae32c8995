import type { Happening } from "@scopeward/core";

/** Anyone can be refused without a token, and must not be able to fill the trail's disk that way. */
const BURST = 100_000;
const PER_SECOND = 1;
const FOLD_MS = 10_000;

/** Past an allowance, the refusals of callers with no valid token are counted by reason, and not recorded one by one. */
export class Strangers {
  readonly #record: (event: Happening) => void;
  readonly #burst: number;
  readonly #folded = new Map<string | undefined, { first: Happening; count: number }>();
  #allowance: number;
  #filledAt = performance.now();
  #timer: NodeJS.Timeout | undefined;

  constructor(record: (event: Happening) => void, burst = BURST) {
    this.#record = record;
    this.#burst = burst;
    this.#allowance = burst;
  }

  add(event: Happening): void {
    const now = performance.now();
    this.#allowance = Math.min(this.#burst, this.#allowance + ((now - this.#filledAt) / 1000) * PER_SECOND);
    this.#filledAt = now;
    if (this.#allowance >= 1) {
      this.#allowance--;
      this.#record(event);
      return;
    }
    const fold = this.#folded.get(event.reason) ?? { first: event, count: 0 };
    fold.count++;
    this.#folded.set(event.reason, fold);
    this.#timer ??= setTimeout(() => this.flush(), FOLD_MS).unref();
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const { first, count } of this.#folded.values())
      this.#record({ ...first, details: { ...first.details, count } });
    this.#folded.clear();
  }
}
