import { splitScopes } from "@scopeward/core";
import { splitAmbiguousScope } from "../domain/tokens/scopes.ts";
import { OAuthError } from "../platform/errors.ts";
import type { Form } from "../platform/form.ts";

const OIDC_SCOPES = ["openid", "offline_access", "profile", "email"];

/** Reads the `scope` parameter. RFC 6749 §3.2 forbids repeating it, but a repeat with the same scopes is accepted. */
export function scopesIn(form: Form): string[] {
  const [first = new Set<string>(), ...repeats] = form.all("scope").map((value) => new Set(splitScopes(value)));
  if (repeats.some((repeat) => repeat.symmetricDifference(first).size > 0))
    throw new OAuthError(
      "invalid_request",
      "The parameter scope is given twice. Send one, with spaces between scopes.",
    );
  return [...first];
}

/** Like `scopesIn`, without the OpenID Connect scopes that many clients always send. */
export function scopesNamedIn(form: Form): string[] {
  return scopesIn(form).filter((scope) => !splitAmbiguousScope(scope).every((part) => OIDC_SCOPES.includes(part)));
}
