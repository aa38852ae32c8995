import type { ResourceIdentity } from "@scopeward/auth-server/catalog";
import { audienceOf, type Logger, ServerUrl } from "@scopeward/core";
import {
  clientIdOf,
  type MCPToolServer,
  type MCPToolServerSpec,
  mcpToolServerKind,
  type OAuthClientSpec,
  oauthClientKind,
  refOf,
  type ScopePolicySpec,
  SERVER_LABEL,
  scopePolicyKind,
  urlOf,
} from "@scopeward/crds";
import { identityOf } from "../catalog/claims.ts";
import { upstreamReferencesOf } from "../catalog/upstream-secrets.ts";
import type { Collection, KubernetesApi } from "../kubernetes/api.ts";
import { MANAGED_SELECTOR } from "../kubernetes/ownership.ts";
import {
  CONFIG_MAP,
  DEPLOYMENT,
  type Dependent,
  type Deployment,
  HTTP_ROUTE,
  type HttpRoute,
  INGRESS,
  type KubernetesObject,
  MCP_TOOL_SERVER,
  NETWORK_POLICY,
  type NetworkPolicy,
  OAUTH_CLIENT,
  POD,
  SCOPE_POLICY,
  SECRET,
  SERVICE,
} from "../kubernetes/types.ts";
import { Cache } from "../runtime/cache.ts";
import { ChangeNotifier } from "../runtime/change-notifier.ts";
import { slimDependent } from "../runtime/dependents.ts";
import { slimDeployment } from "../runtime/deployments.ts";
import { isValid, type Observed, observe, type RawResource, slimMetadata } from "../runtime/observed.ts";
import { Reflector, type Watch } from "../runtime/reflector.ts";
import { type PodInfo, podInfoOf } from "./pods.ts";

export type ObservedServer = Observed<MCPToolServerSpec>;
export type ObservedClient = Observed<OAuthClientSpec>;
export type ObservedPolicy = Observed<ScopePolicySpec>;

function audienceKey(server: ObservedServer): string | undefined {
  return isValid(server) ? new ServerUrl(urlOf(server)).key : undefined;
}

/** A route has neither a scheme nor a port. */
function addressOf({ origin, key }: ServerUrl): string {
  return new URL(origin).hostname + key.slice(origin.length);
}

export function serverIdentityOf(server: ObservedServer): ResourceIdentity {
  const recordedUrl = String(server.status?.url);
  return identityOf(
    server,
    audienceOf(recordedUrl) !== undefined && new ServerUrl(recordedUrl).key === audienceKey(server),
  );
}

export function clientIdentityOf(client: ObservedClient): ResourceIdentity {
  return identityOf(client, client.status?.clientId === clientIdKey(client));
}

export function hostKey(server: ObservedServer): string | undefined {
  return isValid(server) ? new URL(urlOf(server)).hostname : undefined;
}

export function clientIdKey(client: ObservedClient): string | undefined {
  return isValid(client) ? clientIdOf(client) : undefined;
}

export function secretNameOf({ authentication }: OAuthClientSpec): string {
  return authentication?.generatedSecret?.name ?? authentication?.secretRef?.name ?? "";
}

function secretNamesOf({ connector, upstream }: MCPToolServerSpec): string[] {
  return [connector?.oauth?.secretRef?.name ?? [], upstreamReferencesOf(upstream).secrets].flat();
}

export function serverRefOf({ metadata }: PodInfo): string {
  return refOf({ namespace: metadata.namespace, name: metadata.labels?.[SERVER_LABEL] ?? "" });
}

/** The leader's informer caches, and their indexes. */
export class ClusterCache {
  readonly servers = new Cache<ObservedServer>();
  readonly clients = new Cache<ObservedClient>();
  readonly policies = new Cache<ObservedPolicy>();
  readonly pods = new Cache<PodInfo>();
  readonly services = new Cache<Dependent>();
  readonly deployments = new Cache<Deployment>();
  readonly ingresses = new Cache<Dependent>();
  readonly httpRoutes = new Cache<HttpRoute>();
  /** All NetworkPolicies, not only ours, since any of them may open a server's port. */
  readonly networkPolicies = new Cache<NetworkPolicy>();
  /** Metadata only, to detect edits. A Secret's data is read when it is needed, and is not cached. */
  readonly secrets = new Cache<KubernetesObject>();
  readonly configMaps = new ChangeNotifier();

