import { Refusal } from "../refusal.ts";
import type { MemoryBudget, Shortage, Usage } from "./budget.ts";

/** An open request's two sockets and its objects, as `make bench ARGS=memory` measures them for idle streams. */
const REQUEST_BYTES = 22 * 1024;
/** What a header's name or value takes beside its text. The text is held twice: as it came, and as it is sent on. */
const STRING_BYTES = 24;
/** What is kept of each message, and of each thing that it names, beside their text. */
const [MESSAGE_BYTES, TARGET_BYTES] = [256, 96];
const SMALL_CALL_BYTES = 64 * 1024;

const NO_ROOM: Record<Shortage, string> = {
  subject:
    "This caller's requests in progress take all of its share of the sidecar's memory. Try again when some have ended.",
  total: "Requests in progress take all of the sidecar's memory budget. Try again.",
};

export function overloaded(limit: Shortage): Refusal {
  return new Refusal("overloaded", { message: NO_ROOM[limit], data: { limit } });
}

/** What one request holds of the memory budget, from its authentication until `release`. */
export class RequestMemory {
  readonly #budget: MemoryBudget;
  readonly #usage: Usage;
  #requestBytes = 0;
  #replyBytes = 0;
  #reservedBytes = 0;
  #holders = 1;
  #isReleased = false;

  /** Throws a Refusal unless there is room for the request, and for as much of a body as it declares. */
  constructor(
    budget: MemoryBudget,
    subject: string,
    rawHeaders: readonly string[],
    bodyBytes: number,
    isStream = false,
  ) {
    this.#budget = budget;
    this.#usage = budget.usageOf(subject);
    let bytes = REQUEST_BYTES + bodyBytes;
    for (const text of rawHeaders) bytes += 2 * text.length + STRING_BYTES;
    if (isStream) this.checkRoomForStream(bytes);
    this.take(bytes);
  }

  get subject(): string {
    return this.#usage.subject;
  }

  /** When any reply to this subject was last given room. While that goes on, the others have reason to wait. */
  get lastReservationAt(): number {
    return this.#usage.reservedAt;
  }

  get hasReservation(): boolean {
    return this.#reservedBytes > 0;
  }

  /** Throws a Refusal unless there is room for so many more bytes. */
  take(bytes: number): void {
    if (this.#isReleased) return;
    const isSmallCall = this.#requestBytes + bytes <= SMALL_CALL_BYTES;
    const shortage = this.#budget.shortageFor(this.#usage, bytes, isSmallCall);
    if (shortage) throw overloaded(shortage);
    this.#requestBytes += bytes;
    this.#budget.add(this.#usage, bytes);
  }

  /** Throws a Refusal unless there is room for what is kept of a batch, or of a subscription to many resources. */
  takeFor(messages: readonly { targets: readonly unknown[] }[]): void {
    let targets = 0;
    for (const message of messages) targets += message.targets.length;
    if (messages.length > 1 || targets > 1) this.take(MESSAGE_BYTES * messages.length + TARGET_BYTES * targets);
  }

  giveBack(bytes: number): void {
    if (this.#isReleased) return;
    this.#requestBytes -= bytes;
    this.#budget.add(this.#usage, -bytes);
  }

  /** Throws a Refusal unless the request may stay open for good. Streams leave the end of a share to calls. */
  checkRoomForStream(moreBytes = 0): void {
    const limit = this.#budget.shortageFor(this.#usage, moreBytes);
    if (limit) throw new Refusal("too_many_streams", { data: { limit } });
  }

  /** Counts the part of the reply that is in memory now. Throws a Refusal if it has grown far past the budget. */
  setReplyBytes(bytes: number): void {
    if (bytes === this.#replyBytes) return;
    const hasGrown = bytes > Math.max(this.#replyBytes, this.#reservedBytes);
    this.#resizeReply(bytes, this.#reservedBytes);
    const overrun = hasGrown && this.#budget.overrunBy(this.#usage);
    if (overrun) throw overloaded(overrun);
  }

  /**
   * Takes all the room that buffering the reply could need, or none. Replies that each took a part could all end up
   * waiting for the rest.
   */
  tryToReserve(bytes: number): boolean {
    if (this.#isReleased || !this.#budget.hasRoomToReserve(this.#usage, bytes - this.#replyBytes)) return false;
    this.#usage.reservedAt = performance.now();
    this.#resizeReply(this.#replyBytes, bytes);
    return true;
  }

  endReservation(): void {
    this.#resizeReply(this.#replyBytes, 0);
  }

  hasRoomToSpare(bytes: number): boolean {
    return !this.#isReleased && this.#budget.hasRoomToSpare(this.#usage, bytes);
  }

  /** For work that keeps the body even if the caller hangs up. It needs a `release` of its own. */
  retain(): void {
    this.#holders++;
  }

  /** After the last call, nothing is counted any more. */
  release(): void {
    if (--this.#holders > 0) return;
    this.#resizeReply(0, 0);
    this.giveBack(this.#requestBytes);
    this.#isReleased = true;
  }

  #resizeReply(replyBytes: number, reservedBytes: number): void {
    if (this.#isReleased) return;
    const before = Math.max(this.#replyBytes, this.#reservedBytes);
    this.#usage.reservations += Math.sign(reservedBytes) - Math.sign(this.#reservedBytes);
    this.#replyBytes = replyBytes;
    this.#reservedBytes = reservedBytes;
    this.#budget.add(this.#usage, Math.max(replyBytes, reservedBytes) - before);
  }
}
