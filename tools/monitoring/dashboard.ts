import { type Colours, DATASOURCE, graph, layOut, list, stat } from "./grafana.ts";

const CHOSEN = 'server=~"$server"';
const SIDECARS = `scopeward_component="sidecar",${CHOSEN}`;
const OWN = 'scopeward_component=~"auth|operator"';

const AT_LEAST_ONE: Colours = ["red", [1, "green"]];
const NONE: Colours = ["green", [1, "red"]];
const PREFERABLY_NONE: Colours = ["green", [1, "orange"]];

const sum = (by: string, series: string): string => (by ? `sum by (${by}) (${series})` : `sum(${series})`);
const rate = (by: string, counter: string): string => sum(by, `rate(${counter}[$__rate_interval])`);
/** For events that are too rare for a rate per second. */
const perMinute = (by: string, counter: string): string => `60 * ${rate(by, counter)}`;
const p95 = (by: string, buckets: string): string =>
  `histogram_quantile(0.95, ${rate(by ? `le, ${by}` : "le", buckets)})`;

const HEALTH = [
  stat("Auth servers", "Replicas that answer.", 'sum(up{scopeward_component="auth"})', AT_LEAST_ONE),
  stat(
    "Cut off from a store",
    "Auth servers that get no answer from Postgres or Redis.",
    "sum(1 - min by (pod) (scopeward_auth_dependency_up))",
    NONE,
  ),
  stat("Leading operators", "There should be exactly one.", "sum(scopeward_operator_leader)", AT_LEAST_ONE),
  stat(
    "Operator parts failing",
    "What the operator's /health names.",
    "sum(max by (part) (scopeward_operator_failing))",
    NONE,
  ),
  stat(
    "Resources not Ready",
    "`kubectl get scopeward -A -o wide` says which, and why.",
    'sum(max by (kind) (scopeward_operator_resources{ready="false"}))',
    PREFERABLY_NONE,
  ),
  stat(
    "Servers not isolated",
    "Callers can bypass their sidecar.",
    `sum(1 - min by (server) (scopeward_operator_server_isolated{${CHOSEN}}))`,
    NONE,
  ),
  stat("Sidecars ready", "They take calls.", `sum(scopeward_sidecar_ready{${CHOSEN}})`, AT_LEAST_ONE),
  stat(
    "Sidecars not ready",
    "They refuse every call, or cannot be scraped.",
    `sum(1 - (scopeward_sidecar_ready{${CHOSEN}} or up{${SIDECARS}}))`,
    NONE,
  ),
  stat(
    "Longest feed silence",
    "A heartbeat comes each second.",
    `max(scopeward_sidecar_feed_silence_seconds{${CHOSEN}})`,
    ["green", [15, "orange"], [60, "red"]],
    "s",
  ),
  stat(
    "Fullest audit buffer",
    "When it is full, events go to the sidecar's log.",
    `max(scopeward_sidecar_audit_buffer_ratio{${CHOSEN}})`,
    ["green", [0.1, "orange"], [0.5, "red"]],
    "percentunit",
  ),
  stat(
    "Events not in the audit log",
    "Audit events that sidecars logged instead, in the chosen time.",
    `ceil(sum(increase(scopeward_sidecar_audit_events_total{outcome="logged",${CHOSEN}}[$__range])))`,
    NONE,
  ),
  stat(
    "Audit log rewinds",
    "Found by the replicas that now run. Run `scopeward audit verify`.",
    "sum(scopeward_auth_audit_rewinds_total)",
    NONE,
  ),
  list(
    "Firing alerts",
    "Each has an entry in docs/runbook.md.",
    'count by (alertname, severity) (ALERTS{alertname=~"Scopeward.+",alertstate="firing"})',
    "None fires, or the rules are not loaded",
  ),
];

