import { Counter, Gauge, Histogram, type Registry } from "prom-client";

export class Metrics {
  readonly requestSeconds: Histogram<"route" | "status">;
  readonly refusals: Counter<"route" | "error">;
  readonly tokensIssued: Counter<"grant_type">;
  readonly tokensRevoked: Counter;
  readonly signIns: Counter<"provider" | "outcome">;
  readonly anomalies: Counter<"kind">;
  readonly approvals: Counter<"event">;
  readonly feeds: Gauge;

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
      help: "Replayed codes and refresh tokens.",
      labelNames: ["kind"],
      registers,
    });
    this.approvals = new Counter({
      name: "scopeward_auth_approvals_total",
      help: "Approvals that were requested, and people's answers to them.",
      labelNames: ["event"],
      registers,
    });
    this.feeds = new Gauge({
      name: "scopeward_auth_feeds",
      help: "Sidecars that follow this replica's feed.",
      registers,
    });
  }
}
