import { newBudget, type Rehearsal, rehearseGrants, rehearseRules, type Target } from "@scopeward/core";
import type { Occasion, Recorder } from "../audit/recorder.ts";
import type { Admission } from "../authn/authenticator.ts";
import { NO_MESSAGES } from "../mcp/request/call.ts";
import type { Metrics } from "../platform/metrics.ts";
import type { RefusalLog } from "../platform/refusal-log.ts";
import type { Limits } from "./rate-limiter.ts";

/** No request waits for these counts, so the memory budget does not bound them. Past so many, a call is not counted. */
const MAX_COUNTS_IN_PROGRESS = 256;

/** Records what the policies in Audit mode would have changed. Nothing here changes an answer, or makes a call wait. */
export class Rehearsals {
  readonly #limits: Limits;
  readonly #metrics: Metrics;
  readonly #log: RefusalLog;
  readonly #recorder: Recorder;
  #countsInProgress = 0;

  constructor(limits: Limits, recorder: Recorder, metrics: Metrics, log: RefusalLog) {
    this.#recorder = recorder;
    this.#limits = limits;
    this.#metrics = metrics;
    this.#log = log;
  }

  ofAllowed(admission: Admission, occasion: Occasion): void {
    const [now, budget] = [new Date(), newBudget()];
    // A count is awaited after the call has ended, and must not keep its body in memory.
    const summary = { ...occasion, call: NO_MESSAGES, toolCalls: [] };
    for (const call of occasion.toolCalls) {
      const all = rehearseRules(admission.access, call, now, budget).filter((one) => one.would !== "Allow");
      const [limits, other] = [
        all.filter(({ would }) => would === "Limit"),
        all.find(({ would }) => would !== "Limit"),
      ];
      const target: Target = { kind: "tool", name: call.tool };
      const record = (rehearsal: Rehearsal | undefined): void => rehearsal && this.#record(summary, target, rehearsal);
      if (limits.length === 0 || this.#countsInProgress >= MAX_COUNTS_IN_PROGRESS) {
        record(other);
        continue;
      }
      this.#countsInProgress++;
      void this.#limits
        .take(admission.caller, limits)
        .then((exceeded) => record(limits.find(({ rule }) => rule === exceeded?.rule) ?? other))
        .finally(() => this.#countsInProgress--);
    }
  }

  ofNotGranted(admission: Admission, occasion: Occasion): void {
    for (const target of occasion.call.messages.flatMap(({ targets }) => targets).slice(0, 100))
      for (const rehearsal of rehearseGrants(admission.access, target)) this.#record(occasion, target, rehearsal);
  }

  #record(occasion: Occasion, target: Target, rehearsal: Rehearsal): void {
    const { subject, clientId } = occasion.bearer?.caller ?? {};
    const { would, policy } = rehearsal;
    const rule = "rule" in rehearsal ? rehearsal.rule.name : "";
    this.#metrics.countRehearsed(policy, rule, would);
    this.#recorder.rehearsed(occasion, target, rehearsal);
    this.#log.write(
      "info",
      { would, policy, rule, subject, clientId, target: target.name.slice(0, 256) },
      "a policy in Audit mode would have changed this call",
    );
  }
}
