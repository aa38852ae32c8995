import type { Client } from "../../domain/clients/client.ts";
import { destinationOf } from "../../domain/clients/redirect-uris.ts";
import type { Services } from "../../main/services.ts";
import type { RedirectTarget } from "../../platform/database/column-types.ts";
import type { OAuthError } from "../../platform/errors.ts";

/** The URI is added to and never parsed, so that nothing in it is spelt anew. Every answer names its issuer (RFC 9207). */
function responseUrl(
  { issuer }: Services,
  { redirectUri, state }: RedirectTarget,
  answer: Record<string, string>,
): string {
  const query = Object.entries({ ...answer, ...(state !== undefined && { state }), iss: issuer })
    .map(([name, value]) => `${name}=${encodeURIComponent(value.toWellFormed())}`)
    .join("&");
  return `${redirectUri}${redirectUri.includes("?") ? "&" : "?"}${query}`;
}

export function codeUrl(authority: Services, address: RedirectTarget, code: string): string {
  return responseUrl(authority, address, { code });
}

export function errorUrl(authority: Services, address: RedirectTarget, { code, description }: OAuthError): string {
  return responseUrl(authority, address, { error: code, error_description: description.slice(0, 500) });
}

/** Anyone can register any site, so to send a browser there on an error would be an open redirect (RFC 9700 §4.11.2). */
export function mayRedirectOnError({ settings }: Services, client: Client, redirectUri: string): boolean {
  const vetting = {
    resource: true,
    registration: settings.SCOPEWARD_REGISTRATION_HOSTS,
    document: settings.SCOPEWARD_CLIENT_DOCUMENT_HOSTS,
  };
  return Boolean(vetting[client.source]) || destinationOf(redirectUri).kind === "loopback";
}
