/** What tells one resource from an earlier one of the same name, and since when it has asked for its URL or id. */
export interface ResourceIdentity {
  ref: string;
  uid: string;
  claimedAt: Date;
}

/** The result of writing a resource that needs a URL or a client id to itself. */
export type OwnershipResult = { held: true } | { held: false; holder: string };

/** The older claim wins. Kubernetes counts age in whole seconds, so on a tie the holder stays. */
export function mustYieldTo(holder: { claimed_at: Date }, claimant: ResourceIdentity): boolean {
  return holder.claimed_at <= claimant.claimedAt;
}
