import { hash } from "node:crypto";
import type { V1DeploymentSpec } from "@kubernetes/client-node";
import { refOf } from "@scopeward/crds";
import type { JsonPatch, KubernetesApi } from "../kubernetes/api.ts";
import { MANAGED, type OwnedMetadata, type Owner, ownedMetadata, ownershipOf } from "../kubernetes/ownership.ts";
import { DEPLOYMENT, type Deployment } from "../kubernetes/types.ts";
import type { Cache } from "./cache.ts";
import type { ConditionResult } from "./condition-result.ts";
import { APPLIED_DIGEST_ANNOTATION, nameConflict } from "./dependents.ts";
import { slimMetadata } from "./observed.ts";

// `ensureDependent` compares specs, which does not work for a pod template: its defaults differ between versions of
// Kubernetes, and admission webhooks edit it. Instead, an annotation records the digest of the applied spec and the
// generation that applying it produced. Any later edit increments the generation.

const RESTARTED_AT = "kubectl.kubernetes.io/restartedAt";

export interface DeploymentTarget {
  cache: Pick<Cache<Deployment>, "get">;
  name: string;
  owner: Owner;
}

export function slimDeployment({ metadata, status }: Deployment): Deployment {
  const annotations = { [APPLIED_DIGEST_ANNOTATION]: metadata.annotations?.[APPLIED_DIGEST_ANNOTATION] ?? "" };
  return { metadata: { ...slimMetadata(metadata), annotations }, status };
}

function stampOf(spec: V1DeploymentSpec, generation = 0): string {
  return `${hash("sha256", JSON.stringify(spec), "hex").slice(0, 16)}/${generation}/`;
}

export function isApplied(deployment: Deployment, owner: Owner, spec: V1DeploymentSpec): boolean {
  const { annotations, generation, labels } = deployment.metadata;
  return (
    ownershipOf(deployment, owner) === "own" &&
    Object.entries(MANAGED).every(([key, value]) => labels?.[key] === value) &&
    (annotations?.[APPLIED_DIGEST_ANNOTATION] ?? "").startsWith(stampOf(spec, generation))
  );
}

/** Like `ensureDependent`, for a Deployment. */
export async function ensureDeployment(
  api: KubernetesApi,
  { cache, name, owner }: DeploymentTarget,
  spec: V1DeploymentSpec | undefined,
): Promise<ConditionResult | undefined> {
  const at = ownedMetadata(name, owner);
  const cached = cache.get(refOf(at));
  if (!spec) {
    if (cached && isOurs(cached, owner)) await api.delete(DEPLOYMENT, cached);
    return undefined;
  }
  if (cached && isApplied(cached, owner, spec)) return undefined;

  // Read from the API server: the cache holds only objects with our label, so it cannot prove that the name is free.
  const live = await api.get<Deployment>(DEPLOYMENT, at);
  if (!live) {
    const manifest = { metadata: { ...at, annotations: { [APPLIED_DIGEST_ANNOTATION]: stampOf(spec, 1) } }, spec };
    await api.create(DEPLOYMENT, manifest);
    return undefined;
  }
  if (!isOurs(live, owner)) return nameConflict(DEPLOYMENT, name);
  if (isApplied(live, owner, spec)) return undefined;

  await api.patch(DEPLOYMENT, at, repairOf(live, at, spec));
  return undefined;
}

/** Replaces the whole spec. Server-side apply would keep a container or a volume that someone else added. */
function repairOf(live: Deployment, owned: OwnedMetadata, spec: V1DeploymentSpec): JsonPatch {
  const { uid, resourceVersion, generation = 0, labels, annotations } = live.metadata;
  // A Deployment's generation also counts edits of its annotations, so this write adds exactly one. The
  // resourceVersion makes sure that the annotation changes, even in a copy that was restored from a backup.
  const stamp = stampOf(spec, generation + 1) + resourceVersion;
  return [
    { op: "test", path: "/metadata/uid", value: uid },
    { op: "add", path: "/metadata/labels", value: { ...labels, ...owned.labels } },
    { op: "add", path: "/metadata/ownerReferences", value: owned.ownerReferences },
    { op: "add", path: "/metadata/annotations", value: { ...annotations, [APPLIED_DIGEST_ANNOTATION]: stamp } },
    { op: "add", path: "/spec", value: keepingRestart(spec, live) },
  ];
}

/** A label is not proof enough to replace or delete a workload. One with no owner must also have our annotation. */
function isOurs(deployment: Deployment, owner: Owner): boolean {
  const { ownerReferences = [], annotations } = deployment.metadata;
  return ownerReferences.some(({ controller }) => controller)
    ? ownershipOf(deployment, owner) !== "foreign"
    : Boolean(annotations?.[APPLIED_DIGEST_ANNOTATION]);
}

/** Removing this annotation would undo a `kubectl rollout restart`. */
function keepingRestart(spec: V1DeploymentSpec, live: Deployment): V1DeploymentSpec {
  const restartedAt = live.spec?.template.metadata?.annotations?.[RESTARTED_AT];
  if (restartedAt === undefined) return spec;
  const annotations = { ...spec.template.metadata?.annotations, [RESTARTED_AT]: restartedAt };
  return { ...spec, template: { ...spec.template, metadata: { ...spec.template.metadata, annotations } } };
}
