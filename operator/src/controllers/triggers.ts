import { isDeepStrictEqual } from "node:util";
import { refOf, SERVER_LABEL, serviceNameOf, targets } from "@scopeward/crds";
import { enforcedAs } from "../catalog/fail-closed-policy.ts";
import type { KubernetesObject } from "../kubernetes/types.ts";
import type { Cache } from "../runtime/cache.ts";
import { isValid } from "../runtime/observed.ts";
import type { WorkQueue } from "../runtime/queue.ts";
import {
  type ClusterCache,
  clientIdKey,
  type ObservedPolicy,
  type ObservedServer,
  serverRefOf,
} from "./cluster-cache.ts";
import type { Queues } from "./context.ts";

const refsOf = (objects: readonly KubernetesObject[]): string[] => objects.map(({ metadata }) => refOf(metadata));

export function policiesTargeting(clusterCache: ClusterCache, { metadata }: ObservedServer): string[] {
  return refsOf(
    clusterCache.policiesByNamespace
      .get(metadata.namespace)
      .filter((policy) => isValid(policy) && targets(policy, metadata)),
  );
}

function serversTargetedBy(clusterCache: ClusterCache, policy: ObservedPolicy): string[] {
  const enforced = enforcedAs(policy);
  if (!enforced) return [];
  return refsOf(
    clusterCache.serversByNamespace
      .get(policy.metadata.namespace)
      .filter(({ metadata }) => targets(enforced, metadata)),
  );
}

function isEdit(before: KubernetesObject | undefined, after: KubernetesObject | undefined): boolean {
  const identity = (object: KubernetesObject | undefined): unknown[] => [
    object?.metadata.uid,
    object?.metadata.generation,
    object?.metadata.labels,
  ];
  return !isDeepStrictEqual(identity(before), identity(after));
}

/**
 * Maps each change in the cluster to the resources that it may affect, using both the old and the new object, and
 * queues them.
 */
export function connectTriggers(clusterCache: ClusterCache, queues: Queues): void {
  function on<T extends KubernetesObject>(
    when: "change" | "edit",
    cache: Cache<T>,
    queue: WorkQueue,
    affected: (object: T) => string[],
  ): void {
    cache.onChange((before, after) => {
      if (when === "edit" && !isEdit(before, after)) return;
      for (const ref of new Set([before, after].flatMap((object) => (object ? affected(object) : [])))) queue.add(ref);
    });
  }
  const itself = ({ metadata }: KubernetesObject): string[] => [refOf(metadata)];
  const owners = ({ metadata }: KubernetesObject): string[] =>
    (metadata.ownerReferences ?? []).map(({ name }) => refOf({ ...metadata, name }));

  on("change", clusterCache.servers, queues.servers, itself);
  on("edit", clusterCache.servers, queues.servers, (server) => refsOf(clusterCache.serversAffectedBy(server)));
  on("edit", clusterCache.servers, queues.policies, (server) => policiesTargeting(clusterCache, server));
  on("change", clusterCache.pods, queues.servers, (pod) => [serverRefOf(pod)]);
  on("change", clusterCache.secrets, queues.servers, ({ metadata }) =>
    refsOf(clusterCache.serversBySecret.get(refOf(metadata))),
  );
  clusterCache.configMaps.onChange((changed) => {
    const affected =
      changed === undefined
        ? clusterCache.servers.refs().filter((ref) => clusterCache.servers.get(ref)?.spec?.upstream.caBundle)
        : refsOf(clusterCache.serversByConfigMap.get(changed));
    for (const ref of affected) queues.servers.add(ref);
  });
  on("change", clusterCache.deployments, queues.servers, owners);
  on("change", clusterCache.services, queues.servers, owners);
  on("change", clusterCache.ingresses, queues.servers, owners);
  on("change", clusterCache.httpRoutes, queues.servers, owners);
  on("change", clusterCache.networkPolicies, queues.servers, ({ metadata, spec }) => {
    // Our own NetworkPolicy affects only its server, which may have been deleted. Any other may affect the whole
    // namespace.
    const name = spec?.podSelector?.matchLabels?.[SERVER_LABEL];
    const isOurs = name !== undefined && serviceNameOf(name) === metadata.name;
    return isOurs ? [refOf({ ...metadata, name })] : refsOf(clusterCache.serversByNamespace.get(metadata.namespace));
  });

  on("edit", clusterCache.policies, queues.servers, (policy) => serversTargetedBy(clusterCache, policy));
  on("change", clusterCache.policies, queues.policies, itself);

  on("change", clusterCache.clients, queues.clients, itself);
  on("edit", clusterCache.clients, queues.clients, (client) =>
    refsOf(clusterCache.clientsById.get(clientIdKey(client) ?? "")),
  );
  on("change", clusterCache.secrets, queues.clients, ({ metadata }) =>
    refsOf(clusterCache.clientsBySecret.get(refOf(metadata))),
  );
}
