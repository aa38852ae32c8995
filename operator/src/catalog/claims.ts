import type { ResourceIdentity } from "@scopeward/auth-server/catalog";
import { refOf, splitRef } from "@scopeward/crds";
import type { Observed } from "../runtime/observed.ts";

/**
 * A resource's identity, with the time since which it has claimed its URL or client id. `isUnchanged` says whether the
 * status records the same URL or id as the spec. An edit starts a new claim. Otherwise, editing an old resource could
 * take what a newer one has long been using.
 */
export function identityOf({ metadata, status }: Observed<unknown>, isUnchanged: boolean): ResourceIdentity {
  const recorded = status?.claimedAt;
  // A resource with no `claimedAt` is new, or was invalid until an edit. Only a new one claims from its creation.
  const asCreated = (metadata.generation ?? 1) === 1 ? metadata.creationTimestamp : Date.now();
  const since = typeof recorded !== "string" ? asCreated : isUnchanged ? recorded : Date.now();
  return { ref: refOf(metadata), uid: metadata.uid, claimedAt: new Date(since) };
}

/** The ref of the resource with the oldest claim, if that is older than `own`. The catalog decides a tie. */
export function olderClaimRef(own: ResourceIdentity, all: readonly ResourceIdentity[]): string | undefined {
  const [oldest] = all
    .filter(({ ref }) => ref !== own.ref)
    .sort((a, b) => a.claimedAt.getTime() - b.claimedAt.getTime());
  return oldest && oldest.claimedAt < own.claimedAt ? oldest.ref : undefined;
}

/**
 * Whether a person must resolve a conflict with `holder`. It may clear by itself in two cases. The holder may be in the
 * same namespace: a deployment that renames a resource creates the new one before it deletes the old. Or the holder may
 * be missing from `all`, the claims in the cluster: then only its row in the catalog is left to remove.
 */
export function isLastingConflict(own: ResourceIdentity, holder: string, all: readonly ResourceIdentity[]): boolean {
  return splitRef(holder).namespace !== splitRef(own.ref).namespace && all.some(({ ref }) => ref === holder);
}
