import { OAuthError } from "../errors.ts";

/** An error with `Retry-After`: 429 if the caller has exceeded its own limit, and 503 if the replica is at capacity. */
export class RetryLater extends OAuthError {
  readonly seconds: number;

  constructor(code: "too_many_requests" | "temporarily_unavailable", reason: string, seconds = 1) {
    super(code, `${reason} Try again in ${seconds} s.`);
    this.seconds = seconds;
  }
}
