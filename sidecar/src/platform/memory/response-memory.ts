import { MAX_BUFFERED_REPLY_BYTES } from "./limits.ts";
import { overloaded, type RequestMemory } from "./request-memory.ts";

/** So much of a reply is part of what every open request is counted for. */
const UNCOUNTED_BYTES = 2 * 1024;
/** With more than this buffered before it can be judged, a reply must reserve room for the rest. */
const UNRESERVED_BYTES = 16 * 1024;
const RETRY_MS = 25;
/** A reply gives up once none of its subject's replies has been given room for so long. */
const WAIT_MS = 30_000;

/** Counts one reply against the memory budget, and says when reading it must wait. */
export class ReplyMemory {
  readonly #memory: RequestMemory;
  #waitingSince: number | undefined;
  #retry: NodeJS.Timeout | undefined;

  constructor(memory: RequestMemory) {
    this.#memory = memory;
  }

  /**
   * `bytes` is all of the reply that is in memory, and `undecidedBytes` the part that cannot be sent before more is read.
   * Returns whether more may be read. Throws a Refusal if the reply must be ended.
   */
  count(bytes: number, undecidedBytes: number, bytesToCome: number): boolean {
    const memory = this.#memory;
    memory.setReplyBytes(bytes > UNCOUNTED_BYTES ? bytes : 0);
    // The reservation also covers what it buffered until the caller has taken that.
    if (memory.hasReservation && bytes <= UNRESERVED_BYTES) memory.endReservation();
    const mayRead =
      undecidedBytes <= UNRESERVED_BYTES ||
      memory.hasReservation ||
      memory.tryToReserve(Math.min(MAX_BUFFERED_REPLY_BYTES, bytes + bytesToCome));
    if (mayRead) {
      this.#waitingSince = undefined;
      return true;
    }
    this.#waitingSince ??= performance.now();
    if (performance.now() - Math.max(this.#waitingSince, memory.lastReservationAt) > WAIT_MS) throw overloaded("total");
    return false;
  }

  /** After `count` has returned false. */
  retryLater(retry: () => void): void {
    clearTimeout(this.#retry);
    this.#retry = setTimeout(retry, RETRY_MS);
  }
}
