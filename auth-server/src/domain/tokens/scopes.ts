import type { Policy } from "@scopeward/core";

/** A semicolon, or a space or comma that a client has encoded twice. A scope's name may also contain these. */
const AMBIGUOUS_SEPARATOR = /[+;]|%20|%2C/i;

/** Splits each name at ambiguous separators, unless the server declares a scope with exactly that name. */
export function separateScopes(policy: Policy, names: readonly string[]): string[] {
  return names.flatMap((name) => (policy.scopes.has(name) ? name : splitAmbiguousScope(name)));
}

/** The server's scopes that a client requests, with the scopes that they imply. */
export function expandRequested(policy: Policy, names: readonly string[]): Set<string> {
  return policy.expand(separateScopes(policy, names));
}

export function splitAmbiguousScope(name: string): string[] {
  const parts = name.split(AMBIGUOUS_SEPARATOR).filter(Boolean);
  // Never return an empty list, because that requests every scope.
  return parts.length > 0 ? parts : [name];
}
