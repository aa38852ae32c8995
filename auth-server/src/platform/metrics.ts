import { Counter, Gauge, Histogram, type Registry } from "prom-client";
import { ANOMALY_KINDS } from "./anomaly-kinds.ts";

export class Metrics {
  readonly requestSeconds: Histogram<"route" | "status">;
  readonly refusals: Counter<"route" | "error">;
  readonly tokensIssued: Counter<"grant_type">;
  readonly tokensRevoked: Counter;
  readonly signIns: Counter<"provider" | "outcome">;
  readonly anomalies: Counter<"kind">;
  readonly approvals: Counter<"event">;
  readonly accountRefreshes: Counter<"outcome">;
  readonly feeds: Gauge;
  readonly eventsStored: Counter;
  readonly appendSeconds: Histogram<"result">;
  readonly rewinds: Counter;
  readonly auditLogBytes: Gauge;
  readonly webhookAttempts: Counter<"webhook" | "outcome">;
  readonly jobRuns: Counter<"task" | "result">;
  /** Called at each scrape. */
  dependencies: () => Promise<Record<string, boolean>> = async () => ({});

  constructor(registry: Registry) {
    const registers = [registry];
    this.requestSeconds = new Histogram({
      name: "scopeward_auth_request_duration_seconds",
      help: "Time taken to answer a request.",
      labelNames: ["route", "status"],
      buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5],
      registers,
    });
    this.refusals = new Counter({
      name: "scopeward_auth_refusals_total",
      help: "Requests that were refused, by OAuth error code.",
      labelNames: ["route", "error"],
      registers,
    });
    this.tokensIssued = new Counter({
      name: "scopeward_auth_tokens_issued_total",
      help: "Access tokens issued.",
      labelNames: ["grant_type"],
      registers,
    });
    this.tokensRevoked = new Counter({
      name: "scopeward_auth_tokens_revoked_total",
      help: "Tokens revoked by their clients.",
      registers,
    });
    this.signIns = new Counter({
      name: "scopeward_auth_sign_ins_total",
      help: "Attempts to sign in, by whether they succeeded.",
      labelNames: ["provider", "outcome"],
      registers,
    });
    this.anomalies = new Counter({
      name: "scopeward_auth_anomalies_total",
      help: "Anomalies that were raised.",
      labelNames: ["kind"],
      registers,
    });
    this.approvals = new Counter({
      name: "scopeward_auth_approvals_total",
      help: "Approvals that were requested, and people's answers to them.",
      labelNames: ["event"],
      registers,
    });
    this.accountRefreshes = new Counter({
      name: "scopeward_auth_account_refreshes_total",
      help: "Refreshes of linked accounts: `refreshed`, `failed` for now, or `dead` until it is linked again.",
      labelNames: ["outcome"],
      registers,
    });
    for (const outcome of ["refreshed", "failed", "dead"]) this.accountRefreshes.inc({ outcome }, 0);
    this.feeds = new Gauge({
      name: "scopeward_auth_feeds",
      help: "Sidecars that follow this replica's feed.",
      registers,
    });
    this.eventsStored = new Counter({
      name: "scopeward_auth_audit_events_total",
      help: "Events added to the audit log.",
      registers,
    });
    this.appendSeconds = new Histogram({
      name: "scopeward_auth_audit_append_duration_seconds",
      help: "Time taken to add a batch to the audit log, by whether the result was `ok` or `error`.",
      labelNames: ["result"],
      buckets: [0.005, 0.025, 0.1, 0.5, 2.5],
      registers,
    });
    this.rewinds = new Counter({
      name: "scopeward_auth_audit_rewinds_total",
      help: "Times that a chain of the audit log was found shorter than before.",
      registers,
    });
    this.auditLogBytes = new Gauge({
      name: "scopeward_auth_audit_bytes",
      help: "The size of the audit log in Postgres, with its indexes. Every replica reports the same value.",
      registers,
    });
    this.webhookAttempts = new Counter({
      name: "scopeward_auth_webhook_attempts_total",
      help: "Attempts to deliver a webhook: `delivered`, `retrying`, or `failed` for the last one.",
      labelNames: ["webhook", "outcome"],
      registers,
    });
    this.jobRuns = new Counter({
      name: "scopeward_auth_job_runs_total",
      help: "Runs of the background jobs, by whether the result was `ok` or `error`.",
      labelNames: ["task", "result"],
      registers,
    });
    const dependencies: Gauge<"dependency"> = new Gauge({
      name: "scopeward_auth_dependency_up",
      help: "1 while `db`, or `redis` where there is one, answers this replica.",
      labelNames: ["dependency"],
      registers,
      collect: async () => {
        for (const [dependency, isUp] of Object.entries(await this.dependencies()))
          dependencies.set({ dependency }, Number(isUp));
      },
    });
    // Start each series at zero, so that its first event shows as an increase.
    for (const kind of ANOMALY_KINDS) this.anomalies.inc({ kind }, 0);
    for (const result of ["ok", "error"]) this.appendSeconds.zero({ result });
  }
}
