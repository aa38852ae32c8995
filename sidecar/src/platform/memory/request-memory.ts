import { Refusal } from "../refusal.ts";
import type { MemoryBudget, MemoryLimit, Usage } from "./budget.ts";

/** An open request's two sockets and its objects, as `make bench ARGS=memory` measures them for idle streams. */
const REQUEST_BYTES = 22 * 1024;
/** What TLS adds to that for a remote server, as `make bench ARGS=remote` measures it. */
export const TLS_CONNECTION_BYTES = 60 * 1024;
/** The overhead of a header's name or value. Its text is counted twice: as received, and as forwarded. */
const STRING_BYTES = 24;
/** The overhead of each parsed message, and of each of its targets. */
const MESSAGE_BYTES = 256;
const TARGET_BYTES = 96;
const SMALL_CALL_BYTES = 64 * 1024;

const OVERLOADED_MESSAGES: Record<MemoryLimit, string> = {
  subject:
    "This caller's requests in progress take all of its share of the sidecar's memory. Try again when some have ended.",
  total: "Requests in progress take all of the sidecar's memory budget. Try again.",
};

export function overloaded(limit: MemoryLimit): Refusal {
  return new Refusal("overloaded", { message: OVERLOADED_MESSAGES[limit], data: { limit } });
}

/** One request's share of the memory budget, from its authentication until `release`. */
export class RequestMemory {
  readonly #budget: MemoryBudget;
  readonly #usage: Usage;
  readonly #smallCallBytes: number;
  #requestBytes = 0;
  #responseBytes = 0;
  #reservedBytes = 0;
  #referenceCount = 1;
  #isReleased = false;

  /** Throws a Refusal unless the request and its declared body fit in the budget. */
  constructor(
    budget: MemoryBudget,
    subject: string,
    rawHeaders: readonly string[],
    bodyBytes: number,
    isStream = false,
    connectionBytes = 0,
  ) {
    this.#smallCallBytes = SMALL_CALL_BYTES + connectionBytes;
    this.#budget = budget;
    this.#usage = budget.usageOf(subject);
    let bytes = REQUEST_BYTES + connectionBytes + bodyBytes;
    for (const text of rawHeaders) bytes += 2 * text.length + STRING_BYTES;
    if (isStream) this.checkStreamLimit(bytes);
    this.take(bytes);
  }

  get subject(): string {
    return this.#usage.subject;
  }

  /**
   * When any of this subject's responses was last granted a reservation. While that keeps happening, the others keep
   * waiting.
   */
  get lastReservationAt(): number {
    return this.#usage.reservedAt;
  }

  get hasReservation(): boolean {
    return this.#reservedBytes > 0;
  }

  /** Throws a Refusal unless this many more bytes fit in the budget. */
  take(bytes: number): void {
    if (this.#isReleased) return;
    const isSmallCall = this.#requestBytes + bytes <= this.#smallCallBytes;
    const exceeded = this.#budget.limitExceededBy(this.#usage, bytes, isSmallCall);
    if (exceeded) throw overloaded(exceeded);
    this.#requestBytes += bytes;
    this.#budget.add(this.#usage, bytes);
  }

  /** Counts the parsed form of a batch, or of a subscription to many resources. Throws a Refusal if it does not fit. */
  takeFor(messages: readonly { targets: readonly unknown[] }[]): void {
    let targets = 0;
    for (const message of messages) targets += message.targets.length;
    if (messages.length > 1 || targets > 1) this.take(MESSAGE_BYTES * messages.length + TARGET_BYTES * targets);
  }

  free(bytes: number): void {
    if (this.#isReleased) return;
    this.#requestBytes -= bytes;
    this.#budget.add(this.#usage, -bytes);
  }

  /**
   * Throws a Refusal unless the request may stay open indefinitely. Streams may not use the reserve for small calls.
   */
  checkStreamLimit(moreBytes = 0): void {
    const limit = this.#budget.limitExceededBy(this.#usage, moreBytes);
    if (limit) throw new Refusal("too_many_streams", { data: { limit } });
  }

  /** Counts the part of the response that is in memory now. Throws a Refusal if it has grown far past the budget. */
  setResponseBytes(bytes: number): void {
    if (bytes === this.#responseBytes) return;
    const hasGrown = bytes > Math.max(this.#responseBytes, this.#reservedBytes);
    this.#resizeResponse(bytes, this.#reservedBytes);
    const exceeded = hasGrown && this.#budget.hardLimitExceededBy(this.#usage);
    if (exceeded) throw overloaded(exceeded);
  }

  /** Reserves all the memory that buffering the response could need, or none. Partial reservations could deadlock. */
  tryToReserve(bytes: number): boolean {
    if (this.#isReleased || !this.#budget.canReserve(this.#usage, bytes - this.#responseBytes)) return false;
    this.#usage.reservedAt = performance.now();
    this.#resizeResponse(this.#responseBytes, bytes);
    return true;
  }

  endReservation(): void {
    this.#resizeResponse(this.#responseBytes, 0);
  }

  allowsOptionalBuffering(bytes: number): boolean {
    return !this.#isReleased && this.#budget.allowsOptionalBuffering(this.#usage, bytes);
  }

  /** For work that keeps the body even if the caller disconnects. Each `retain` needs its own `release`. */
  retain(): void {
    this.#referenceCount++;
  }

  /** Frees the memory once every `retain` has been released. After that, nothing more is counted. */
  release(): void {
    if (--this.#referenceCount > 0) return;
    this.#resizeResponse(0, 0);
    this.free(this.#requestBytes);
    this.#isReleased = true;
  }

  #resizeResponse(responseBytes: number, reservedBytes: number): void {
    if (this.#isReleased) return;
    const before = Math.max(this.#responseBytes, this.#reservedBytes);
    this.#usage.reservations += Math.sign(reservedBytes) - Math.sign(this.#reservedBytes);
    this.#responseBytes = responseBytes;
    this.#reservedBytes = reservedBytes;
    this.#budget.add(this.#usage, Math.max(responseBytes, reservedBytes) - before);
  }
}
