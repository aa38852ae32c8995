import type { AuditEventInput } from "@scopeward/core";
import { REFUSALS, type Reason } from "../platform/refusal.ts";
import { TokenBuckets } from "../platform/token-buckets.ts";

const FOLD_MS = 10_000;
const PER_SECOND = 1;
/** Of all callers with no valid token together. */
const UNAUTHENTICATED_BURST = 1000;
/** A caller with a valid token is known, and what it tried is worth keeping one by one for much longer. */
const SUBJECT_BURST = 100_000;
/** Of one token that is revoked or expired, or has lost all its scopes. */
const DEAD_TOKEN_BURST = 100;

/** A folded event has these only where all the events that it stands for agree. */
const VARYING = ["client", "actor", "tokenId", "method", "tool", "rule", "policy", "activity"] as const;

interface Fold {
  event: AuditEventInput;
  count: number;
}

/**
 * Bounds the audit events that refused callers cause. Past an allowance, refusals are folded: each ten seconds, one event
 * for a caller and reason says in `details.count` how many there were.
 */
export class RefusalEvents {
  readonly #record: (event: AuditEventInput) => void;
  readonly #unauthenticated = new TokenBuckets(UNAUTHENTICATED_BURST, PER_SECOND);
  readonly #bySubject = new TokenBuckets(SUBJECT_BURST, PER_SECOND);
  readonly #byDeadToken = new TokenBuckets(DEAD_TOKEN_BURST, 1000 / FOLD_MS);
  readonly #folds = new Map<string, Fold>();
  #timer: NodeJS.Timeout | undefined;

  constructor(record: (event: AuditEventInput) => void) {
    this.#record = record;
  }

  add(event: AuditEventInput): void {
    const { type, subject, tokenId = "", reason } = event;
    const isDeadToken = subject !== undefined && REFUSALS[reason as Reason]?.[0] === 401;
    if (isDeadToken && !this.#byDeadToken.take(tokenId)) {
      // A fold of its own takes from the subject's allowance, since a subject can have any number of tokens.
      const key = `${type} ${reason} token ${tokenId}`;
      if (this.#folds.has(key) || this.#bySubject.take(subject)) {
        this.#fold(key, event);
        return;
      }
    }
    const isAllowed = subject === undefined ? this.#unauthenticated.take("") : this.#bySubject.take(subject);
    if (isAllowed) this.#record(event);
    else this.#fold(`${type} ${reason} subject ${subject}`, event);
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const { event, count } of this.#folds.values())
      this.#record({ ...event, details: { ...event.details, count } });
    this.#folds.clear();
  }

  #fold(key: string, event: AuditEventInput): void {
    const fold = this.#folds.get(key) ?? { event, count: 0 };
    fold.count++;
    this.#folds.set(key, fold);
    for (const field of VARYING) if (fold.event[field] !== event[field]) fold.event[field] = undefined;
    const { details = {} } = fold.event;
    for (const name in details)
      if (JSON.stringify(details[name]) !== JSON.stringify(event.details?.[name])) details[name] = undefined;
    this.#timer ??= setTimeout(() => this.flush(), FOLD_MS).unref();
  }
}
