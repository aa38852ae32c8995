import type { Target } from "@scopeward/core";
import type { AuthContext } from "../authn/authenticator.ts";

/** For each admission, the effective scopes that each ScopePolicy gives it. */
const SHARES = new WeakMap<AuthContext, [policy: string, scopes: Set<string>][]>();

/** The first ScopePolicy that grants the caller a scope that covers an allowed target. */
export function grantorOf(auth: AuthContext, { kind, name }: Target): string | undefined {
  const { policy, caller, effective } = auth.access;
  let shares = SHARES.get(auth);
  if (!shares) {
    shares = [...Map.groupBy(policy.grantsTo(caller), (grant) => grant.policy)].map(([source, grants]) => [
      source,
      policy.expand(grants.flatMap(({ scopes }) => scopes)).intersection(effective),
    ]);
    SHARES.set(auth, shares);
  }
  if (shares.length === 1) return shares[0]?.[0];
  return shares.find(([, scopes]) => policy.coverage[kind].isCoveredBy(name, scopes))?.[0];
}
