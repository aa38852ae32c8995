import type { Reason } from "../../sidecar/src/platform/refusal.ts";

interface Alert {
  /** `critical` is worth waking someone. */
  severity: "critical" | "warning";
  expr: string;
  for?: string;
  summary: string;
  description: string;
}

const anyOf = (...reasons: Reason[]): string => `reason=~"${reasons.join("|")}"`;

const UPSTREAM_FAULTS = anyOf(
  "upstream_unavailable",
  "upstream_failed",
  "upstream_misconfigured",
  "upstream_not_allowed",
  "upstream_tls_failed",
  "upstream_credential_rejected",
  "upstream_forbidden",
  "unfilterable_reply",
  "list_too_large",
);
const OWN_FAULTS = anyOf(
  "internal_error",
  "overloaded",
  "auth_server_unavailable",
  "account_withheld",
  "upstream_secrets_withheld",
  "upstream_secrets_invalid",
  "pin_unverified",
  "policy_broken",
);

const DATABASE_IS_DOWN = 'max(scopeward_auth_dependency_up{dependency="db"}) == 0';
const REQUESTS = "scopeward_auth_request_duration_seconds_count";
const APPENDS = "scopeward_auth_audit_append_duration_seconds_count";

/**
 * Fires on a failure ratio over five minutes, with a minimum count so that one caller's retries do not look like an
 * outage.
 */
function failureRatio(by: string, failures: string, all: string, share: number, atLeast: number): string {
  const count = (counter: string): string => `sum${by && ` by (${by}) `}(increase(${counter}[5m]))`;
  return `${count(failures)}\n  / ${count(all)} > ${share}\nand ${count(failures)} >= ${atLeast}`;
}

/** Suppresses an alert while Postgres is down, which has its own alert. */
function unlessDatabaseIsDown(expr: string): string {
  return `${expr}\nunless on () ${DATABASE_IS_DOWN}`;
}

/**
 * Fires if a counter rose recently. `increase` misses what a process counted before its first scrape, so any count in a
 * recently started process fires too.
 */
function increasedRecently(by: string, counter: string, minutes: number): string {
  const startedRecently = `time() - process_start_time_seconds{scopeward_component!=""} < ${minutes * 60}`;
  return [
    `sum${by && ` by (${by}) `}(`,
    `  increase(${counter}[${minutes}m]) > 0`,
    `  or (${counter} > 0 and on (namespace, pod) ${startedRecently})`,
    ")",
  ].join("\n");
}

const PROCESSES: Record<string, Alert> = {
  AuthServerDown: {
    severity: "critical",
    expr: 'absent(up{scopeward_component="auth"} == 1)',
    for: "2m",
    summary: "No auth server is running.",
    description: "No token is issued, and sidecars refuse every call once their policy is stale.",
  },
  OperatorDown: {
    severity: "critical",
    expr: 'absent(up{scopeward_component="operator"} == 1)',
    for: "5m",
    summary: "No operator is running.",
    description: "Labelled pods cannot be created, and changes to resources have no effect.",
  },
  ReplicaDown: {
    severity: "warning",
    expr: 'up{scopeward_component=~"auth|operator"} == 0\nand on (scopeward_component) up{scopeward_component!=""} == 1',
    for: "10m",
    summary: "A replica of the auth server or the operator is down.",
    description: "{{ $labels.pod }} cannot be scraped. Another replica does its work.",
  },
  Restarting: {
    severity: "warning",
    expr: 'max by (namespace, pod) (changes(process_start_time_seconds{scopeward_component!=""}[30m])) >= 3',
    summary: "A Scopeward process keeps restarting.",
    description:
      "Scopeward has restarted {{ $value }} times in 30 minutes in {{ $labels.namespace }}/{{ $labels.pod }}.",
  },
};

