import { type Reason, Refusal } from "../platform/refusal.ts";
import { TokenBuckets } from "../platform/token-buckets.ts";

const BURST = 100;
const PER_SECOND = 2;

/** Each of these has cost the auth server queries. They are not cached, so that a new approval or link counts at once. */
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

/** Stops a subject that is refused in a loop from having the auth server look up an approval or an account each time. */
export class LookupThrottle {
  readonly #allowances = new TokenBuckets(BURST, PER_SECOND);

  /** Throws a Refusal if the subject must wait before another lookup. */
  check(subject: string): void {
    if (!this.#allowances.has(subject)) throw new Refusal("too_many_refusals", { data: { retryAfterSeconds: 1 } });
  }

  noteFailure(subject: string, error: unknown): void {
    if (error instanceof Refusal && COSTLY.includes(error.reason)) this.#allowances.take(subject);
  }
}
