import type { OAuthConnectorSpec } from "@scopeward/crds";
import type { Connector } from "../tokens/resources.ts";
import type { CredentialSource } from "./credential-source.ts";
import { DiscoveredClients, type DiscoveredClientsDependencies } from "./discovery/discovered-clients.ts";
import { EndpointDiscovery } from "./endpoints.ts";
import { requireAsShown, type SignInPreview } from "./link-form.ts";
import { ConnectorOAuthClient, type IssuedCredential } from "./oauth-client.ts";
import { suppliedClientOf } from "./supplied-client.ts";

function oauthOf({ serverRef, oauth }: Connector): OAuthConnectorSpec {
  if (!oauth) throw new Error(`the connector of ${serverRef} does not use OAuth`);
  return oauth;
}

/** Creates the OAuth client for a connector, whether its provider is configured or discovered. */
export class ConnectorClients {
  readonly #deps: DiscoveredClientsDependencies;
  readonly #endpoints: EndpointDiscovery;
  readonly #discovered: DiscoveredClients;

  constructor(deps: DiscoveredClientsDependencies) {
    this.#deps = deps;
    this.#endpoints = new EndpointDiscovery(deps.httpClient);
    this.#discovered = new DiscoveredClients(deps);
  }

  async preview(connector: Connector): Promise<SignInPreview> {
    const oauth = oauthOf(connector);
    if (oauth.discover) return this.#discovered.preview(connector, oauth);
    return { host: new URL(oauth.issuer ?? oauth.authorizationUrl ?? "").host, scopes: oauth.scopes ?? [] };
  }

  /** The client with which to link a new account. Throws SignInChanged unless `shownDigest` is that of its preview. */
  async forLinking(connector: Connector, shownDigest: string | undefined): Promise<ConnectorOAuthClient> {
    const oauth = oauthOf(connector);
    if (oauth.discover) return this.#discovered.forLinking(connector, oauth, shownDigest);
    requireAsShown(await this.preview(connector), shownDigest);
    return this.#configured(connector, oauth);
  }

  /** The client for a code or a credential that has already been issued. */
  async forIssued(connector: Connector, source: CredentialSource | undefined): Promise<ConnectorOAuthClient> {
    const oauth = oauthOf(connector);
    if (!oauth.discover) return this.#configured(connector, oauth);
    return this.#discovered.forIssued(connector, oauth, requireSource(source));
  }

  async refresh(
    connector: Connector,
    { refreshToken, source }: { refreshToken: string; source?: CredentialSource },
    isExpiredOrRejected: boolean,
  ): Promise<IssuedCredential> {
    const oauth = oauthOf(connector);
    if (!oauth.discover) return (await this.#configured(connector, oauth)).refresh(refreshToken);
    return this.#discovered.refresh(connector, oauth, {
      refreshToken,
      source: requireSource(source),
      isExpiredOrRejected,
    });
  }

  async #configured(connector: Connector, oauth: OAuthConnectorSpec): Promise<ConnectorOAuthClient> {
    const client = await suppliedClientOf(this.#deps, connector);
    return new ConnectorOAuthClient(oauth, await this.#endpoints.endpointsOf(oauth), client, this.#deps.httpClient);
  }
}

function requireSource(source: CredentialSource | undefined): CredentialSource {
  if (!source) throw new Error("the record of which authorization server issued it cannot be read");
  return source;
}
