import { createRegistry } from "@scopeward/core";
import { Metrics as AuthMetrics } from "../../auth-server/src/platform/metrics.ts";
import { Metrics as OperatorMetrics } from "../../operator/src/main/metrics.ts";
import { FeedState } from "../../sidecar/src/control-plane/state.ts";
import { MemoryBudget } from "../../sidecar/src/platform/memory/budget.ts";
import { Metrics as SidecarMetrics } from "../../sidecar/src/platform/metrics.ts";

export interface Declared {
  name: string;
  type: string;
  help: string;
  labelNames: string[];
}

function declaredBy(register: (registry: ReturnType<typeof createRegistry>) => unknown): Declared[] {
  const registry = createRegistry();
  // Leaves out Node's own.
  registry.clear();
  register(registry);
  // prom-client's types leave out `labelNames`, and take `type` for a number.
  const metrics = registry.getMetricsAsArray() as unknown as Declared[];
  return metrics.toSorted((a, b) => (a.name < b.name ? -1 : 1));
}

/** What each process registers, by its `scopeward_component`. */
export const DECLARED = {
  sidecar: declaredBy((registry) => new SidecarMetrics(registry, new FeedState(0), new Set(), new MemoryBudget(0))),
  auth: declaredBy((registry) => new AuthMetrics(registry)),
  operator: declaredBy(
    (registry) =>
      new OperatorMetrics(registry, { leading: () => undefined, failing: () => [], certificates: () => undefined }),
  ),
};
