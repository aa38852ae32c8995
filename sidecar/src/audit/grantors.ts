import type { Target } from "@scopeward/core";
import type { Admission } from "../authn/authenticator.ts";

/** For each admission, the effective scopes that each ScopePolicy gives it. */
const SHARES = new WeakMap<Admission, [policy: string, scopes: Set<string>][]>();

/** The first ScopePolicy that grants the caller a scope that covers an allowed target. */
export function grantorOf(admission: Admission, { kind, name }: Target): string | undefined {
  const { policy, caller, effective } = admission.access;
  let shares = SHARES.get(admission);
  if (!shares) {
    shares = [...Map.groupBy(policy.grantsTo(caller), (grant) => grant.policy)].map(([source, grants]) => [
      source,
      policy.expand(grants.flatMap(({ scopes }) => scopes)).intersection(effective),
    ]);
    SHARES.set(admission, shares);
  }
  if (shares.length === 1) return shares[0]?.[0];
  return shares.find(([, scopes]) => policy.coverage[kind].isCoveredBy(name, scopes))?.[0];
}