  readonly serversByNamespace = this.servers.index(({ metadata }) => metadata.namespace);
  readonly #serversByAddress = this.servers.index((server) =>
    isValid(server) ? addressOf(new ServerUrl(urlOf(server))) : undefined,
  );
  readonly serversByHost = this.servers.index(hostKey);
  readonly #withParamsByHost = this.servers.index((server) =>
    server.spec?.url?.includes("{") ? hostKey(server) : undefined,
  );
  readonly serversBySecret = this.servers.index(
    ({ metadata, spec }) => spec && secretNamesOf(spec).map((name) => refOf({ ...metadata, name })),
  );
  readonly serversByConfigMap = this.servers.index(
    ({ metadata, spec }) =>
      spec && upstreamReferencesOf(spec.upstream).configMaps.map((name) => refOf({ ...metadata, name })),
  );
  readonly networkPoliciesByNamespace = this.networkPolicies.index(({ metadata }) => metadata.namespace);
  readonly policiesByNamespace = this.policies.index(({ metadata }) => metadata.namespace);
  readonly clientsById = this.clients.index(clientIdKey);
  readonly clientsBySecret = this.clients.index(
    ({ metadata, spec }) => spec && refOf({ ...metadata, name: secretNameOf(spec) }),
  );
  readonly podsByServer = this.pods.index(serverRefOf);

  #routeWatches: Watch[] = [];

  get hasGatewayApi(): boolean {
    return this.#routeWatches.some(({ isServed }) => isServed);
  }

  /** The servers whose URL overlaps this server's, including itself. */
  serversSharingUrlWith(server: MCPToolServer): ObservedServer[] {
    return this.#findOnHost(server, (url, theirs) => url.overlaps(theirs));
  }

  /** The servers whose calls this server's route would capture, or whose routes would capture its calls. */
  serversSharingRouteWith(server: MCPToolServer): ObservedServer[] {
    return this.#findOnHost(
      server,
      (url, theirs, { expose }) =>
        url.capturesCallsFor(theirs) || (expose !== undefined && theirs.capturesCallsFor(url)),
    );
  }

  /**
   * The servers that may gain or lose a URL or a route when this one changes. That includes the root paths of a host,
   * which are routed only while the host has a single server.
   */
  serversAffectedBy(server: ObservedServer): readonly ObservedServer[] {
    const onHost = this.serversByHost.get(hostKey(server) ?? "");
    if (onHost.length <= 2 || !isValid(server) || onHost.some((one) => isValid(one) && one.spec.routes)) return onHost;
    return this.#findOnHost(
      server,
      (url, theirs) => url.overlaps(theirs) || url.capturesCallsFor(theirs) || theirs.capturesCallsFor(url),
    );
  }

  /** Uses the indexes to narrow the search: URLs with different paths can conflict only through a `{name}` segment. */
  #findOnHost(
    server: MCPToolServer,
    clash: (url: ServerUrl, theirs: ServerUrl, spec: MCPToolServerSpec) => boolean,
  ): ObservedServer[] {
    const url = new ServerUrl(urlOf(server));
    const { hostname } = new URL(url.origin);
    const candidates = url.hasParams
      ? this.serversByHost.get(hostname)
      : [...this.#serversByAddress.get(addressOf(url)), ...this.#withParamsByHost.get(hostname)];
    return candidates.filter((other) => isValid(other) && clash(url, new ServerUrl(urlOf(other)), other.spec));
  }

  /** Starts the watches that fill the caches, in the given namespaces or else in all. */
  watch(api: KubernetesApi, namespaces: string[] | undefined, log: Logger): Watch[] {
    const reflect = <Raw extends KubernetesObject, T extends KubernetesObject>(
      collection: Collection,
      cache: Pick<Cache<T>, "set" | "replace">,
      transform: (raw: Raw) => T | undefined,
    ): Watch[] =>
      (namespaces ?? [undefined]).map(
        (namespace) => new Reflector({ api, collection: { ...collection, namespace }, cache, transform, log }),
      );

    const routes = { type: HTTP_ROUTE, labelSelector: MANAGED_SELECTOR, optional: true };
    this.#routeWatches = reflect(routes, this.httpRoutes, slimDependent<HttpRoute>);
    return [
      reflect({ type: MCP_TOOL_SERVER }, this.servers, (raw: RawResource) => observe(mcpToolServerKind, raw)),
      reflect({ type: OAUTH_CLIENT }, this.clients, (raw: RawResource) => observe(oauthClientKind, raw)),
      reflect({ type: SCOPE_POLICY }, this.policies, (raw: RawResource) => observe(scopePolicyKind, raw)),
      reflect({ type: POD, labelSelector: SERVER_LABEL }, this.pods, podInfoOf),
      reflect({ type: SERVICE, labelSelector: MANAGED_SELECTOR }, this.services, slimDependent<Dependent>),
      reflect({ type: DEPLOYMENT, labelSelector: MANAGED_SELECTOR }, this.deployments, slimDeployment),
      reflect({ type: INGRESS, labelSelector: MANAGED_SELECTOR }, this.ingresses, slimDependent<Dependent>),
      reflect({ type: NETWORK_POLICY }, this.networkPolicies, slimDependent<NetworkPolicy>),
      this.#routeWatches,
      reflect({ type: SECRET, metadataOnly: true }, this.secrets, ({ metadata }) => ({
        metadata: { ...slimMetadata(metadata), labels: undefined, ownerReferences: undefined },
      })),
      reflect({ type: CONFIG_MAP, metadataOnly: true }, this.configMaps, () => undefined),
    ].flat();
  }
}
