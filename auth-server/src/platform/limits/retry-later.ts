import { OAuthError } from "../errors.ts";

/** A refusal with a `Retry-After`: 429 where the caller is past its own limit, and 503 where the replica is full. */
export class RetryLater extends OAuthError {
  readonly seconds: number;

  constructor(code: "too_many_requests" | "temporarily_unavailable", reason: string, seconds = 1) {
    super(code, `${reason} Try again in ${seconds} s.`);
    this.seconds = seconds;
  }
}
