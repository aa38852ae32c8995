/** Values by the minute, in promtool's notation, by series. */
export type Series = Record<string, string>;

export interface Incident {
  series: Series;
  /** The first minute in which the alert fires. */
  minute: number;
  labels?: Record<string, string>;
  description: string;
  /** Each is the incident with a change that must keep the alert quiet. */
  nearMisses: Record<string, Series>;
}

const steady = (value: number) => `${value}+0x90`;
const perMinute = (step: number) => `0+${step}x90`;
/** A counter that rises once, in minute 3. */
const ONCE = `0 0 0 ${steady(1)}`;
const ABSENT = "_x90";
const LONG_AGO = steady(-86_400);
const DAY = 86_400;

const server = "team/tools";
const target = (component: string, namespace: string, pod: string, more: string[]) =>
  `{${[`scopeward_component="${component}"`, `namespace="${namespace}"`, `pod="${pod}"`, ...more.filter(Boolean)]}}`;
const named = (component: string, name: string) =>
  /^(up|process_start_time_seconds)$/.test(name) ? name : `scopeward_${component}_${name}`;
const own =
  (component: string) =>
  (name: string, labels = "", replica = 0) =>
    named(component, name) + target(component, "scopeward", `${component}-${replica}`, [labels]);
const auth = own("auth");
const operator = own("operator");
const sidecar = (name: string, labels = "", replica = 0, of = server) =>
  named("sidecar", name) + target("sidecar", "team", `tools-${replica}`, [`server="${of}"`, labels]);

const store = (name: string, replica = 0) => auth("dependency_up", `dependency="${name}"`, replica);
const answers = (route: string, status: number) =>
  auth("request_duration_seconds_count", `route="${route}",status="${status}"`);
const tokensWithin = (le: string) => auth("request_duration_seconds_bucket", `route="/token",status="200",le="${le}"`);
const signIns = (outcome: string) => auth("sign_ins_total", `provider="company",outcome="${outcome}"`);
const jobRuns = (task: string, result: string) => auth("job_runs_total", `task="${task}",result="${result}"`);
const appends = (result: string) => auth("audit_append_duration_seconds_count", `result="${result}"`);
const attempts = (outcome: string) => auth("webhook_attempts_total", `webhook="siem",outcome="${outcome}"`);
const ANOMALIES = auth("anomalies_total", 'kind="rate_spike"');
const ALLOWED = sidecar("requests_total", 'method="tools/call",decision="allowed"');
const refused = (reason: string) =>
  sidecar("requests_total", `method="tools/call",decision="refused",reason="${reason}"`);
const interrupted = (reason: string) => sidecar("interrupted_total", `reason="${reason}"`);
const processEnds = (reason: string) => sidecar("process_ends_total", `reason="${reason}"`);
const events = (outcome: string) => sidecar("audit_events_total", `outcome="${outcome}"`);
const version = (name: string, replica: number, of = server) =>
  sidecar("policy_info", `version="${name}"`, replica, of);
const part = (name: string) => operator("failing", `part="${name}"`);
const reconciles = (result: string) =>
  operator("reconcile_duration_seconds_count", `kind="ScopePolicy",result="${result}"`);
const resources = (ready: boolean) => operator("resources", `kind="OAuthClient",ready="${ready}"`);
const ISOLATED = operator("server_isolated", `server="${server}"`);
const PINNED = operator("server_tools_pinned", `server="${server}"`);
const EXPIRY = operator("certificate_expiry_timestamp_seconds", 'certificate="feed"');

const POSTGRES_IS_DOWN = { "Postgres is down, which has its own alert": { [store("db")]: steady(0) } };
const NO_TOKENS = "No token is issued, and sidecars refuse every call once their policy is stale.";

