import { RetryLater } from "../limits/retry-later.ts";

/** A body of up to this cost is small. One address's large bodies never keep a small one out. */
const SMALL_BYTES = 16 * 1024;
/** For the small bodies that have arrived and are not yet answered. While they arrive, the limit on connections bounds them. */
const SMALL_TOTAL_BYTES = 32 * 1024 * 1024;
/** What the rest of a request takes. */
const REQUEST_BYTES = 8 * 1024;

export interface BudgetLimits {
  totalBytes: number;
  bytesPerAddress: number;
}

/** One request's part of the budget. */
export interface Reservation {
  /** Raises it to `bytes`, or throws. */
  grow(bytes: number, hasArrived: boolean): void;
  release(): void;
}

/** Accounts for the memory of request bodies, from their first byte until they are answered. */
export class BodyBudget {
  readonly #limits: BudgetLimits;
  readonly #largeByAddress = new Map<string, number>();
  #large = 0;
  #small = 0;

  constructor(limits: BudgetLimits) {
    this.#limits = limits;
  }

  /** `addressOf` is called only for a large body. */
  reserve(addressOf: () => string): Reservation {
    let [large, small, address] = [0, 0, ""];
    return {
      grow: (bytes, hasArrived) => {
        if (bytes > SMALL_BYTES) {
          address ||= addressOf();
          this.#checkLimits(address, bytes - large);
          this.#addLarge(address, bytes - large);
          large = bytes;
        } else if (hasArrived) {
          if (this.#small >= SMALL_TOTAL_BYTES) throw budgetExhausted();
          small = bytes + REQUEST_BYTES;
          this.#small += small;
        }
      },
      release: () => {
        if (large > 0) this.#addLarge(address, -large);
        this.#small -= small;
        [large, small] = [0, 0];
      },
    };
  }

  #checkLimits(address: string, bytes: number): void {
    const { totalBytes, bytesPerAddress } = this.#limits;
    if ((this.#largeByAddress.get(address) ?? 0) + bytes > bytesPerAddress) {
      const reason = `The large request bodies in progress from this address pass the limit of ${bytesPerAddress / 2 ** 20} MiB.`;
      throw new RetryLater("too_many_requests", reason);
    }
    if (this.#large + bytes > totalBytes) throw budgetExhausted();
  }

  #addLarge(address: string, bytes: number): void {
    const held = (this.#largeByAddress.get(address) ?? 0) + bytes;
    if (held > 0) this.#largeByAddress.set(address, held);
    else this.#largeByAddress.delete(address);
    this.#large += bytes;
  }
}

function budgetExhausted(): RetryLater {
  return new RetryLater("temporarily_unavailable", "The auth server has too many request bodies in progress.");
}
