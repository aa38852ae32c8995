import { Counter, Gauge, Histogram, type Registry } from "prom-client";
import type { Context } from "./context.ts";
import { MCP_TOOL_SERVER, OAUTH_CLIENT, SCOPE_POLICY } from "./kubernetes/types.ts";

const KINDS = { servers: MCP_TOOL_SERVER.kind, clients: OAUTH_CLIENT.kind, policies: SCOPE_POLICY.kind } as const;
const ENTRIES = Object.entries(KINDS) as [keyof typeof KINDS, string][];

export class Metrics {
  readonly reconcileSeconds: Histogram<"kind" | "result">;
  readonly admissions: Counter<"result">;

  /** `leading` gives the controllers' context while this replica leads. */
  constructor(registry: Registry, leading: () => Context | undefined) {
    const registers = [registry];
    this.reconcileSeconds = new Histogram({
      name: "scopeward_operator_reconcile_duration_seconds",
      help: "Time taken to reconcile a resource.",
      labelNames: ["kind", "result"],
      buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10],
      registers,
    });
    this.admissions = new Counter({
      name: "scopeward_operator_admissions_total",
      help: "Pods and policies that the webhooks judged.",
      labelNames: ["result"],
      registers,
    });

    const gauge = (
      name: string,
      help: string,
      labelNames: string[],
      fill: (gauge: Gauge, context: Context) => void,
    ): void => {
      const collect = (): void => {
        const context = leading();
        metric.reset();
        if (context) fill(metric, context);
      };
      const metric: Gauge = new Gauge({ name: `scopeward_operator_${name}`, help, labelNames, registers, collect });
    };
    gauge("leader", "1 on the replica that leads.", [], (metric) => metric.set(1));
    gauge("queue_depth", "Resources that wait to be reconciled.", ["kind"], (metric, { queues }) => {
      for (const [key, kind] of ENTRIES) metric.set({ kind }, queues[key].depth);
    });
    gauge(
      "server_isolated",
      "1 where a server's own port is closed, and 0 where it is not.",
      ["server"],
      (metric, { inventory }) => {
        for (const ref of inventory.servers.refs()) {
          const isolated = inventory.servers.get(ref)?.status?.conditions?.find(({ type }) => type === "Isolated");
          if (isolated && isolated.status !== "Unknown")
            metric.set({ server: ref }, Number(isolated.status === "True"));
        }
      },
    );
    gauge("resources", "Resources, by whether they are Ready.", ["kind", "ready"], (metric, { inventory }) => {
      for (const [key, kind] of ENTRIES) {
        const all = inventory[key]
          .refs()
          .map((ref) => inventory[key].get(ref)?.status?.conditions?.find(({ type }) => type === "Ready"));
        const ready = all.filter((condition) => condition?.status === "True").length;
        metric.set({ kind, ready: "true" }, ready);
        metric.set({ kind, ready: "false" }, all.length - ready);
      }
    });
  }
}
