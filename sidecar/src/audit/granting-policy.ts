import type { Target } from "@scopeward/core";
import type { AuthContext } from "../authn/authenticator.ts";

/** Caches, for each AuthContext, the effective scopes that each ScopePolicy contributes. */
const SCOPES_BY_POLICY = new WeakMap<AuthContext, [policy: string, scopes: Set<string>][]>();

/** The first ScopePolicy that grants the caller a scope that covers an allowed target. */
export function grantingPolicyOf(auth: AuthContext, { kind, name }: Target): string | undefined {
  const scopesByPolicy = scopesByPolicyOf(auth);
  if (scopesByPolicy.length === 1) return scopesByPolicy[0]?.[0];
  return scopesByPolicy.find(([, scopes]) => auth.access.policy.coverage[kind].isCoveredBy(name, scopes))?.[0];
}

/** The first ScopePolicy that grants the caller one of their effective scopes. */
export function policyGranting(auth: AuthContext, scope: string): string | undefined {
  return scopesByPolicyOf(auth).find(([, scopes]) => scopes.has(scope))?.[0];
}

function scopesByPolicyOf(auth: AuthContext): [policy: string, scopes: Set<string>][] {
  const { policy, caller, effective } = auth.access;
  let scopesByPolicy = SCOPES_BY_POLICY.get(auth);
  if (!scopesByPolicy) {
    scopesByPolicy = [...Map.groupBy(policy.grantsTo(caller), (grant) => grant.policy)].map(([source, grants]) => [
      source,
      policy.expand(grants.flatMap(({ scopes }) => scopes)).intersection(effective),
    ]);
    SCOPES_BY_POLICY.set(auth, scopesByPolicy);
  }
  return scopesByPolicy;
}