const SIDECARS: Record<string, Alert> = {
  ServerUnavailable: {
    severity: "critical",
    expr: "max by (server) (scopeward_sidecar_ready) == 0",
    for: "2m",
    summary: "A server's sidecars refuse every call.",
    description: "No sidecar of {{ $labels.server }} has an up-to-date policy.",
  },
  SidecarNotReady: {
    severity: "warning",
    expr: "count by (server) (scopeward_sidecar_ready == 0)\nand max by (server) (scopeward_sidecar_ready) == 1",
    for: "10m",
    summary: "Some of a server's sidecars are not ready.",
    description:
      "{{ $value }} of the sidecars of {{ $labels.server }} have no up-to-date policy. The rest take its calls.",
  },
  SidecarDown: {
    severity: "warning",
    expr: 'count by (server) (up{scopeward_component="sidecar"} == 0)',
    for: "10m",
    summary: "A sidecar cannot be scraped.",
    description: "{{ $value }} of the sidecars of {{ $labels.server }} do not answer Prometheus.",
  },
  SidecarsNotScraped: {
    severity: "warning",
    expr: 'sum(scopeward_auth_feeds) > 0\nunless on () up{scopeward_component="sidecar"}',
    for: "30m",
    summary: "Prometheus knows of no sidecar.",
    description: "{{ $value }} sidecars follow the feed, and no alert about them can fire.",
  },
  FeedStale: {
    severity: "warning",
    expr: "max by (server) (scopeward_sidecar_feed_silence_seconds and scopeward_sidecar_ready == 1) > 60",
    for: "1m",
    summary: "A sidecar has lost the feed.",
    description:
      "A sidecar of {{ $labels.server }} has had no heartbeat for {{ $value | humanizeDuration }}. It misses revocations, and will soon refuse every call.",
  },
  PolicyDiverged: {
    severity: "warning",
    expr: "count by (server) (count by (server, version) (scopeward_sidecar_policy_info)) > 1",
    for: "5m",
    summary: "A server's sidecars run different policies.",
    description: "{{ $labels.server }} has {{ $value }} versions of its policy in force.",
  },
  UpstreamFailing: {
    severity: "warning",
    expr: failureRatio(
      "server",
      `scopeward_sidecar_interrupted_total{${UPSTREAM_FAULTS}}`,
      'scopeward_sidecar_requests_total{decision="allowed"}',
      0.1,
      5,
    ),
    for: "10m",
    summary: "An MCP server fails behind its sidecar.",
    description: "{{ $labels.server }} fails {{ $value | humanizePercentage }} of the requests that are allowed.",
  },
  StdioProcessesFailing: {
    severity: "warning",
    expr: 'sum by (server, reason) (increase(scopeward_sidecar_process_ends_total{reason=~"process_.+"}[5m])) >= 3',
    for: "10m",
    summary: "The processes of a stdio server keep failing.",
    description: "The processes of {{ $labels.server }} keep ending with {{ $labels.reason }}.",
  },
  StdioProcessLimit: {
    severity: "warning",
    // A full pod is normal, since idle processes make room for new ones. Only refusals are a problem.
    expr: `sum by (server) (increase(scopeward_sidecar_interrupted_total{${anyOf("too_many_processes")}}[5m])) >= 3`,
    for: "10m",
    summary: "A stdio server refuses callers at its limit of processes.",
    description: "The pods of {{ $labels.server }} have upstream.maxProcesses processes, and refuse new sessions.",
  },
  SidecarErrors: {
    severity: "warning",
    expr: `sum by (server, reason) (increase(scopeward_sidecar_requests_total{${OWN_FAULTS}}[5m])) >= 5`,
    for: "10m",
    summary: "A sidecar refuses calls through no fault of the caller.",
    description: "The sidecars of {{ $labels.server }} keep answering {{ $labels.reason }}.",
  },
};

