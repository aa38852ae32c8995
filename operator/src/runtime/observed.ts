import type { ResourceIdentity } from "@scopeward/auth-server/catalog";
import { type Condition, fieldOf, type Kind, refOf } from "@scopeward/crds";
import type { KubernetesObject, ObjectMeta } from "../kubernetes/types.ts";

export interface Status {
  observedGeneration?: number;
  conditions?: Condition[];
  [field: string]: unknown;
}

export interface RawResource extends KubernetesObject {
  spec?: unknown;
  status?: Status;
}

export interface Valid<Spec> extends KubernetesObject {
  spec: Spec;
  status?: Status;
}

/** A resource whose spec passed the cluster's CRD but not this release's schema. One of the two is out of date. */
export interface Invalid extends KubernetesObject {
  spec?: undefined;
  rawSpec: unknown;
  problem: string;
  status?: Status;
}

export type Observed<Spec> = Valid<Spec> | Invalid;

export function isValid<Spec>(resource: Observed<Spec> | undefined): resource is Valid<Spec> {
  return resource?.spec !== undefined;
}

/** Drops the annotations and managed fields, which are large and may hold a copy of a Secret's data. */
export function slimMetadata(metadata: ObjectMeta): ObjectMeta {
  const { namespace, name, uid, resourceVersion, creationTimestamp, generation, labels, ownerReferences } = metadata;
  return { namespace, name, uid, resourceVersion, creationTimestamp, generation, labels, ownerReferences };
}

/**
 * Parses a resource. One that is being deleted counts as gone, so that a third party's finalizer cannot prolong access.
 */
export function observe<Spec>(kind: Kind<Spec>, { metadata, spec, status }: RawResource): Observed<Spec> | undefined {
  if (metadata.deletionTimestamp) return undefined;
  const parsed = kind.spec.safeParse(spec);
  if (parsed.success) return { metadata: slimMetadata(metadata), status, spec: parsed.data };
  const problem = parsed.error.issues
    .map(({ path, message }) => `${fieldOf(["spec", ...path])}: ${message}`)
    .join("; ");
  return { metadata: slimMetadata(metadata), status, rawSpec: spec, problem };
}

/**
 * `isUnchanged` says whether status records the very URL or id that the spec asks for. A claim is as old as that record:
 * if it were as old as the resource, an edit to an old resource could take what a younger one has long been using.
 */
export function originOf({ metadata, status }: Observed<unknown>, isUnchanged: boolean): ResourceIdentity {
  const recorded = status?.claimedAt;
  // One that has been edited can have no record too, if it was invalid before.
  const asCreated = (metadata.generation ?? 1) === 1 ? metadata.creationTimestamp : Date.now();
  const since = typeof recorded !== "string" ? asCreated : isUnchanged ? recorded : Date.now();
  return { ref: refOf(metadata), uid: metadata.uid, claimedAt: new Date(since) };
}

/** The ref of the rival with the oldest claim, if that is older than the claimant's. A tie is left to the catalog. */
export function olderClaimRef(own: ResourceIdentity, all: readonly ResourceIdentity[]): string | undefined {
  const [oldest] = all
    .filter(({ ref }) => ref !== own.ref)
    .sort((a, b) => a.claimedAt.getTime() - b.claimedAt.getTime());
  return oldest && oldest.claimedAt < own.claimedAt ? oldest.ref : undefined;
}
