import { MAX_BUFFERED_REPLY_BYTES, MIB } from "./limits.ts";

/** Which limit there is no room under: the subject's own share, or the budget of the whole sidecar. */
export type Shortage = "subject" | "total";

/** The end of a subject's share is kept for small calls, so that it can still cancel or list when it holds the rest. */
const SMALL_CALLS_BYTES = MIB;

/** The fuller the budget, the less one subject may hold. So the last of it always goes to those who use little. */
const TIERS = [
  { totalUpTo: 3 / 4, subjectUpTo: 1 / 2 },
  { totalUpTo: 15 / 16, subjectUpTo: 1 / 16 },
  { totalUpTo: 1, subjectUpTo: 1 / 256 },
];

/** What one subject's requests hold. */
export interface Usage {
  readonly subject: string;
  bytes: number;
  /** How many of its replies have room reserved, and when the last one got it. */
  reservations: number;
  reservedAt: number;
}

/** Counts the memory of requests in progress, for each subject and in total. Each request counts through a `RequestMemory`. */
export class MemoryBudget {
  limitBytes: number;
  usedBytes = 0;
  readonly #bySubject = new Map<string, Usage>();

  constructor(limitBytes: number) {
    this.limitBytes = limitBytes;
  }

  usageOf(subject: string): Usage {
    let usage = this.#bySubject.get(subject);
    if (!usage) {
      usage = { subject, bytes: 0, reservations: 0, reservedAt: 0 };
      this.#bySubject.set(subject, usage);
    }
    return usage;
  }

  /** Whether no other subject has had a request since the idle ones were last forgotten. */
  isAlone(subject: string): boolean {
    return this.#bySubject.size === Number(this.#bySubject.has(subject));
  }

  /** Call this on a timer. Removing a subject with its last request would churn the map on every call. */
  forgetIdleSubjects(): void {
    for (const { subject, bytes } of this.#bySubject.values()) if (bytes === 0) this.#bySubject.delete(subject);
  }

  /** `bytes` may be negative. Nothing is checked. */
  add(usage: Usage, bytes: number): void {
    usage.bytes += bytes;
    this.usedBytes += bytes;
  }

  /** Undefined if the subject may take so many more bytes. */
  shortageFor(usage: Usage, bytes: number, isSmallCall = false): Shortage | undefined {
    const limit = this.limitBytes;
    const own = usage.bytes + bytes;
    const total = this.usedBytes + bytes;
    if (own > limit / 2 - (isSmallCall ? 0 : SMALL_CALLS_BYTES)) return "subject";
    for (const { totalUpTo, subjectUpTo } of TIERS)
      if (total <= totalUpTo * limit && own <= subjectUpTo * limit) return undefined;
    return "total";
  }

  /**
   * Room to buffer a reply. A subject's first reservation may go past its share: the share can be full of replies that
   * wait for room, and one of them must finish before any is freed.
   */
  hasRoomToReserve(usage: Usage, bytes: number): boolean {
    if (usage.reservations === 0) return this.usedBytes + bytes <= (15 / 16) * this.limitBytes;
    return usage.bytes + bytes <= this.limitBytes / 3 && this.shortageFor(usage, bytes) === undefined;
  }

  /** For buffering that can be done without. It leaves most of the budget to what cannot. */
  hasRoomToSpare(usage: Usage, bytes: number): boolean {
    return usage.bytes + bytes <= this.limitBytes / 5 && this.usedBytes + bytes <= this.limitBytes / 2;
  }

  /** Bytes that a server has already sent cannot be refused. Past this point, the reply that brought them is ended. */
  overrunBy(usage: Usage): Shortage | undefined {
    if (usage.bytes > this.limitBytes / 2 + MAX_BUFFERED_REPLY_BYTES + SMALL_CALLS_BYTES) return "subject";
    return this.usedBytes > this.limitBytes && usage.bytes > this.limitBytes / 256 ? "total" : undefined;
  }
}
