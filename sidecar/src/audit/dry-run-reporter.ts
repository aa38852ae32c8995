import type { DryRunListener } from "../authz/dry-run-evaluator.ts";
import type { Metrics } from "../platform/metrics.ts";
import type { RefusalLog } from "../platform/refusal-log.ts";
import type { AuditRecorder } from "./recorder.ts";

/** Writes each result of a policy in Audit mode to the metrics, the audit log and the sidecar's log. */
export function dryRunReporter(metrics: Metrics, recorder: AuditRecorder, log: RefusalLog): DryRunListener {
  return (info, target, result) => {
    const { subject, clientId } = info.token?.caller ?? {};
    const { would, policy } = result;
    const rule = "rule" in result ? result.rule.name : "";
    metrics.countDryRun(policy, rule, would);
    recorder.dryRun(info, target, result);
    log.write(
      "info",
      { would, policy, rule, subject, clientId, target: target.name.slice(0, 256) },
      "a policy in Audit mode would have changed this call",
    );
  };
}