const AUTH_SERVER: Record<string, Alert> = {
  DatabaseDown: {
    severity: "critical",
    expr: DATABASE_IS_DOWN,
    for: "2m",
    summary: "No auth server can use Postgres.",
    description: "No token is issued, and sidecars refuse every call once their policy is stale.",
  },
  RedisDown: {
    severity: "warning",
    expr: 'max(scopeward_auth_dependency_up{dependency="redis"}) == 0',
    for: "5m",
    summary: "No auth server can use Redis.",
    description: "Each replica counts limits, and remembers used assertions and proofs, by itself.",
  },
  ReplicaCutOff: {
    severity: "warning",
    expr: "scopeward_auth_dependency_up == 0\nand on (dependency) scopeward_auth_dependency_up == 1",
    for: "10m",
    summary: "One auth server cannot reach a store that others can.",
    description: "{{ $labels.pod }} gets no answer from {{ $labels.dependency }}.",
  },
  TokensFailing: {
    severity: "critical",
    expr: unlessDatabaseIsDown(
      failureRatio("", `${REQUESTS}{route="/token",status=~"5.."}`, `${REQUESTS}{route="/token"}`, 0.5, 10),
    ),
    for: "5m",
    summary: "Most requests for a token fail.",
    description: "{{ $value | humanizePercentage }} of the answers at /token are 5xx.",
  },
  AuthServerErrors: {
    severity: "warning",
    expr: unlessDatabaseIsDown(failureRatio("route", `${REQUESTS}{route!="/health",status=~"5.."}`, REQUESTS, 0.05, 5)),
    for: "10m",
    summary: "The auth server fails requests.",
    description: "{{ $value | humanizePercentage }} of the answers at {{ $labels.route }} are 5xx.",
  },
  TokensSlow: {
    severity: "warning",
    expr: [
      'histogram_quantile(0.9, sum by (le) (rate(scopeward_auth_request_duration_seconds_bucket{route="/token"}[5m]))) > 1',
      `and sum(increase(${REQUESTS}{route="/token"}[5m])) >= 10`,
    ].join("\n"),
    for: "15m",
    summary: "Tokens are slow to issue.",
    description: "One request in ten at /token takes {{ $value | humanizeDuration }} or more.",
  },
  SignInsFailing: {
    severity: "warning",
    expr: failureRatio(
      "provider",
      'scopeward_auth_sign_ins_total{outcome="failed"}',
      "scopeward_auth_sign_ins_total",
      0.5,
      3,
    ),
    for: "5m",
    summary: "People cannot sign in through a provider.",
    description: "{{ $value | humanizePercentage }} of the sign-ins through {{ $labels.provider }} fail.",
  },
  JobFailing: {
    severity: "warning",
    expr: unlessDatabaseIsDown(
      [
        'sum by (task) (increase(scopeward_auth_job_runs_total{result="error"}[15m])) > 0',
        'unless sum by (task) (increase(scopeward_auth_job_runs_total{result="ok"}[15m])) > 0',
      ].join("\n"),
    ),
    for: "5m",
    summary: "A background job keeps failing.",
    description: "Every run of {{ $labels.task }} in the last 15 minutes has failed.",
  },
};

const AUDIT: Record<string, Alert> = {
  AuditTrailRewound: {
    severity: "critical",
    expr: increasedRecently("", "scopeward_auth_audit_rewinds_total", 60),
    summary: "The newest part of the audit log is missing.",
    description: "Postgres was restored, or the audit log was tampered with. Run scopeward audit verify.",
  },
  AuditEventsLogged: {
    severity: "critical",
    expr: increasedRecently("server", 'scopeward_sidecar_audit_events_total{outcome="logged"}', 15),
    summary: "Audit events are missing from the audit log.",
    description: "A sidecar of {{ $labels.server }} wrote events to its log, which has the only copy. Save it.",
  },
  AuditBufferFilling: {
    severity: "warning",
    expr: "max by (server) (scopeward_sidecar_audit_buffer_ratio) > 0.5",
    for: "2m",
    summary: "A sidecar cannot deliver its audit events.",
    description: "The buffer of a sidecar of {{ $labels.server }} is {{ $value | humanizePercentage }} full.",
  },
  AuditAppendsFailing: {
    severity: "critical",
    expr: unlessDatabaseIsDown(failureRatio("", `${APPENDS}{result="error"}`, APPENDS, 0.5, 3)),
    for: "5m",
    summary: "The audit log cannot be written.",
    description: "{{ $value | humanizePercentage }} of the appends fail, although Postgres answers.",
  },
  WebhookFailed: {
    severity: "warning",
    expr: increasedRecently("webhook", 'scopeward_auth_webhook_attempts_total{outcome="failed"}', 60),
    summary: "A webhook delivery has failed permanently.",
    description: "The last attempt at a delivery to {{ $labels.webhook }} failed. Redeliver it at /admin/webhooks.",
  },
  AnomalyRaised: {
    severity: "warning",
    expr: increasedRecently("kind", "scopeward_auth_anomalies_total", 15),
    summary: "An anomaly was raised.",
    description: "Its kind is {{ $labels.kind }}, and /admin/anomalies has the evidence.",
  },
};

