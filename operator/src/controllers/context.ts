import type { Catalog } from "@scopeward/auth-server/catalog";
import type { Logger, Tracing } from "@scopeward/core";
import type { KubernetesApi } from "../kubernetes/api.ts";
import type { ResourceType } from "../kubernetes/types.ts";
import type { SidecarTemplate } from "../pod-spec/sidecar.ts";
import type { Cache } from "../runtime/cache.ts";
import type { WatchedNamespaces } from "../runtime/namespaces.ts";
import type { Invalid, Observed, Valid } from "../runtime/observed.ts";
import type { WorkQueue } from "../runtime/queue.ts";
import type { ReconcileResult } from "../runtime/status.ts";
import type { OperatorSettings } from "../settings.ts";
import type { ClusterCache } from "./cluster-cache.ts";
import type { MissingFields } from "./installed-crds.ts";
import type { Prober } from "./server/isolation/prober.ts";

export interface Queues {
  servers: WorkQueue;
  clients: WorkQueue;
  policies: WorkQueue;
}

/** What the controllers work with. */
export interface Context {
  api: KubernetesApi;
  catalog: Catalog;
  clusterCache: ClusterCache;
  namespaces: WatchedNamespaces;
  queues: Queues;
  prober: Prober;
  template: SidecarTemplate;
  missingFields: MissingFields;
  settings: OperatorSettings;
  log: Logger;
  tracing?: Tracing;
}

export interface Controller<Spec> {
  type: ResourceType;
  cache: Cache<Observed<Spec>>;
  queue: WorkQueue;
  /** Closes the gap between a resource and the world. A second run changes nothing. */
  reconcile(resource: Valid<Spec>): Promise<ReconcileResult>;
  /** What becomes of one that cannot be read, if it is not simply without effect. */
  effectOfInvalid?(resource: Invalid): string | undefined;
  /** Takes out of force a resource that is gone or cannot be read. */
  unregister?(ref: string): Promise<void>;
  /** Whether something that is still to be reconciled will queue it again, so that a status now would only be rewritten. */
  shouldDefer?(resource: Valid<Spec>): boolean;
}
