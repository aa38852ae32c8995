import type { OAuthConnectorSpec } from "@scopeward/crds";
import { LRUCache } from "lru-cache";
import * as z from "zod";
import type { SsrfSafeClient } from "../../platform/outbound/ssrf-safe-client.ts";

export interface Endpoints {
  authorizationUrl: string;
  tokenUrl: string;
  revocationUrl?: string;
  userInfoUrl?: string;
  usesBasic: boolean;
  sendsIssParameter: boolean;
}

const url = z.url({ protocol: /^https?$/ });
const metadata = z.object({
  issuer: z.string(),
  authorization_endpoint: url,
  token_endpoint: url,
  revocation_endpoint: url.optional(),
  userinfo_endpoint: url.optional(),
  authorization_response_iss_parameter_supported: z.unknown().optional(),
  token_endpoint_auth_methods_supported: z.array(z.string()).default(["client_secret_basic"]),
});

type Metadata = z.output<typeof metadata>;

export const withoutTrailingSlash = (text: string): string => text.replace(/\/$/, "");

/** Discovers a provider's endpoints. Stale metadata is used for as long as the issuer is unavailable. */
export class EndpointDiscovery {
  readonly #known: LRUCache<string, Metadata>;

  constructor(httpClient: SsrfSafeClient) {
    this.#known = new LRUCache({
      max: 1000,
      ttl: 60 * 60_000,
      allowStaleOnFetchRejection: true,
      noDeleteOnFetchRejection: true,
      fetchMethod: (issuer) => discover(httpClient, issuer),
    });
  }

  async endpointsOf(oauth: OAuthConnectorSpec): Promise<Endpoints> {
    const found = oauth.issuer ? await this.#known.forceFetch(withoutTrailingSlash(oauth.issuer)) : undefined;
    const offersBasic = found?.token_endpoint_auth_methods_supported.includes("client_secret_basic") ?? false;
    return {
      authorizationUrl: oauth.authorizationUrl ?? found?.authorization_endpoint ?? "",
      tokenUrl: oauth.tokenUrl ?? found?.token_endpoint ?? "",
      revocationUrl: oauth.revocationUrl ?? found?.revocation_endpoint,
      userInfoUrl: oauth.userInfoUrl ?? found?.userinfo_endpoint,
      usesBasic: oauth.authentication ? oauth.authentication === "Basic" : offersBasic,
      sendsIssParameter: found?.authorization_response_iss_parameter_supported === true,
    };
  }
}

/** Tries OpenID Connect Discovery, and then RFC 8414. */
async function discover(httpClient: SsrfSafeClient, issuer: string): Promise<Metadata> {
  const { origin, pathname } = new URL(issuer);
  for (const metadataUrl of [
    `${issuer}/.well-known/openid-configuration`,
    `${origin}/.well-known/oauth-authorization-server${withoutTrailingSlash(pathname)}`,
  ]) {
    const { status, json } = await httpClient.send(metadataUrl);
    const found = status === 200 ? metadata.safeParse(json).data : undefined;
    if (found && withoutTrailingSlash(found.issuer) === issuer) return found;
    if (found) throw new Error(`the metadata of ${issuer} names another issuer`);
  }
  throw new Error(`${issuer} has no metadata with an authorization and a token endpoint`);
}
