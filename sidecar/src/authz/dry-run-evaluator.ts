import { type DryRun, type DryRunResult, dryRun, type Evaluation, type Target } from "@scopeward/core";
import type { AuthContext } from "../authn/authenticator.ts";
import type { RequestInfo } from "../authn/request-info.ts";
import { targetsOf } from "./check-policy.ts";
import type { RateLimiter } from "./rate-limiter.ts";

/** No request waits for these counts, so the memory budget does not bound them. Past so many, a call is not counted. */
const MAX_COUNTS_IN_PROGRESS = 256;

export type DryRunListener = (info: RequestInfo, target: Target, result: DryRunResult) => void;

/** Reports what the policies in Audit mode would have changed. It never changes an answer, or makes a call wait. */
export class DryRunEvaluator {
  readonly #rateLimiter: RateLimiter;
  readonly #onResult: DryRunListener;
  #countsInProgress = 0;

  constructor(rateLimiter: RateLimiter, onResult: DryRunListener) {
    this.#rateLimiter = rateLimiter;
    this.#onResult = onResult;
  }

  run(auth: AuthContext, evaluation: Evaluation, info: RequestInfo): void {
    if (!auth.access.policy.withAuditMode) return;
    const { request, requestId, resource, token, call, toolCalls = [] } = info;
    // A count can finish after the call has ended, and must not keep its body in memory.
    const withoutBody = { request, requestId, resource, token };
    for (const one of dryRun(auth.access, evaluation, targetsOf(call?.messages ?? []), toolCalls, new Date()))
      this.#report(auth, withoutBody, one);
  }

  /** Reports at most one result. A Limit rule is reported only if the call would have exceeded it. */
  #report({ caller }: AuthContext, info: RequestInfo, { target, results }: DryRun): void {
    const limits = results.filter((result) => result.would !== "Allow").filter(({ would }) => would === "Limit");
    const other = results.find(({ would }) => would !== "Limit");
    const report = (result: DryRunResult | undefined): void => result && this.#onResult(info, target, result);
    if (limits.length === 0 || this.#countsInProgress >= MAX_COUNTS_IN_PROGRESS) {
      report(other);
      return;
    }
    this.#countsInProgress++;
    void this.#rateLimiter
      .take(caller, limits)
      .then((exceeded) => report(limits.find(({ rule }) => rule === exceeded?.rule) ?? other))
      .finally(() => this.#countsInProgress--);
  }
}
