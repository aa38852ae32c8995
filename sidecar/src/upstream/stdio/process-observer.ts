import type { AuditEventInput, Logger } from "@scopeward/core";
import type { Metrics } from "../../platform/metrics.ts";
import type { RefusalLog } from "../../platform/refusal-log.ts";
import type { AssignedProcess } from "./routing/assigned-process.ts";
import type { ProcessObserver } from "./routing/process-pool.ts";
import { reasonOf } from "./routing/stop-reasons.ts";

export interface ObserverDependencies {
  audit(event: AuditEventInput): void;
  metrics: Metrics;
  log: Logger;
  refusalLog: RefusalLog;
}

/** Records each caller's processes in the log and the audit log, and counts every process that ends. */
export function observeProcesses({ audit, metrics, log, refusalLog }: ObserverDependencies): ProcessObserver {
  return {
    onStarted: (assigned) => {
      log.info({ pid: assigned.process.pid, subject: assigned.assignment.subject || undefined }, "started a process");
      if (assigned.token) audit(eventOf("sidecar.process_started", assigned));
    },
    onEnded: (assigned, cause) => {
      const { process, assignment, token } = assigned;
      const reason = reasonOf(cause);
      const fields = { reason, pid: process.pid, subject: assignment.subject || undefined, cause: cause.details.cause };
      metrics.countProcessEnd(reason);
      refusalLog.write(cause.reason === "process_stopped" ? "info" : "warn", fields, cause.message);
      if (token && process.pid !== undefined) audit({ ...eventOf("sidecar.process_ended", assigned), reason });
    },
  };
}

function eventOf(type: AuditEventInput["type"], { assignment, process, token }: AssignedProcess): AuditEventInput {
  const caller = assignment.sharedBy === "Pod" ? undefined : token?.caller;
  return {
    time: Date.now(),
    type,
    subject: caller?.subject,
    username: caller?.person?.username,
    client: caller?.clientId,
    details: { pid: process.pid, processPer: assignment.sharedBy, account: assignment.credential?.account },
  };
}
