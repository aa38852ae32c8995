import type { AuditEventInput } from "@scopeward/core";
import { REFUSALS, type Reason } from "../platform/refusal.ts";
import { TokenBuckets } from "../platform/token-buckets.ts";

const AGGREGATE_MS = 10_000;
const PER_SECOND = 1;
/** Shared by all unauthenticated callers. */
const UNAUTHENTICATED_BURST = 1000;
/** Much higher, because an authenticated caller's attempts are worth recording individually. */
const SUBJECT_BURST = 100_000;
/** For each token that is revoked or expired, or has lost all its scopes. */
const INVALID_TOKEN_BURST = 100;

/** An aggregated event keeps one of these fields only if it is the same in all the events that it replaces. */
const VARYING = ["client", "actor", "tokenId", "method", "tool", "rule", "policy", "activity"] as const;

interface Aggregate {
  event: AuditEventInput;
  count: number;
}

/**
 * Rate limits the audit events that refused callers cause. Over the limit, refusals are aggregated: every ten seconds,
 * one event for each caller and reason gives their number in `details.count`.
 */
export class RefusalAggregator {
  readonly #record: (event: AuditEventInput) => void;
  readonly #unauthenticated = new TokenBuckets(UNAUTHENTICATED_BURST, PER_SECOND);
  readonly #bySubject = new TokenBuckets(SUBJECT_BURST, PER_SECOND);
  readonly #byInvalidToken = new TokenBuckets(INVALID_TOKEN_BURST, 1000 / AGGREGATE_MS);
  readonly #aggregates = new Map<string, Aggregate>();
  #timer: NodeJS.Timeout | undefined;

  constructor(record: (event: AuditEventInput) => void) {
    this.#record = record;
  }

  add(event: AuditEventInput): void {
    const { type, subject, tokenId = "", reason } = event;
    const isInvalidToken = subject !== undefined && REFUSALS[reason as Reason]?.[0] === 401;
    if (isInvalidToken && !this.#byInvalidToken.take(tokenId)) {
      // A new aggregate counts against the subject's limit, because a subject can have any number of tokens.
      const key = `${type} ${reason} token ${tokenId}`;
      if (this.#aggregates.has(key) || this.#bySubject.take(subject)) {
        this.aggregate(key, event);
        return;
      }
    }
    const isWithinLimit = subject === undefined ? this.#unauthenticated.take("") : this.#bySubject.take(subject);
    if (isWithinLimit) this.#record(event);
    else this.aggregate(`${type} ${reason} subject ${subject}`, event);
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const { event, count } of this.#aggregates.values())
      this.#record({ ...event, details: { ...event.details, count } });
    this.#aggregates.clear();
  }

  /** Counts the event with others of the same key, whatever the limits. */
  aggregate(key: string, event: AuditEventInput): void {
    const aggregate = this.#aggregates.get(key) ?? { event, count: 0 };
    aggregate.count++;
    this.#aggregates.set(key, aggregate);
    for (const field of VARYING) if (aggregate.event[field] !== event[field]) aggregate.event[field] = undefined;
    const { details = {} } = aggregate.event;
    for (const name in details)
      if (JSON.stringify(details[name]) !== JSON.stringify(event.details?.[name])) details[name] = undefined;
    this.#timer ??= setTimeout(() => this.flush(), AGGREGATE_MS).unref();
  }
}
