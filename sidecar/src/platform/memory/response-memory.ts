import { MAX_BUFFERED_RESPONSE_BYTES } from "./limits.ts";
import { overloaded, type RequestMemory } from "./request-memory.ts";

/** The fixed charge for each open request covers this much of its response. */
const UNCOUNTED_BYTES = 2 * 1024;
/** A response with more blocked bytes than this must reserve memory for the rest of its body. */
const UNRESERVED_BYTES = 16 * 1024;
const RETRY_MS = 25;
/** A waiting response fails once none of its subject's responses has been granted a reservation for this long. */
const WAIT_MS = 30_000;

/** Counts one response against the memory budget, and says when reading it must wait. */
export class ResponseMemory {
  readonly #memory: RequestMemory;
  #waitingSince: number | undefined;
  #retry: NodeJS.Timeout | undefined;

  constructor(memory: RequestMemory) {
    this.#memory = memory;
  }

  /**
   * `bytes` is all of the response that is in memory, and `blockedBytes` is the part that cannot be sent until more is
   * read. Returns whether more may be read. Throws a Refusal if the response must be ended.
   */
  count(bytes: number, blockedBytes: number, bytesToCome: number): boolean {
    const memory = this.#memory;
    memory.setResponseBytes(bytes > UNCOUNTED_BYTES ? bytes : 0);
    // Keep the reservation until the caller has read what was buffered.
    if (memory.hasReservation && bytes <= UNRESERVED_BYTES) memory.endReservation();
    const mayRead =
      blockedBytes <= UNRESERVED_BYTES ||
      memory.hasReservation ||
      memory.tryToReserve(Math.min(MAX_BUFFERED_RESPONSE_BYTES, bytes + bytesToCome));
    if (mayRead) {
      this.#waitingSince = undefined;
      return true;
    }
    this.#waitingSince ??= performance.now();
    if (performance.now() - Math.max(this.#waitingSince, memory.lastReservationAt) > WAIT_MS) throw overloaded("total");
    return false;
  }

  /** Call this after `count` has returned false. */
  retryLater(retry: () => void): void {
    clearTimeout(this.#retry);
    this.#retry = setTimeout(retry, RETRY_MS);
  }
}
