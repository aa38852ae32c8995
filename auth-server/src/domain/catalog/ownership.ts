/**
 * Identifies a Kubernetes resource. `uid` distinguishes it from an earlier one of the same name, and `claimedAt` is
 * when it first claimed its URL or client id.
 */
export interface ResourceIdentity {
  ref: string;
  uid: string;
  claimedAt: Date;
}

/** Whether a resource got the unique URL or client id that it claims. If not, `holder` is the resource that has it. */
export type OwnershipResult = { held: true } | { held: false; holder: string };

/** The older claim wins. Kubernetes timestamps are in whole seconds, so on a tie the current holder wins. */
export function mustYieldTo(holder: { claimed_at: Date }, challenger: ResourceIdentity): boolean {
  return holder.claimed_at <= challenger.claimedAt;
}