const SIDECAR = [
  graph("Requests", "Allowed and refused, by server.", "reqps", {
    "{{server}} {{decision}}": rate("server, decision", `scopeward_sidecar_requests_total{${CHOSEN}}`),
  }),
  graph("Refusals", "docs/reference/refusals.md explains each reason.", "reqps", {
    "{{reason}}": rate("reason", `scopeward_sidecar_requests_total{decision="refused",${CHOSEN}}`),
  }),
  graph("Replies that failed", "The request was allowed, and its reply failed or was cut short.", "reqps", {
    "{{server}} {{reason}}": rate("server, reason", `scopeward_sidecar_interrupted_total{${CHOSEN}}`),
  }),
  graph("Server latency, 95th percentile", "From forwarding a request to the end of its reply.", "s", {
    "{{server}}": p95("server", `scopeward_sidecar_upstream_duration_seconds_bucket{${CHOSEN}}`),
  }),
  graph("Busiest tools", "`(other)` is every tool that the MCPToolServer does not name in full.", "reqps", {
    "{{server}} {{tool}} {{decision}}": `topk(10, ${rate("server, tool, decision", `scopeward_sidecar_tool_calls_total{${CHOSEN}}`)})`,
  }),
  graph("Open requests and streams", "In progress now.", "short", {
    "{{server}}": sum("server", `scopeward_sidecar_open_requests{${CHOSEN}}`),
  }),
  graph("Feed silence", "The longest time since a heartbeat, among a server's sidecars.", "s", {
    "{{server}}": `max by (server) (scopeward_sidecar_feed_silence_seconds{${CHOSEN}})`,
  }),
  graph("Sidecars by policy version", "A server should have one version at a time.", "short", {
    "{{server}} {{version}}": sum("server, version", `scopeward_sidecar_policy_info{${CHOSEN}}`),
  }),
  graph("Calls that Audit mode would change, a minute", "Empty unless a policy is in Audit mode.", "short", {
    "{{policy}} {{rule}} {{would}}": perMinute(
      "policy, rule, would",
      `scopeward_sidecar_would_change_total{${CHOSEN}}`,
    ),
  }),
];

const STDIO = [
  graph(
    "Stdio processes",
    "`assigned` to callers or `spare`, and their `limit`, over all of a server's pods.",
    "short",
    {
      "{{server}} {{state}}": sum("server, state", `scopeward_sidecar_processes{${CHOSEN}}`),
    },
  ),
  graph("Fullest pod", "Assigned processes as a share of `upstream.maxProcesses`.", "percentunit", {
    "{{server}}": `max by (server) (scopeward_sidecar_processes{state="assigned",${CHOSEN}} / ignoring (state) scopeward_sidecar_processes{state="limit",${CHOSEN}})`,
  }),
  graph("Processes that ended, a minute", "A reason that begins with `process_` is a failure.", "short", {
    "{{server}} {{reason}}": perMinute("server, reason", `scopeward_sidecar_process_ends_total{${CHOSEN}}`),
  }),
];

const AUTH_SERVER = [
  graph("Answers", "By status. 503 is what a fault of the auth server or of Postgres gives.", "reqps", {
    "{{status}}": rate("status", "scopeward_auth_request_duration_seconds_count"),
  }),
  graph("Refusals", "By route and OAuth error.", "reqps", {
    "{{route}} {{error}}": rate("route, error", "scopeward_auth_refusals_total"),
  }),
  graph("Latency, 95th percentile", "By route.", "s", {
    "{{route}}": p95("route", "scopeward_auth_request_duration_seconds_bucket"),
  }),
  graph("Tokens, a minute", "Issued by grant type, and revoked by their clients.", "short", {
    "{{grant_type}}": perMinute("grant_type", "scopeward_auth_tokens_issued_total"),
    revoked: perMinute("", "scopeward_auth_tokens_revoked_total"),
  }),
  graph(
    "Sign-ins and approvals, a minute",
    "`failed` is an error, and `refused` means that the person may not sign in.",
    "short",
    {
      "{{provider}} {{outcome}}": perMinute("provider, outcome", "scopeward_auth_sign_ins_total"),
      "approval {{event}}": perMinute("event", "scopeward_auth_approvals_total"),
    },
  ),
  graph("Replicas that reach each store", "`redis` is here only where there is one.", "short", {
    "{{dependency}}": sum("dependency", "scopeward_auth_dependency_up"),
  }),
];

const AUDIT = [
  graph("Audit events", "The audit log also has the auth server's and the operator's own events.", "ops", {
    "{{outcome}} by sidecars": rate("outcome", `scopeward_sidecar_audit_events_total{${CHOSEN}}`),
    stored: rate("", "scopeward_auth_audit_events_total"),
  }),
  graph("Audit buffers", "The fullest among a server's sidecars.", "percentunit", {
    "{{server}}": `max by (server) (scopeward_sidecar_audit_buffer_ratio{${CHOSEN}})`,
  }),
  graph("Size of the audit log", "In Postgres, with its indexes.", "bytes", {
    size: "max(scopeward_auth_audit_bytes)",
  }),
  graph("Appends", "Batches added to the audit log.", "ops", {
    "{{result}}": rate("result", "scopeward_auth_audit_append_duration_seconds_count"),
  }),
  graph("Append latency, 95th percentile", "Of one batch.", "s", {
    "{{result}}": p95("result", "scopeward_auth_audit_append_duration_seconds_bucket"),
  }),
  graph("Background jobs, a minute", "Runs, over all replicas.", "short", {
    "{{task}} {{result}}": perMinute("task, result", "scopeward_auth_job_runs_total"),
  }),
];

