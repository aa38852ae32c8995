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

export function policiesTargeting(inventory: ClusterCache, { metadata }: ObservedServer): string[] {
  return refsOf(
    inventory.policiesByNamespace
      .get(metadata.namespace)
      .filter((policy) => isValid(policy) && targets(policy, metadata)),
  );
}

function serversTargetedBy(inventory: ClusterCache, policy: ObservedPolicy): string[] {
  const enforced = enforcedAs(policy);
  if (!enforced) return [];
  return refsOf(
    inventory.serversByNamespace.get(policy.metadata.namespace).filter(({ metadata }) => targets(enforced, metadata)),
  );
}

function isEdit(before: KubernetesObject | undefined, after: KubernetesObject | undefined): boolean {
  const essence = (object: KubernetesObject | undefined): unknown[] => [
    object?.metadata.uid,
    object?.metadata.generation,
    object?.metadata.labels,
  ];
  return !isDeepStrictEqual(essence(before), essence(after));
}

/** Says what each change in the cluster may affect, judged by the object as it was and as it is. */
export function connectTriggers(inventory: ClusterCache, queues: Queues): void {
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

  on("change", inventory.servers, queues.servers, itself);
  on("edit", inventory.servers, queues.servers, (server) => refsOf(inventory.serversAffectedBy(server)));
  on("edit", inventory.servers, queues.policies, (server) => policiesTargeting(inventory, server));
  on("change", inventory.pods, queues.servers, (pod) => [serverRefOf(pod)]);
  on("change", inventory.secrets, queues.servers, ({ metadata }) =>
    refsOf(inventory.serversBySecret.get(refOf(metadata))),
  );
  on("change", inventory.services, queues.servers, owners);
  on("change", inventory.ingresses, queues.servers, owners);
  on("change", inventory.httpRoutes, queues.servers, owners);
  on("change", inventory.networkPolicies, queues.servers, ({ metadata, spec }) => {
    // One that was made for a server selects that server's pods alone, and may have outlived it.
    const name = spec?.podSelector?.matchLabels?.[SERVER_LABEL];
    const isFence = name !== undefined && serviceNameOf(name) === metadata.name;
    return isFence ? [refOf({ ...metadata, name })] : refsOf(inventory.serversByNamespace.get(metadata.namespace));
  });

  on("edit", inventory.policies, queues.servers, (policy) => serversTargetedBy(inventory, policy));
  on("change", inventory.policies, queues.policies, itself);

  on("change", inventory.clients, queues.clients, itself);
  on("edit", inventory.clients, queues.clients, (client) =>
    refsOf(inventory.clientsById.get(clientIdKey(client) ?? "")),
  );
  on("change", inventory.secrets, queues.clients, ({ metadata }) =>
    refsOf(inventory.clientsBySecret.get(refOf(metadata))),
  );
}
