import type { V1Pod } from "@kubernetes/client-node";
import { SERVER_LABEL, serviceNameOf } from "@scopeward/crds";
import { SIDECAR_NAME } from "./sidecar.ts";

/**
 * The webhook records here which revision of the feed's document the injected sidecar reads. Release 0.1.0, whose
 * revision is 1, set no annotation.
 */
export const REVISION_ANNOTATION = "scopeward.dev/sidecar-revision";
export const SIDECAR_REVISION = 2;

type ProxyMetadata = Pick<NonNullable<V1Pod["metadata"]>, "labels" | "ownerReferences">;

/**
 * Whether the pod looks like one of the Deployment that the operator runs for a remote server, where the sidecar is an
 * ordinary container. It is no proof: whoever can create pods in the namespace can set the same labels and owner.
 */
export function isProxyPod({ metadata, spec }: Pick<V1Pod, "spec"> & { metadata?: ProxyMetadata }): boolean {
  const { labels = {}, ownerReferences = [] } = metadata ?? {};
  const replicaSet = `${serviceNameOf(labels[SERVER_LABEL] ?? "")}-${labels["pod-template-hash"]}`;
  return (
    ownerReferences.some(({ kind, name, controller }) => controller && kind === "ReplicaSet" && name === replicaSet) &&
    (spec?.containers ?? []).some(({ name }) => name === SIDECAR_NAME)
  );
}
