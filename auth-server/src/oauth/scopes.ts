import { type Policy, splitScopes } from "@scopeward/core";
import { OAuthError } from "../platform/errors.ts";
import type { Form } from "../platform/form.ts";

const NOT_OURS = ["openid", "offline_access", "profile", "email"];

/** A semicolon, and what a space or a comma becomes in a client that encodes it twice. A scope's name may hold these. */
const AMBIGUOUS_SEPARATOR = /[+;]|%20|%2C/i;

/** The parameter `scope`. RFC 6749 §3.2 forbids a repeat, but one with the same scopes has only one meaning. */
export function scopesIn(form: Form): string[] {
  const [first = new Set<string>(), ...repeats] = form.all("scope").map((value) => new Set(splitScopes(value)));
  if (repeats.some((repeat) => repeat.symmetricDifference(first).size > 0))
    throw new OAuthError(
      "invalid_request",
      "The parameter scope is given twice. Send one, with spaces between scopes.",
    );
  return [...first];
}

/** Less those that clients add by habit. */
export function scopesNamedIn(form: Form): string[] {
  return scopesIn(form).filter((scope) => !partsOf(scope).every((part) => NOT_OURS.includes(part)));
}

/** A name that the server does not declare is read as a list, if it has an ambiguous separator. */
export function separateScopes(policy: Policy, names: readonly string[]): string[] {
  return names.flatMap((name) => (policy.scopes.has(name) ? name : partsOf(name)));
}

/** Those of the server's scopes that a client asks for, with what they imply. */
export function expandRequested(policy: Policy, names: readonly string[]): Set<string> {
  return policy.expand(separateScopes(policy, names));
}

function partsOf(name: string): string[] {
  const parts = name.split(AMBIGUOUS_SEPARATOR).filter(Boolean);
  // Never none, since an empty list asks for every scope.
  return parts.length > 0 ? parts : [name];
}
