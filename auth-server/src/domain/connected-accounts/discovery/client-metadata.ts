import type { SsrfSafeClient } from "../../../platform/outbound/ssrf-safe-client.ts";
import { linkPath, redirectUriOf } from "../link-url.ts";

export const CLIENT_DOCUMENT_SUFFIX = "/client.json";

/** How the auth server presents itself to vendors. */
export interface OwnIdentity {
  issuer: string;
  /** The name on a vendor's consent page. */
  clientName: string;
}

/** Each server is a client of its own, with one redirect URI, so that one vendor's code cannot arrive as another's. */
export function clientMetadataOf({ issuer, clientName }: OwnIdentity, serverRef: string): object {
  return {
    client_name: clientName,
    client_uri: issuer,
    redirect_uris: [redirectUriOf(issuer, serverRef)],
    response_types: ["code"],
    grant_types: ["authorization_code", "refresh_token"],
    token_endpoint_auth_method: "none",
  };
}

export function clientDocumentUrlOf(issuer: string, serverRef: string): string {
  return issuer + linkPath(serverRef) + CLIENT_DOCUMENT_SUFFIX;
}

/** A client ID metadata document (CIMD). */
export function clientDocumentOf(identity: OwnIdentity, serverRef: string): object {
  return { client_id: clientDocumentUrlOf(identity.issuer, serverRef), ...clientMetadataOf(identity, serverRef) };
}

/** Fetches the document as a vendor would. `publicHttpClient` must allow no private host. */
export async function isDocumentPublic(publicHttpClient: SsrfSafeClient, url: string): Promise<boolean> {
  const reply = await publicHttpClient.json(url).catch(() => undefined);
  return Object(reply?.json).client_id === url;
}