export const INCIDENTS: Record<string, Incident> = {
  ScopewardAuthServerDown: {
    series: { [auth("up")]: steady(0), [operator("up")]: steady(1) },
    minute: 2,
    description: NO_TOKENS,
    nearMisses: { "another replica runs": { [auth("up", "", 1)]: steady(1) } },
  },
  ScopewardOperatorDown: {
    series: { [operator("up")]: "1 stale", [auth("up")]: steady(1) },
    minute: 6,
    description: "Labelled pods cannot be created, and changes to resources have no effect.",
    nearMisses: { "a new pod takes over": { [operator("up", "", 1)]: `_ _ _ ${steady(1)}` } },
  },
  ScopewardReplicaDown: {
    series: { [auth("up")]: steady(0), [auth("up", "", 1)]: steady(1), [operator("up")]: steady(1) },
    minute: 10,
    labels: { scopeward_component: "auth", namespace: "scopeward", pod: "auth-0" },
    description: "auth-0 cannot be scraped. Another replica does its work.",
    nearMisses: { "all are down, which has its own alert": { [auth("up", "", 1)]: steady(0) } },
  },
  ScopewardRestarting: {
    series: { [sidecar("process_start_time_seconds")]: `0 50 110 ${steady(170)}` },
    minute: 3,
    labels: { namespace: "team", pod: "tools-0" },
    description: "Scopeward has restarted 3 times in 30 minutes in team/tools-0.",
    nearMisses: {
      "it restarts twice, and another program more": {
        [sidecar("process_start_time_seconds")]: `0 50 ${steady(110)}`,
        'process_start_time_seconds{namespace="team",pod="other"}': perMinute(60),
      },
    },
  },

  ScopewardServerUnavailable: {
    series: { [sidecar("ready")]: steady(0), [sidecar("ready", "", 2, "team/other")]: steady(1) },
    minute: 2,
    labels: { server },
    description: "No sidecar of team/tools has an up-to-date policy.",
    nearMisses: { "another replica is ready": { [sidecar("ready", "", 1)]: steady(1) } },
  },
  ScopewardSidecarNotReady: {
    series: { [sidecar("ready")]: steady(0), [sidecar("ready", "", 1)]: steady(1) },
    minute: 10,
    labels: { server },
    description: "1 of the sidecars of team/tools have no up-to-date policy. The rest take its calls.",
    nearMisses: { "none is ready, which has its own alert": { [sidecar("ready", "", 1)]: steady(0) } },
  },
  ScopewardSidecarDown: {
    series: { [sidecar("up")]: steady(0), [sidecar("up", "", 1)]: steady(1) },
    minute: 10,
    labels: { server },
    description: "1 of the sidecars of team/tools do not answer Prometheus.",
    nearMisses: { "its pod is deleted": { [sidecar("up")]: "0 0 stale" } },
  },
  ScopewardSidecarsNotScraped: {
    series: { [auth("feeds")]: steady(4), [auth("up")]: steady(1) },
    minute: 30,
    description: "4 sidecars follow the feed, and no alert about them can fire.",
    nearMisses: { "one is known": { [sidecar("up")]: steady(0) }, "there are none": { [auth("feeds")]: steady(0) } },
  },
  ScopewardFeedStale: {
    series: { [sidecar("feed_silence_seconds")]: "1+60x90", [sidecar("ready")]: steady(1) },
    minute: 2,
    labels: { server },
    description:
      "A sidecar of team/tools has had no heartbeat for 2m 1s. It misses revocations, and will soon refuse every call.",
    nearMisses: {
      "the feed comes back": { [sidecar("feed_silence_seconds")]: `1 61 ${steady(1)}` },
      "it is not ready, which has its own alert": { [sidecar("ready")]: steady(0) },
    },
  },
  ScopewardPolicyDiverged: {
    series: { [version("a", 0)]: steady(1), [version("b", 1)]: steady(1) },
    minute: 5,
    labels: { server },
    description: "team/tools has 2 versions of its policy in force.",
    nearMisses: {
      "the other catches up": { [version("a", 0)]: "1 stale", [version("b", 0)]: `_ ${steady(1)}` },
      "they are of two servers": { [version("b", 1)]: ABSENT, [version("b", 1, "team/other")]: steady(1) },
    },
  },
  ScopewardUpstreamFailing: {
    series: { [ALLOWED]: perMinute(100), [interrupted("upstream_failed")]: perMinute(20) },
    minute: 11,
    labels: { server },
    description: "team/tools fails 20% of the requests that are allowed.",
    nearMisses: {
      "the share is small": { [ALLOWED]: perMinute(250) },
      "the failures are few": { [ALLOWED]: perMinute(0.5), [interrupted("upstream_failed")]: perMinute(0.5) },
      "revocations cut them": {
        [interrupted("upstream_failed")]: ABSENT,
        [interrupted("token_revoked")]: perMinute(20),
      },
    },
  },
  ScopewardStdioProcessesFailing: {
    series: { [processEnds("process_exited")]: perMinute(10) },
    minute: 11,
    labels: { server, reason: "process_exited" },
    description: "The processes of team/tools keep ending with process_exited.",
    nearMisses: {
      "they are few": { [processEnds("process_exited")]: perMinute(0.2) },
      "they end because they are idle": {
        [processEnds("process_exited")]: ABSENT,
        [processEnds("idle")]: perMinute(100),
      },
    },
  },
  ScopewardStdioProcessLimit: {
    series: { [interrupted("too_many_processes")]: perMinute(10) },
    minute: 11,
    labels: { server },
    description: "The pods of team/tools have upstream.maxProcesses processes, and refuse new sessions.",
    nearMisses: {
      "they are few": { [interrupted("too_many_processes")]: perMinute(0.2) },
      "idle processes make room": {
        [interrupted("too_many_processes")]: ABSENT,
        [processEnds("evicted")]: perMinute(100),
      },
    },
  },
  ScopewardSidecarErrors: {
    series: { [refused("overloaded")]: perMinute(10) },
    minute: 11,
    labels: { server, reason: "overloaded" },
    description: "The sidecars of team/tools keep answering overloaded.",
    nearMisses: {
      "they are few": { [refused("overloaded")]: perMinute(0.5) },
      "policy refuses them": { [refused("overloaded")]: ABSENT, [refused("not_granted")]: perMinute(1000) },
    },
  },

  ScopewardDatabaseDown: {
    series: { [store("db")]: steady(0), [store("redis")]: steady(1) },
    minute: 2,
    description: NO_TOKENS,
    nearMisses: { "another replica reaches it": { [store("db", 1)]: steady(1) } },
  },
  ScopewardRedisDown: {
    series: { [store("redis")]: steady(0), [store("db")]: steady(1) },
    minute: 5,
    description: "Each replica counts limits, and remembers used assertions and proofs, by itself.",
    nearMisses: {
      "another replica reaches it": { [store("redis", 1)]: steady(1) },
      "there is no Redis": { [store("redis")]: ABSENT },
    },
  },
  ScopewardReplicaCutOff: {
    series: { [store("db")]: steady(0), [store("db", 1)]: steady(1), [store("redis")]: steady(1) },
    minute: 10,
    labels: { scopeward_component: "auth", namespace: "scopeward", pod: "auth-0", dependency: "db" },
    description: "auth-0 gets no answer from db.",
    nearMisses: { "all are, which has its own alert": { [store("db", 1)]: steady(0) } },
  },
  ScopewardTokensFailing: {
    series: {
      [answers("/token", 503)]: perMinute(30),
      [answers("/token", 200)]: perMinute(10),
      [store("db")]: steady(1),
    },
    minute: 6,
    description: "75% of the answers at /token are 5xx.",
    nearMisses: {
      "most succeed": { [answers("/token", 200)]: perMinute(40) },
      "they are few": { [answers("/token", 503)]: perMinute(1), [answers("/token", 200)]: ABSENT },
      "clients are at fault": { [answers("/token", 503)]: ABSENT, [answers("/token", 401)]: perMinute(30) },
      ...POSTGRES_IS_DOWN,
    },
  },
  ScopewardAuthServerErrors: {
    series: {
      [answers("/authorize", 503)]: perMinute(10),
      [answers("/authorize", 303)]: perMinute(90),
      [answers("/token", 200)]: perMinute(1000),
      [answers("/health", 503)]: perMinute(10),
    },
    minute: 11,
    labels: { route: "/authorize" },
    description: "10% of the answers at /authorize are 5xx.",
    nearMisses: { "the share is small": { [answers("/authorize", 303)]: perMinute(240) }, ...POSTGRES_IS_DOWN },
  },
  ScopewardTokensSlow: {
    series: {
      [tokensWithin("0.5")]: perMinute(60),
      [tokensWithin("2.5")]: perMinute(80),
      [tokensWithin("+Inf")]: perMinute(100),
      [answers("/token", 200)]: perMinute(100),
    },
    minute: 16,
    description: "One request in ten at /token takes 2.5s or more.",
    nearMisses: {
      "one in twenty is slow": { [tokensWithin("0.5")]: perMinute(95), [tokensWithin("2.5")]: perMinute(95) },
      "they are few": {
        [tokensWithin("0.5")]: steady(0),
        [tokensWithin("2.5")]: steady(0),
        [tokensWithin("+Inf")]: perMinute(1),
        [answers("/token", 200)]: perMinute(1),
      },
    },
  },
  ScopewardSignInsFailing: {
    series: { [signIns("failed")]: perMinute(6), [signIns("succeeded")]: perMinute(2) },
    minute: 6,
    labels: { provider: "company" },
    description: "75% of the sign-ins through company fail.",
    nearMisses: {
      "most succeed": { [signIns("succeeded")]: perMinute(8) },
      "people are refused": { [signIns("failed")]: ABSENT, [signIns("refused")]: perMinute(6) },
    },
  },
  ScopewardJobFailing: {
    series: {
      [jobRuns("witness", "error")]: perMinute(1),
      [jobRuns("witness", "ok")]: steady(7),
      [jobRuns("outbox", "ok")]: perMinute(60),
      [jobRuns("outbox", "error")]: steady(0),
    },
    minute: 6,
    labels: { task: "witness" },
    description: "Every run of witness in the last 15 minutes has failed.",
    nearMisses: { "one run succeeds": { [jobRuns("witness", "ok")]: ONCE }, ...POSTGRES_IS_DOWN },
  },

  ScopewardAuditTrailRewound: {
    series: { [auth("audit_rewinds_total")]: steady(1), [auth("process_start_time_seconds")]: steady(-20) },
    minute: 0,
    description: "Postgres was restored, or the audit log was tampered with. Run scopeward audit verify.",
    nearMisses: {
      "it was found long ago": { [auth("process_start_time_seconds")]: LONG_AGO },
      "a new replica finds none": { [auth("audit_rewinds_total")]: steady(0) },
    },
  },
  ScopewardAuditEventsLogged: {
    series: {
      [events("logged")]: ONCE,
      [events("delivered")]: perMinute(50),
      [sidecar("process_start_time_seconds")]: LONG_AGO,
    },
    minute: 3,
    labels: { server },
    description: "A sidecar of team/tools wrote events to its log, which has the only copy. Save it.",
    nearMisses: { "it did so long ago": { [events("logged")]: steady(1) } },
  },
  ScopewardAuditBufferFilling: {
    series: { [sidecar("audit_buffer_ratio")]: steady(0.6), [sidecar("audit_buffer_ratio", "", 1)]: steady(0) },
    minute: 2,
    labels: { server },
    description: "The buffer of a sidecar of team/tools is 60% full.",
    nearMisses: { "it is under half full": { [sidecar("audit_buffer_ratio")]: steady(0.4) } },
  },
  ScopewardAuditAppendsFailing: {
    series: { [appends("error")]: perMinute(30), [appends("ok")]: perMinute(10) },
    minute: 6,
    description: "75% of the appends fail, although Postgres answers.",
    nearMisses: { "most succeed": { [appends("ok")]: perMinute(40) }, ...POSTGRES_IS_DOWN },
  },
  ScopewardWebhookFailed: {
    series: { [attempts("failed")]: ONCE, [attempts("retrying")]: perMinute(1) },
    minute: 3,
    labels: { webhook: "siem" },
    description: "The last attempt at a delivery to siem failed. Redeliver it at /admin/webhooks.",
    nearMisses: { "it is still being tried": { [attempts("failed")]: steady(0) } },
  },
  ScopewardAnomalyRaised: {
    series: { [ANOMALIES]: ONCE, [auth("process_start_time_seconds")]: LONG_AGO },
    minute: 3,
    labels: { kind: "rate_spike" },
    description: "Its kind is rate_spike, and /admin/anomalies has the evidence.",
    nearMisses: { "the counter is reset": { [ANOMALIES]: `1 1 ${steady(0)}` } },
  },

  ScopewardNoLeader: {
    series: { [operator("leader")]: steady(0), [operator("leader", "", 1)]: steady(0) },
    minute: 5,
    description: "Changes to resources have no effect: a removed grant or a deleted client goes on working.",
    nearMisses: { "another replica takes over": { [operator("leader", "", 1)]: ONCE } },
  },
  ScopewardOperatorDegraded: {
    series: { [part("crds")]: steady(1), [part("db")]: steady(0) },
    minute: 5,
    labels: { part: "crds" },
    description: "The operator's /health names crds.",
    nearMisses: { "none leads, which has its own alert": { [part("crds")]: steady(0), [part("leader")]: steady(1) } },
  },
  ScopewardReconcileErrors: {
    series: { [reconciles("error")]: perMinute(6), [reconciles("ok")]: perMinute(100) },
    minute: 16,
    labels: { kind: "ScopePolicy" },
    description: "A change to some ScopePolicy may not be in force.",
    nearMisses: { "they are few": { [reconciles("error")]: perMinute(0.5) }, ...POSTGRES_IS_DOWN },
  },
  ScopewardResourcesNotReady: {
    series: { [resources(false)]: steady(2), [resources(true)]: steady(9) },
    minute: 15,
    labels: { kind: "OAuthClient" },
    description: "2 of kind OAuthClient are not in force as written.",
    nearMisses: { "they become Ready": { [resources(false)]: `2 2 2 ${steady(0)}` } },
  },
  ScopewardServerNotIsolated: {
    series: { [ISOLATED]: steady(0) },
    minute: 5,
    labels: { server },
    description: "The upstream port of team/tools is open: calls to it need no token and leave no audit event.",
    nearMisses: { "its port is closed in time": { [ISOLATED]: ONCE } },
  },
  ScopewardPinnedToolChanged: {
    series: { [PINNED]: steady(0) },
    minute: 5,
    labels: { server },
    description: "A tool of team/tools is not as it was pinned, so it is hidden and refused.",
    nearMisses: { "the new digest follows the rollout": { [PINNED]: ONCE } },
  },
  ScopewardCertificateExpiring: {
    series: { [EXPIRY]: steady(13 * DAY) },
    minute: 60,
    labels: { certificate: "feed" },
    description: "The certificate of the feed has 12d 23h 0m 0s left.",
    nearMisses: { "it has 15 days": { [EXPIRY]: steady(15 * DAY) } },
  },
};
