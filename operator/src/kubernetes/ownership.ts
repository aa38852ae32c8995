import type { KubernetesObject, ObjectMeta, OwnerReference, ResourceType } from "./types.ts";

const MANAGED_BY_LABEL = "app.kubernetes.io/managed-by";
export const MANAGED = { [MANAGED_BY_LABEL]: "scopeward" };
export const MANAGED_SELECTOR = `${MANAGED_BY_LABEL}=scopeward`;

export interface Owner {
  type: ResourceType;
  metadata: ObjectMeta;
}

export interface OwnedMetadata {
  name: string;
  namespace: string;
  labels: Record<string, string>;
  ownerReferences: OwnerReference[];
}

/**
 * Metadata with an owner reference, so that the garbage collector deletes the object with its owner, even while the
 * operator is down.
 */
export function ownedMetadata(name: string, { type, metadata }: Owner): OwnedMetadata {
  const ownerReferences = [
    { apiVersion: type.apiVersion, kind: type.kind, name: metadata.name, uid: metadata.uid, controller: true },
  ];
  return { name, namespace: metadata.namespace, labels: MANAGED, ownerReferences };
}

/**
 * `former`: made for an earlier resource of the owner's name, and not yet collected.
 * `orphan`: ours, with no owner, as after a restore from a backup.
 */
export type Ownership = "own" | "former" | "orphan" | "foreign";

export function isManaged({ metadata }: KubernetesObject): boolean {
  return metadata.labels?.[MANAGED_BY_LABEL] === MANAGED[MANAGED_BY_LABEL];
}

export function ownershipOf({ metadata }: KubernetesObject, owner: Owner): Ownership {
  const controller = metadata.ownerReferences?.find((reference) => reference.controller);
  if (!controller) return isManaged({ metadata }) ? "orphan" : "foreign";
  if (controller.uid === owner.metadata.uid) return "own";
  const { apiVersion, kind } = owner.type;
  return controller.apiVersion === apiVersion && controller.kind === kind && controller.name === owner.metadata.name
    ? "former"
    : "foreign";
}
