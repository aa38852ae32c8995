import { MAX_BUFFERED_RESPONSE_BYTES, MIB } from "./limits.ts";

/** Which limit is exceeded: the subject's own share, or the budget of the whole sidecar. */
export type MemoryLimit = "subject" | "total";

/**
 * This much of a subject's share is reserved for small calls, so that it can still cancel or list when the rest is in
 * use.
 */
const SMALL_CALLS_BYTES = MIB;

/** The fuller the budget, the less one subject may use. So the last of it always goes to subjects that use little. */
const TIERS = [
  { totalUpTo: 3 / 4, subjectUpTo: 1 / 2 },
  { totalUpTo: 15 / 16, subjectUpTo: 1 / 16 },
  { totalUpTo: 1, subjectUpTo: 1 / 256 },
];

/** The memory that one subject's requests use. */
export interface Usage {
  readonly subject: string;
  bytes: number;
  /** How many of its responses have a reservation, and when the last one was granted. */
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

  /** Whether no other subject has had a request since `removeUnusedSubjects` last ran. */
  isOnlySubject(subject: string): boolean {
    return this.#bySubject.size === Number(this.#bySubject.has(subject));
  }

  /** Call this on a timer. Removing a subject with its last request would churn the map on every call. */
  removeUnusedSubjects(): void {
    for (const { subject, bytes } of this.#bySubject.values()) if (bytes === 0) this.#bySubject.delete(subject);
  }

  /** `bytes` may be negative. Nothing is checked. */
  add(usage: Usage, bytes: number): void {
    usage.bytes += bytes;
    this.usedBytes += bytes;
  }

  /** The limit that this many more bytes would exceed, if any. */
  limitExceededBy(usage: Usage, bytes: number, isSmallCall = false): MemoryLimit | undefined {
    const limit = this.limitBytes;
    const own = usage.bytes + bytes;
    const total = this.usedBytes + bytes;
    if (own > limit / 2 - (isSmallCall ? 0 : SMALL_CALLS_BYTES)) return "subject";
    for (const { totalUpTo, subjectUpTo } of TIERS)
      if (total <= totalUpTo * limit && own <= subjectUpTo * limit) return undefined;
    return "total";
  }

  /**
   * Whether a response may reserve memory for buffering. A subject's first reservation may exceed its share, to avoid
   * deadlock: the share can be full of waiting responses, and one of them must finish before any memory is freed.
   */
  canReserve(usage: Usage, bytes: number): boolean {
    if (usage.reservations === 0) return this.usedBytes + bytes <= (15 / 16) * this.limitBytes;
    return usage.bytes + bytes <= this.limitBytes / 3 && this.limitExceededBy(usage, bytes) === undefined;
  }

  /** Optional buffering has lower limits, which leave most of the budget for required buffering. */
  allowsOptionalBuffering(usage: Usage, bytes: number): boolean {
    return usage.bytes + bytes <= this.limitBytes / 5 && this.usedBytes + bytes <= this.limitBytes / 2;
  }

  /**
   * Bytes that a server has already sent cannot be refused, so usage can exceed the budget. Over this hard limit, the
   * response that brought them is ended.
   */
  hardLimitExceededBy(usage: Usage): MemoryLimit | undefined {
    if (usage.bytes > this.limitBytes / 2 + MAX_BUFFERED_RESPONSE_BYTES + SMALL_CALLS_BYTES) return "subject";
    return this.usedBytes > this.limitBytes && usage.bytes > this.limitBytes / 256 ? "total" : undefined;
  }
}