const WEBHOOKS_AND_ANOMALIES = [
  graph("Webhook attempts, a minute", "`failed` was the last attempt. /admin/webhooks can redeliver it.", "short", {
    "{{webhook}} {{outcome}}": perMinute("webhook, outcome", "scopeward_auth_webhook_attempts_total"),
  }),
  graph("Anomalies in the hour before", "/admin/anomalies has the evidence.", "short", {
    "{{kind}}": `round(${sum("kind", "increase(scopeward_auth_anomalies_total[1h])")})`,
  }),
].map((panel) => ({ ...panel, width: 12 }));

const OPERATOR = [
  graph("Resources", "By kind, and whether they are Ready.", "short", {
    "{{kind}} ready={{ready}}": "max by (kind, ready) (scopeward_operator_resources)",
  }),
  graph("Reconciliations, a minute", "One that fails is tried again.", "short", {
    "{{kind}} {{result}}": perMinute("kind, result", "scopeward_operator_reconcile_duration_seconds_count"),
  }),
  graph("Reconcile latency, 95th percentile", "By kind.", "s", {
    "{{kind}}": p95("kind", "scopeward_operator_reconcile_duration_seconds_bucket"),
  }),
  graph("Queues", "Resources that wait to be reconciled.", "short", {
    "{{kind}}": "max by (kind) (scopeward_operator_queue_depth)",
  }),
  graph("Admissions, a minute", "Pods and policies that the webhooks admitted or refused.", "short", {
    "{{result}}": perMinute("result", "scopeward_operator_admissions_total"),
  }),
  graph("Certificates", "The time left to each serving certificate.", "s", {
    "{{certificate}}": "min by (certificate) (scopeward_operator_certificate_expiry_timestamp_seconds) - time()",
  }),
];

/** Each replica of the auth server and the operator, and the highest among each server's sidecars. */
const ofEachProcess = (series: (matchers: string) => string): Record<string, string> => ({
  "{{pod}}": `max by (pod) (${series(OWN)})`,
  "{{server}}": `max by (server) (${series(SIDECARS)})`,
});
const HIGHEST = "For a server, the highest among its sidecars.";

const PROCESSES = [
  graph(
    "CPU cores",
    HIGHEST,
    "short",
    ofEachProcess((matchers) => `rate(process_cpu_seconds_total{${matchers}}[$__rate_interval])`),
  ),
  graph(
    "Resident memory",
    HIGHEST,
    "bytes",
    ofEachProcess((matchers) => `process_resident_memory_bytes{${matchers}}`),
  ),
  graph(
    "Event loop lag, 99th percentile",
    HIGHEST,
    "s",
    ofEachProcess((matchers) => `nodejs_eventloop_lag_p99_seconds{${matchers}}`),
  ),
];

export const dashboard = {
  uid: "scopeward",
  title: "Scopeward",
  tags: ["scopeward"],
  schemaVersion: 39,
  graphTooltip: 1,
  refresh: "30s",
  time: { from: "now-3h", to: "now" },
  templating: {
    list: [
      { name: "datasource", label: "Data source", type: "datasource", query: "prometheus" },
      {
        name: "server",
        label: "Server",
        type: "query",
        datasource: DATASOURCE,
        query: 'label_values(up{scopeward_component="sidecar"}, server)',
        refresh: 2,
        sort: 1,
        multi: true,
        includeAll: true,
        allValue: ".+",
        current: { text: "All", value: "$__all" },
      },
    ],
  },
  panels: layOut({
    "Is it healthy?": HEALTH,
    Sidecars: SIDECAR,
    "Stdio servers": STDIO,
    "Auth server": AUTH_SERVER,
    "Audit log": AUDIT,
    "Webhooks and anomalies": WEBHOOKS_AND_ANOMALIES,
    Operator: OPERATOR,
    Processes: PROCESSES,
  }),
};
