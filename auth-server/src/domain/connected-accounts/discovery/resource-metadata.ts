import * as z from "zod";
import type { SsrfSafeClient } from "../../../platform/outbound/ssrf-safe-client.ts";
import { withoutTrailingSlash } from "../endpoints.ts";
import { fetchChallenge, type RemoteServer } from "./challenge.ts";
import { fetchFirstDocument, requireVendorUrl, shownUrl } from "./documents.ts";

const WELL_KNOWN = "/.well-known/oauth-protected-resource";

const resourceMetadata = z.object({
  resource: z.string(),
  authorization_servers: z.tuple([z.string()], z.string()),
  scopes_supported: z.array(z.string()).nullish(),
});

/** What a remote server says about getting a token for it. */
export interface ProtectedResource {
  /** The resource indicator (RFC 8707). */
  resource: string;
  issuers: [string, ...string[]];
  scopes: string[];
  /** False for a server of revision 2025-03-26, whose authorization server is at its own origin. */
  hasResourceMetadata: boolean;
}

/** RFC 9728, in the order that the MCP authorization spec gives. */
export async function discoverResource(httpClient: SsrfSafeClient, server: RemoteServer): Promise<ProtectedResource> {
  const { resourceMetadataUrl: named, scopes } = await fetchChallenge(httpClient, server);
  const { origin, pathname, search } = new URL(server.url);
  const atPath = origin + WELL_KNOWN + withoutTrailingSlash(pathname);
  const urls = named
    ? [requireVendorUrl("resource_metadata", named, server.url)]
    : [atPath + search, atPath, origin + WELL_KNOWN];
  const found = await fetchFirstDocument(httpClient, urls, resourceMetadata);
  if (!found && named) throw new Error(`the server names ${shownUrl(named)} as its metadata, and there is none there`);
  if (!found) {
    const resource = pathname === "/" ? origin : origin + pathname;
    return { resource, issuers: [origin], scopes: scopes ?? [], hasResourceMetadata: false };
  }
  // Otherwise a server could name another's resource, and be sent tokens that work there.
  if (!covers(found.resource, server.url))
    throw new Error(
      `the server's metadata is for the resource ${shownUrl(found.resource)}, which does not match upstream.url`,
    );
  return {
    resource: found.resource,
    issuers: found.authorization_servers,
    scopes: scopes ?? found.scopes_supported ?? [],
    hasResourceMetadata: true,
  };
}

/** As in the official SDKs, the resource may be a parent of the server's URL, such as its origin. */
function covers(resource: string, serverUrl: string): boolean {
  const named = URL.parse(resource);
  const server = new URL(serverUrl);
  return (
    named?.origin === server.origin &&
    !named.hash &&
    `${server.pathname}/`.startsWith(`${withoutTrailingSlash(named.pathname)}/`) &&
    [...named.searchParams].every(([name, value]) => server.searchParams.has(name, value))
  );
}