const OPERATOR: Record<string, Alert> = {
  NoLeader: {
    severity: "critical",
    expr: "max(scopeward_operator_leader) == 0",
    for: "5m",
    summary: "No operator replica is the leader.",
    description: "Changes to resources have no effect: a removed grant or a deleted client goes on working.",
  },
  OperatorDegraded: {
    severity: "warning",
    expr: 'max by (part) (scopeward_operator_failing{part!="leader"}) == 1',
    for: "5m",
    summary: "A part of the operator is failing.",
    description: "The operator's /health names {{ $labels.part }}.",
  },
  ReconcileErrors: {
    severity: "warning",
    expr: unlessDatabaseIsDown(
      'sum by (kind) (increase(scopeward_operator_reconcile_duration_seconds_count{result="error"}[5m])) >= 5',
    ),
    for: "15m",
    summary: "The operator keeps failing to reconcile.",
    description: "A change to some {{ $labels.kind }} may not be in force.",
  },
  ResourcesNotReady: {
    severity: "warning",
    expr: 'max by (kind) (scopeward_operator_resources{ready="false"}) > 0',
    for: "15m",
    summary: "Resources are not Ready.",
    description: "{{ $value }} of kind {{ $labels.kind }} are not in force as written.",
  },
  ServerNotIsolated: {
    severity: "critical",
    expr: "min by (server) (scopeward_operator_server_isolated) == 0",
    for: "5m",
    summary: "Callers can bypass a server's sidecar.",
    description:
      "The upstream port of {{ $labels.server }} is open: calls to it need no token and leave no audit event.",
  },
  PinnedToolChanged: {
    severity: "warning",
    expr: "min by (server) (scopeward_operator_server_tools_pinned) == 0",
    for: "5m",
    summary: "A pinned tool has changed.",
    description: "A tool of {{ $labels.server }} is not as it was pinned, so it is hidden and refused.",
  },
  CertificateExpiring: {
    severity: "warning",
    expr: "min by (certificate) (scopeward_operator_certificate_expiry_timestamp_seconds) - time() < 14 * 86400",
    for: "1h",
    summary: "A serving certificate has not been renewed.",
    description: "The certificate of the {{ $labels.certificate }} has {{ $value | humanizeDuration }} left.",
  },
};

function groupOf(name: string, alerts: Record<string, Alert>): object {
  const rules = Object.entries(alerts).map(([shortName, { severity, summary, description, ...condition }]) => {
    const alert = `Scopeward${shortName}`;
    const annotations = { summary, description, runbook: `docs/runbook.md#${alert.toLowerCase()}` };
    return { alert, ...condition, labels: { severity }, annotations };
  });
  return { name: `scopeward-${name}`, rules };
}

/** A Prometheus rule file, which is also a PrometheusRule's spec. */
export const alertRules = {
  groups: [
    groupOf("processes", PROCESSES),
    groupOf("sidecars", SIDECARS),
    groupOf("auth-server", AUTH_SERVER),
    groupOf("audit", AUDIT),
    groupOf("operator", OPERATOR),
  ],
};
