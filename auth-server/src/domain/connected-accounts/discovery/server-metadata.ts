import * as z from "zod";
import type { SsrfSafeClient } from "../../../platform/outbound/ssrf-safe-client.ts";
import type { CredentialSource } from "../credential-source.ts";
import { withoutTrailingSlash } from "../endpoints.ts";
import { fetchFirstDocument, requireVendorUrl, shownUrl } from "./documents.ts";

const names = z.array(z.string()).nullish();
const serverMetadata = z.object({
  issuer: z.string(),
  authorization_endpoint: z.string().min(1),
  token_endpoint: z.string().min(1),
  registration_endpoint: z.string().nullish(),
  revocation_endpoint: z.string().nullish(),
  userinfo_endpoint: z.string().nullish(),
  code_challenge_methods_supported: names,
  grant_types_supported: names,
  scopes_supported: names,
  token_endpoint_auth_methods_supported: names,
  authorization_response_iss_parameter_supported: z.unknown().optional(),
  client_id_metadata_document_supported: z.unknown().optional(),
});

/** A vendor's authorization server, from metadata that has been checked. */
export interface AuthorizationServer extends Pick<CredentialSource, "issuer" | "endpoints"> {
  registrationUrl?: string;
  authenticationMethods: string[];
  /** False if it lists its grant types, and `refresh_token` is not among them. */
  mayRefresh: boolean;
  offersOfflineAccess: boolean;
  readsClientDocuments: boolean;
}

/** Vendors often write an issuer with a final slash in one document and without in another. Both have the same metadata URLs. */
export function isSameIssuer(one: string, other: string): boolean {
  return withoutTrailingSlash(one) === withoutTrailingSlash(other);
}

/** RFC 8414 and OpenID Connect Discovery, in the order that the MCP authorization spec gives. */
function metadataUrlsOf(issuer: string): string[] {
  const { origin, pathname } = new URL(issuer);
  const path = withoutTrailingSlash(pathname);
  return [
    `${origin}/.well-known/oauth-authorization-server${path}`,
    `${origin}/.well-known/openid-configuration${path}`,
    `${origin}${path}/.well-known/openid-configuration`,
  ];
}

/** Undefined if the issuer publishes no metadata. `serverUrl` is the URL of the remote server that named it. */
export async function discoverAuthorizationServer(
  httpClient: SsrfSafeClient,
  issuer: string,
  serverUrl: string,
): Promise<AuthorizationServer | undefined> {
  const urls = metadataUrlsOf(requireVendorUrl("authorization server", issuer, serverUrl));
  const found = await fetchFirstDocument(httpClient, urls, serverMetadata);
  if (!found) return undefined;
  if (!isSameIssuer(found.issuer, issuer))
    throw new Error(`the metadata of ${shownUrl(issuer)} names another issuer, ${shownUrl(found.issuer)}`);
  if (!found.code_challenge_methods_supported?.includes("S256"))
    throw new Error(`${shownUrl(issuer)} does not offer PKCE: S256 is not in its code_challenge_methods_supported`);
  const optionalUrl = (name: `${"registration" | "revocation" | "userinfo"}_endpoint`): string | undefined =>
    found[name] ? requireVendorUrl(name, found[name], serverUrl) : undefined;
  return {
    issuer: found.issuer,
    endpoints: {
      authorizationUrl: requireVendorUrl("authorization_endpoint", found.authorization_endpoint, serverUrl),
      tokenUrl: requireVendorUrl("token_endpoint", found.token_endpoint, serverUrl),
      revocationUrl: optionalUrl("revocation_endpoint"),
      userInfoUrl: optionalUrl("userinfo_endpoint"),
      sendsIssParameter: found.authorization_response_iss_parameter_supported === true,
    },
    registrationUrl: optionalUrl("registration_endpoint"),
    authenticationMethods: found.token_endpoint_auth_methods_supported ?? ["client_secret_basic"],
    mayRefresh: found.grant_types_supported?.includes("refresh_token") ?? true,
    offersOfflineAccess: found.scopes_supported?.includes("offline_access") ?? false,
    readsClientDocuments: found.client_id_metadata_document_supported === true,
  };
}
