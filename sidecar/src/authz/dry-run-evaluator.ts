import { type DryRunResult, dryRunGrants, dryRunRules, newBudget, type Target } from "@scopeward/core";
import type { AuditRecorder, RequestInfo } from "../audit/recorder.ts";
import type { AuthContext } from "../authn/authenticator.ts";
import { NO_MESSAGES } from "../mcp/request/call.ts";
import type { Metrics } from "../platform/metrics.ts";
import type { RefusalLog } from "../platform/refusal-log.ts";
import type { RateLimiter } from "./rate-limiter.ts";

/** No request waits for these counts, so the memory budget does not bound them. Past so many, a call is not counted. */
const MAX_COUNTS_IN_PROGRESS = 256;

/** Records what the policies in Audit mode would have changed. Nothing here changes an answer, or makes a call wait. */
export class DryRunEvaluator {
  readonly #limits: RateLimiter;
  readonly #metrics: Metrics;
  readonly #log: RefusalLog;
  readonly #recorder: AuditRecorder;
  #countsInProgress = 0;

  constructor(limits: RateLimiter, recorder: AuditRecorder, metrics: Metrics, log: RefusalLog) {
    this.#recorder = recorder;
    this.#limits = limits;
    this.#metrics = metrics;
    this.#log = log;
  }

  ofAllowed(auth: AuthContext, info: RequestInfo): void {
    const [now, budget] = [new Date(), newBudget()];
    // A count is awaited after the call has ended, and must not keep its body in memory.
    const summary = { ...info, call: NO_MESSAGES, toolCalls: [] };
    for (const call of info.toolCalls) {
      const all = dryRunRules(auth.access, call, now, budget).filter((one) => one.would !== "Allow");
      const [limits, other] = [
        all.filter(({ would }) => would === "Limit"),
        all.find(({ would }) => would !== "Limit"),
      ];
      const target: Target = { kind: "tool", name: call.tool };
      const record = (result: DryRunResult | undefined): void => result && this.#record(summary, target, result);
      if (limits.length === 0 || this.#countsInProgress >= MAX_COUNTS_IN_PROGRESS) {
        record(other);
        continue;
      }
      this.#countsInProgress++;
      void this.#limits
        .take(auth.caller, limits)
        .then((exceeded) => record(limits.find(({ rule }) => rule === exceeded?.rule) ?? other))
        .finally(() => this.#countsInProgress--);
    }
  }

  ofNotGranted(auth: AuthContext, info: RequestInfo): void {
    for (const target of info.call.messages.flatMap(({ targets }) => targets).slice(0, 100))
      for (const result of dryRunGrants(auth.access, target)) this.#record(info, target, result);
  }

  #record(info: RequestInfo, target: Target, result: DryRunResult): void {
    const { subject, clientId } = info.token?.caller ?? {};
    const { would, policy } = result;
    const rule = "rule" in result ? result.rule.name : "";
    this.#metrics.countDryRun(policy, rule, would);
    this.#recorder.dryRun(info, target, result);
    this.#log.write(
      "info",
      { would, policy, rule, subject, clientId, target: target.name.slice(0, 256) },
      "a policy in Audit mode would have changed this call",
    );
  }
}
