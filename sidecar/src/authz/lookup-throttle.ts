import { type Reason, Refusal } from "../platform/refusal.ts";
import { TokenBuckets } from "../platform/token-buckets.ts";

const BURST = 100;
const PER_SECOND = 2;

/**
 * Each of these refusals costs the auth server queries. The refusals are not cached, so a new approval or account applies at
 * once.
 */
const COSTLY: readonly Reason[] = [
  "approval_required",
  "approval_denied",
  "approval_lapsed",
  "too_many_approvals",
  "account_required",
  "unknown_account",
  "account_withheld",
  "provider_unavailable",
];

/** Rate limits approval and account lookups for a subject that retries a refused call in a loop. */
export class LookupThrottle {
  readonly #buckets = new TokenBuckets(BURST, PER_SECOND);

  /** Throws a Refusal if the subject must wait before another lookup. */
  check(subject: string): void {
    if (!this.#buckets.has(subject)) throw new Refusal("too_many_refusals", { data: { retryAfterSeconds: 1 } });
  }

  noteFailure(subject: string, error: unknown): void {
    if (error instanceof Refusal && COSTLY.includes(error.reason)) this.#buckets.take(subject);
  }
}
