import { type Condition, fieldOf, type Kind } from "@scopeward/crds";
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
