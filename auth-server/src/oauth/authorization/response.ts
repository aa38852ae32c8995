import type { Client } from "../../domain/clients/client.ts";
import { destinationOf } from "../../domain/clients/redirect-uris.ts";
import type { RedirectTarget } from "../../platform/database/column-types.ts";
import type { OAuthError } from "../../platform/errors.ts";
import type { AuthServerSettings } from "../../platform/settings/settings.ts";

/** Appends to the redirect URI without parsing it, so that it is never normalized. Always adds `iss` (RFC 9207). */
function responseUrl(
  issuer: string,
  { redirectUri, state }: RedirectTarget,
  parameters: Record<string, string>,
): string {
  const query = Object.entries({ ...parameters, ...(state !== undefined && { state }), iss: issuer })
    .map(([name, value]) => `${name}=${encodeURIComponent(value.toWellFormed())}`)
    .join("&");
  return `${redirectUri}${redirectUri.includes("?") ? "&" : "?"}${query}`;
}

export function codeUrl(issuer: string, target: RedirectTarget, code: string): string {
  return responseUrl(issuer, target, { code });
}

export function errorUrl(issuer: string, target: RedirectTarget, { code, description }: OAuthError): string {
  return responseUrl(issuer, target, { error: code, error_description: description.slice(0, 500) });
}

/**
 * Anyone can register any redirect URI, so redirecting there on an error would be an open redirect (RFC 9700 §4.11.2).
 * It is allowed only for loopback, and for clients that an admin declared or whose host an admin allowed.
 */
export function mayRedirectOnError(settings: AuthServerSettings, client: Client, redirectUri: string): boolean {
  const isVetted = {
    resource: true,
    registration: settings.SCOPEWARD_REGISTRATION_HOSTS,
    document: settings.SCOPEWARD_CLIENT_DOCUMENT_HOSTS,
  };
  return Boolean(isVetted[client.source]) || destinationOf(redirectUri).kind === "loopback";
}
