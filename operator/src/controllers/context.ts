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

export interface Queues {
  servers: WorkQueue;
  clients: WorkQueue;
  policies: WorkQueue;
}

/** The dependencies that the controllers share. Each module picks those that it uses. */
export interface Context {
  api: KubernetesApi;
  catalog: Catalog;
  clusterCache: ClusterCache;
  namespaces: WatchedNamespaces;
  queues: Queues;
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
  /** Makes the cluster and the catalog match the resource. It is idempotent. */
  reconcile(resource: Valid<Spec>): Promise<ReconcileResult>;
  /** Describes the effect of an invalid resource, for its status. Undefined means that it has none. */
  effectOfInvalid?(resource: Invalid): string | undefined;
  /** Removes a deleted or invalid resource from the catalog. */
  unregister?(ref: string): Promise<void>;
  /** Whether to skip this run, because a pending reconcile of another resource will queue this one again. */
  shouldDefer?(resource: Valid<Spec>): boolean;
}
