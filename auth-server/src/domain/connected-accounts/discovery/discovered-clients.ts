import type { OAuthConnectorSpec } from "@scopeward/crds";
import type { ProviderClientCredentials } from "../../catalog/connectors.ts";
import type { Connector } from "../../tokens/resources.ts";
import { type CredentialSource, RelinkRequired, type VendorClient } from "../credential-source.ts";
import { requireAsShown, type SignInPreview } from "../link-form.ts";
import { redirectUriOf } from "../link-url.ts";
import { ConnectorOAuthClient, type IssuedCredential, ProviderError } from "../oauth-client.ts";
import { suppliedClientOf } from "../supplied-client.ts";
import type { RemoteServer } from "./challenge.ts";
import { httpClientFor } from "./http-client.ts";
import {
  bindSuppliedClient,
  chooseClient,
  discardRegistration,
  type VendorClientDependencies,
} from "./vendor-clients.ts";
import { type Vendor, Vendors } from "./vendors.ts";

const OFFLINE_ACCESS = "offline_access";

export type DiscoveredClientsDependencies = VendorClientDependencies;

interface Refresh {
  refreshToken: string;
  source: CredentialSource;
  /** Of the access token. */
  isExpiredOrRejected: boolean;
}

function serverOf({ upstream, serverRef }: Connector): RemoteServer {
  if (!upstream) throw new Error(`${serverRef} has connector.oauth.discover and no upstream.url`);
  return upstream;
}

/** `offline_access` is never asked for alone, since that would replace the vendor's default scopes. */
function scopesOf(oauth: OAuthConnectorSpec, vendor: Vendor): string[] {
  const scopes = oauth.scopes ?? vendor.scopes;
  return [...new Set(scopes.length > 0 && vendor.offersOfflineAccess ? [...scopes, OFFLINE_ACCESS] : scopes)];
}

function previewOf(oauth: OAuthConnectorSpec, vendor: Vendor): SignInPreview {
  return { host: new URL(vendor.endpoints.authorizationUrl).host, scopes: scopesOf(oauth, vendor) };
}

function sourceOf(oauth: OAuthConnectorSpec, vendor: Vendor, client: VendorClient): CredentialSource {
  const { issuer, resource, hasResourceMetadata, endpoints } = vendor;
  const { revocationUrl = endpoints.revocationUrl, userInfoUrl = endpoints.userInfoUrl } = oauth;
  return { issuer, resource, hasResourceMetadata, endpoints: { ...endpoints, revocationUrl, userInfoUrl }, client };
}

/** The OAuth clients of connectors with `discover`. */
export class DiscoveredClients {
  readonly #deps: DiscoveredClientsDependencies;
  readonly #vendors: Vendors;

  constructor(deps: DiscoveredClientsDependencies) {
    this.#deps = deps;
    this.#vendors = new Vendors(deps);
  }

  async preview(connector: Connector, oauth: OAuthConnectorSpec): Promise<SignInPreview> {
    return previewOf(oauth, await this.#vendors.cached(serverOf(connector)));
  }

  async forLinking(
    connector: Connector,
    oauth: OAuthConnectorSpec,
    shownDigest: string | undefined,
  ): Promise<ConnectorOAuthClient> {
    const vendor = await this.#vendors.fresh(serverOf(connector));
    requireAsShown(previewOf(oauth, vendor), shownDigest);
    const scopes = scopesOf(oauth, vendor);
    // OpenID Connect Core §11: a provider ignores `offline_access` without this prompt.
    const parameters = { ...(scopes.includes(OFFLINE_ACCESS) && { prompt: "consent" }), ...oauth.parameters };
    const clientFor = (client: VendorClient): Promise<ConnectorOAuthClient> =>
      this.forIssued(connector, { ...oauth, scopes, parameters }, sourceOf(oauth, vendor, client));
    const isKnown = async (client: VendorClient): Promise<boolean> =>
      (await clientFor(client)).isClientKnown(redirectUriOf(this.#deps.issuer, connector.serverRef));
    return clientFor(await chooseClient(this.#deps, { connector, server: vendor, scopes, isKnown }));
  }

  /** It reads no metadata: the client sends only to the endpoints in `source`. */
  async forIssued(
    connector: Connector,
    oauth: OAuthConnectorSpec,
    source: CredentialSource,
  ): Promise<ConnectorOAuthClient> {
    const isSupplied = source.client.kind === "supplied";
    const client = isSupplied ? await this.#suppliedClient(connector, source) : source.client;
    const usesBasic = isSupplied && oauth.authentication ? oauth.authentication === "Basic" : source.client.usesBasic;
    const httpClient = httpClientFor(this.#deps, connector.upstream);
    return new ConnectorOAuthClient(oauth, { ...source.endpoints, usesBasic }, client, httpClient, source);
  }

  /** If the vendor's metadata is unavailable, the refresh still goes ahead, at the endpoint that issued the token. */
  async refresh(connector: Connector, oauth: OAuthConnectorSpec, refresh: Refresh): Promise<IssuedCredential> {
    const source = await this.#sourceForRefresh(connector, oauth, refresh.source);
    const provider = await this.forIssued(connector, oauth, source);
    return provider.refresh(refresh.refreshToken).catch(async (error) => {
      if (!(error instanceof ProviderError)) throw error;
      const isForgotten = error.refusesClient && source.client.kind === "registered";
      if (isForgotten) await discardRegistration(this.#deps, connector, source.client);
      // No admin can repair either of these. The account is still used for as long as its access token works.
      if (refresh.isExpiredOrRejected && error.code && (isForgotten || error.code === "invalid_target"))
        throw new RelinkRequired(error.code, error.message);
      throw error;
    });
  }

  async #sourceForRefresh(
    connector: Connector,
    oauth: OAuthConnectorSpec,
    source: CredentialSource,
  ): Promise<CredentialSource> {
    const check = await this.#vendors.check(serverOf(connector), source);
    if (check === "changed")
      throw new RelinkRequired("issuer_changed", "the vendor's metadata names another issuer or token endpoint");
    if (source.client.kind !== "supplied" || !oauth.secretRef) return source;
    if ((await suppliedClientOf(this.#deps, connector)).clientId === source.client.clientId) return source;
    // Let the vendor judge another client id, so that a mistake in the Secret ends no account.
    if (check === "unknown") throw new Error("the client id has changed, and the vendor's metadata is unavailable");
    return {
      ...source,
      client: { ...source.client, clientId: await bindSuppliedClient(this.#deps, connector, source) },
    };
  }

  async #suppliedClient(connector: Connector, { client }: CredentialSource): Promise<ProviderClientCredentials> {
    const supplied = connector.oauth?.secretRef && (await suppliedClientOf(this.#deps, connector));
    if (supplied?.clientId === client.clientId) return supplied;
    throw new RelinkRequired("connector_changed", "the client in connector.oauth.secretRef has been replaced");
  }
}
