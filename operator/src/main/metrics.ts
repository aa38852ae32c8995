import { X509Certificate } from "node:crypto";
import { Counter, Gauge, Histogram, type Registry } from "prom-client";
import type { Certificates } from "../certificates/secrets.ts";
import type { Context } from "../controllers/context.ts";
import { MCP_TOOL_SERVER, OAUTH_CLIENT, SCOPE_POLICY } from "../kubernetes/types.ts";

const KINDS = { servers: MCP_TOOL_SERVER.kind, clients: OAUTH_CLIENT.kind, policies: SCOPE_POLICY.kind } as const;
const ENTRIES = Object.entries(KINDS) as [keyof typeof KINDS, string][];
const PARTS = ["webhook", "leader", "crds", "watch", "db"];

/** Called at each scrape. */
export interface Sources {
  /** The controllers' context, while this replica leads. */
  leading: () => Context | undefined;
  /** The parts that `/health` names. */
  failing: () => string[];
  certificates: () => Certificates | undefined;
}

export class Metrics {
  readonly reconcileSeconds: Histogram<"kind" | "result">;
  readonly admissions: Counter<"result">;

  constructor(registry: Registry, { leading, failing, certificates }: Sources) {
    const registers = [registry];
    this.reconcileSeconds = new Histogram({
      name: "scopeward_operator_reconcile_duration_seconds",
      help: "Time taken to reconcile a resource, by whether the result was `ok` or `error`.",
      labelNames: ["kind", "result"],
      buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10],
      registers,
    });
    this.admissions = new Counter({
      name: "scopeward_operator_admissions_total",
      help: "Pods and policies that the webhooks `admitted` or `refused`.",
      labelNames: ["result"],
      registers,
    });
    // Start each series at 0, so that Prometheus sees the first increment as an increase.
    for (const result of ["admitted", "refused"]) this.admissions.inc({ result }, 0);

    const gauge = (name: string, help: string, labelNames: string[], fill: (gauge: Gauge) => void): void => {
      const collect = (): void => {
        metric.reset();
        fill(metric);
      };
      const metric: Gauge = new Gauge({ name: `scopeward_operator_${name}`, help, labelNames, registers, collect });
    };
    const ofLeader =
      (fill: (gauge: Gauge, context: Context) => void) =>
      (metric: Gauge): void => {
        const context = leading();
        if (context) fill(metric, context);
      };

    gauge("leader", "1 on the replica that leads.", [], (metric) => metric.set(leading() ? 1 : 0));
    gauge("failing", "1 for each part that this replica's `/health` names, and 0 for the rest.", ["part"], (metric) => {
      for (const part of PARTS) metric.set({ part }, 0);
      for (const part of failing()) metric.set({ part }, 1);
    });
    gauge(
      "certificate_expiry_timestamp_seconds",
      "When the serving certificate of the `webhook`, or of the `feed`, expires.",
      ["certificate"],
      (metric) => {
        for (const [certificate, { cert }] of Object.entries(certificates() ?? {}))
          metric.set({ certificate }, expiryOf(cert));
      },
    );
    gauge(
      "queue_depth",
      "Resources that wait to be reconciled. Only the leader reports it.",
      ["kind"],
      ofLeader(fillQueues),
    );
    gauge(
      "resources",
      "Resources, by whether they are Ready. Only the leader reports it.",
      ["kind", "ready"],
      ofLeader(fillResources),
    );
    gauge(
      "namespace_readable",
      "For each of `watchNamespaces`, or for `*` if there are none, 1 while the operator can list and watch it, and 0 while it cannot. Only the leader reports it.",
      ["watched_namespace"],
      ofLeader(fillNamespaces),
    );
    gauge(
      "server_isolated",
      "1 where a server's own port is closed, and 0 where it is not. Only the leader reports it.",
      ["server"],
      ofLeader(fillCondition("Isolated")),
    );
    gauge(
      "server_tools_pinned",
      "1 where a server's pinned tools are as they were pinned, and 0 where one has changed. Only the leader reports it.",
      ["server"],
      ofLeader(fillCondition("ToolsPinned")),
    );
  }
}

/** An unreadable certificate is reported as expired, and must not fail the scrape. */
function expiryOf(pem: string): number {
  try {
    return new X509Certificate(pem).validToDate.getTime() / 1000;
  } catch {
    return 0;
  }
}

function fillQueues(metric: Gauge, { queues }: Context): void {
  for (const [key, kind] of ENTRIES) metric.set({ kind }, queues[key].depth);
}

/** The label is not `namespace`, which Prometheus gives to the namespace of the pod that it scrapes. */
function fillNamespaces(metric: Gauge, { namespaces }: Context): void {
  for (const { namespace = "*", isReadable } of namespaces.readability)
    metric.set({ watched_namespace: namespace }, Number(isReadable));
}

function fillResources(metric: Gauge, { clusterCache }: Context): void {
  for (const [key, kind] of ENTRIES) {
    const all = clusterCache[key]
      .refs()
      .map((ref) => clusterCache[key].get(ref)?.status?.conditions?.find(({ type }) => type === "Ready"));
    const ready = all.filter((condition) => condition?.status === "True").length;
    metric.set({ kind, ready: "true" }, ready);
    metric.set({ kind, ready: "false" }, all.length - ready);
  }
}

/** A server whose condition is Unknown, or that has none, gets no series. */
function fillCondition(wanted: string): (metric: Gauge, context: Context) => void {
  return (metric, { clusterCache }) => {
    for (const server of clusterCache.servers.refs()) {
      const condition = clusterCache.servers.get(server)?.status?.conditions?.find(({ type }) => type === wanted);
      if (condition && condition.status !== "Unknown") metric.set({ server }, Number(condition.status === "True"));
    }
  };
}
