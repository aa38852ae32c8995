import { RetryLater } from "../limits/retry-later.ts";

/** A body that needs at most this much memory is small. Large bodies never cause a small one to be refused. */
const SMALL_BYTES = 16 * 1024;
/**
 * The total for small bodies that have arrived and await a response. While they arrive, the connection limit bounds
 * them.
 */
const SMALL_TOTAL_BYTES = 32 * 1024 * 1024;
/** The memory that a request uses apart from its body. */
const REQUEST_BYTES = 8 * 1024;

export interface BudgetLimits {
  totalBytes: number;
  bytesPerAddress: number;
}

/** One request's part of the budget. */
export interface Reservation {
  /** Grows the reservation to `bytes`, or throws if that exceeds a limit. */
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
    let large = 0;
    let small = 0;
    let address = "";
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
        large = 0;
        small = 0;
      },
    };
  }

  #checkLimits(address: string, bytes: number): void {
    const { totalBytes, bytesPerAddress } = this.#limits;
    if ((this.#largeByAddress.get(address) ?? 0) + bytes > bytesPerAddress) {
      const reason = `The large request bodies in progress from this address exceed the limit of ${bytesPerAddress / 2 ** 20} MiB.`;
      throw new RetryLater("too_many_requests", reason);
    }
    if (this.#large + bytes > totalBytes) throw budgetExhausted();
  }

  #addLarge(address: string, bytes: number): void {
    const reserved = (this.#largeByAddress.get(address) ?? 0) + bytes;
    if (reserved > 0) this.#largeByAddress.set(address, reserved);
    else this.#largeByAddress.delete(address);
    this.#large += bytes;
  }
}

function budgetExhausted(): RetryLater {
  return new RetryLater("temporarily_unavailable", "The auth server has too many request bodies in progress.");
}
