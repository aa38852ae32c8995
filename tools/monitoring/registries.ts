import { createRegistry } from "@scopeward/core";
import { Metrics as AuthMetrics } from "../../auth-server/src/platform/metrics.ts";
import { Metrics as OperatorMetrics } from "../../operator/src/main/metrics.ts";
import { FeedState } from "../../sidecar/src/control-plane/state.ts";
import { MemoryBudget } from "../../sidecar/src/platform/memory/budget.ts";
import { Metrics as SidecarMetrics } from "../../sidecar/src/platform/metrics.ts";

export interface MetricDefinition {
  name: string;
  type: string;
  help: string;
  labelNames: string[];
}

function metricsRegisteredBy(register: (registry: ReturnType<typeof createRegistry>) => unknown): MetricDefinition[] {
  const registry = createRegistry();
  // Leave out Node's default metrics.
  registry.clear();
  register(registry);
  // prom-client's types omit `labelNames`, and declare `type` as a number.
  const metrics = registry.getMetricsAsArray() as unknown as MetricDefinition[];
  return metrics.toSorted((a, b) => (a.name < b.name ? -1 : 1));
}

/** What each process registers, by its `scopeward_component`. */
export const METRICS_BY_COMPONENT = {
  sidecar: metricsRegisteredBy(
    (registry) => new SidecarMetrics(registry, new FeedState(0), new Set(), new MemoryBudget(0)),
  ),
  auth: metricsRegisteredBy((registry) => new AuthMetrics(registry)),
  operator: metricsRegisteredBy(
    (registry) =>
      new OperatorMetrics(registry, { leading: () => undefined, failing: () => [], certificates: () => undefined }),
  ),
};
