import { splitScopes } from "@scopeward/core";
import { splitAmbiguousScope } from "../domain/tokens/scopes.ts";
import { OAuthError } from "../platform/errors.ts";
import type { Form } from "../platform/form.ts";

const NOT_OURS = ["openid", "offline_access", "profile", "email"];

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
  return scopesIn(form).filter((scope) => !splitAmbiguousScope(scope).every((part) => NOT_OURS.includes(part)));
}
