import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import type { SsrfSafeClient } from "../../../platform/outbound/ssrf-safe-client.ts";
import type { CredentialSource } from "../credential-source.ts";
import type { RemoteServer } from "./challenge.ts";
import { shownUrl } from "./documents.ts";
import { type HttpClients, httpClientFor } from "./http-client.ts";
import { discoverResource, type ProtectedResource } from "./resource-metadata.ts";
import { type AuthorizationServer, discoverAuthorizationServer, isSameIssuer } from "./server-metadata.ts";

const CACHE_MS = 60_000;
/** Calls wait for the refresh that follows the check, and the account's lease must outlast both. */
const CHECK_TIMEOUT_MS = 4000;

/** A remote server, and one of the authorization servers that it names. */
export type Vendor = ProtectedResource & AuthorizationServer;

interface Lookup {
  server: RemoteServer;
  /** The authorization server to choose, if the server still names it. The default is the first. */
  issuer?: string;
}

/** Whether a vendor's metadata still names the issuer and the token endpoint that a credential came from. */
export type SourceCheck = "unchanged" | "changed" | "unknown";

/** Discovers how to get a token for a remote server, as an MCP client does. Failures are not cached. */
export class Vendors {
  readonly #known: LRUCache<string, Vendor, Lookup>;

  constructor(httpClients: HttpClients) {
    this.#known = new LRUCache({
      max: 1000,
      ttl: CACHE_MS,
      fetchMethod: (_key, _stale, { context }) => discoverVendor(httpClientFor(httpClients, context.server), context),
    });
  }

  cached(server: RemoteServer): Promise<Vendor> {
    return this.#fetch({ server }, false);
  }

  fresh(server: RemoteServer): Promise<Vendor> {
    return this.#fetch({ server }, true);
  }

  check(server: RemoteServer, source: CredentialSource): Promise<SourceCheck> {
    return Promise.race([
      this.#compare(server, source),
      sleep<SourceCheck>(CHECK_TIMEOUT_MS, "unknown", { ref: false }),
    ]);
  }

  /** Says `changed` only on metadata that has just been read, since the account may be newer than the cache. */
  async #compare(server: RemoteServer, source: CredentialSource): Promise<SourceCheck> {
    for (const forceRefresh of [false, true]) {
      const vendor = await this.#fetch({ server, issuer: source.issuer }, forceRefresh).catch(() => undefined);
      // Resource metadata that is missing during a deployment looks like a server of 2025-03-26.
      if (!vendor || (source.hasResourceMetadata && !vendor.hasResourceMetadata)) return "unknown";
      if (isSameIssuer(vendor.issuer, source.issuer) && vendor.endpoints.tokenUrl === source.endpoints.tokenUrl)
        return "unchanged";
    }
    return "changed";
  }

  #fetch(lookup: Lookup, forceRefresh: boolean): Promise<Vendor> {
    return this.#known.forceFetch(JSON.stringify(lookup), { context: lookup, forceRefresh });
  }
}

async function discoverVendor(httpClient: SsrfSafeClient, { server, issuer: preferred }: Lookup): Promise<Vendor> {
  const resource = await discoverResource(httpClient, server);
  const issuer = resource.issuers.find((one) => preferred && isSameIssuer(one, preferred)) ?? resource.issuers[0];
  const found = await discoverAuthorizationServer(httpClient, issuer, server.url);
  if (found) return { ...resource, ...found };
  // Revision 2025-03-26 has default endpoints for this case, but only metadata can show that PKCE is enforced.
  throw new Error(
    resource.hasResourceMetadata
      ? `the authorization server ${shownUrl(issuer)} publishes no metadata`
      : `${shownUrl(server.url)} publishes no OAuth metadata, so connector.oauth.discover cannot be used with it`,
  );
}
