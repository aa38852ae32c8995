import type { Policy } from "@scopeward/core";

/** A semicolon, and what a space or a comma becomes in a client that encodes it twice. A scope's name may hold these. */
const AMBIGUOUS_SEPARATOR = /[+;]|%20|%2C/i;

/** A name that the server does not declare is read as a list, if it has an ambiguous separator. */
export function separateScopes(policy: Policy, names: readonly string[]): string[] {
  return names.flatMap((name) => (policy.scopes.has(name) ? name : splitAmbiguousScope(name)));
}

/** Those of the server's scopes that a client asks for, with what they imply. */
export function expandRequested(policy: Policy, names: readonly string[]): Set<string> {
  return policy.expand(separateScopes(policy, names));
}

export function splitAmbiguousScope(name: string): string[] {
  const parts = name.split(AMBIGUOUS_SEPARATOR).filter(Boolean);
  // Never none, since an empty list asks for every scope.
  return parts.length > 0 ? parts : [name];
}
