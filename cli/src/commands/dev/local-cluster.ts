import { hash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import {
  type Catalog,
  type ClientEntry,
  cachedSecretHash,
  generateSecret,
  hashGeneratedSecret,
  type ProviderClientCredentials,
  type ResourceIdentity,
  type ServerEntry,
} from "@scopeward/auth-server/catalog";
import type { Service } from "@scopeward/core";
import { clientIdOf, type MCPToolServer, type NamespacedName, type OAuthClient, refOf } from "@scopeward/crds";
import { clientEntryOf, providerClientOf, serverEntryOf } from "@scopeward/operator/catalog";
import type { Manifests } from "../../files/load.ts";
import type { Problem } from "../../files/problem.ts";
import { projectToken } from "./fake-tokens.ts";
import { LocalPods, type LocalPodsOptions, type PodSpec, podSpecOf } from "./local-pods.ts";
import { findPlacementProblems, ownPlacementOf, type Placement, placementAt } from "./placement.ts";
import { freePort } from "./ports.ts";
import type { DevState } from "./state.ts";
import type { ClientSummary, ServerSummary } from "./summary.ts";

export interface LocalClusterOptions extends LocalPodsOptions {
  catalog: Catalog;
  state: DevState;
}

function originOf(metadata: NamespacedName): ResourceIdentity {
  const ref = refOf(metadata);
  return { ref, uid: hash("sha256", ref, "hex").slice(0, 32), claimedAt: new Date(0) };
}

function referencedSecretOf({ metadata, spec }: OAuthClient, { secrets }: Manifests): string | undefined {
  const secretRef = spec.authentication?.secretRef;
  return (
    (secretRef &&
      secrets
        .get(refOf({ ...metadata, name: secretRef.name }))
        ?.get(secretRef.key)
        ?.trim()) ||
    undefined
  );
}

function providerClientIn(
  { metadata, spec }: MCPToolServer,
  { secrets }: Manifests,
): ProviderClientCredentials | undefined {
  const oauth = spec.connector?.oauth;
  const secret = oauth?.secretRef && secrets.get(refOf({ ...metadata, name: oauth.secretRef.name }));
  return oauth && providerClientOf(oauth, (key) => secret?.get(key));
}

/** Does for a set of files what the operator and the kubelet do for a cluster. Calls must not overlap. */
export class LocalCluster implements Service {
  readonly #options: LocalClusterOptions;
  readonly #pods: LocalPods;
  readonly #freePorts = new Map<string, number>();
  #servers: {
    metadata: NamespacedName;
    /** Absent for an external server. */
    pod: PodSpec | undefined;
    entry: ServerEntry;
    client?: ProviderClientCredentials;
  }[] = [];
  #clients: { summary: ClientSummary; entry: ClientEntry }[] = [];
  #stamps: unknown;

  constructor(options: LocalClusterOptions) {
    this.#options = options;
    this.#pods = new LocalPods(options);
  }

  /** Finds problems that affect `scopeward dev` but would not affect a cluster. */
  async findProblems(manifests: Manifests): Promise<Problem[]> {
    const lacking = manifests.clients.filter(
      (client) => client.spec.authentication?.secretRef && !referencedSecretOf(client, manifests),
    );
    const message = "these files hold no such Secret with such a key, so the client cannot authenticate";
    const warnings = lacking.map((client) =>
      client.problem("warning", ["spec", "authentication", "secretRef"], message),
    );
    for (const server of manifests.servers.filter(
      (one) => one.spec.connector?.oauth?.secretRef && !providerClientIn(one, manifests),
    ))
      warnings.push(
        server.problem(
          "warning",
          ["spec", "connector", "oauth", "secretRef"],
          "these files hold no such Secret with both keys, so no account can be linked",
        ),
      );
    const errors = manifests.servers
      .filter(({ spec: { upstream } }) => upstream.transport === "Stdio" && !upstream.command)
      .map((server) =>
        server.problem(
          "error",
          ["spec", "upstream", "command"],
          "is required under scopeward dev, where there is no container to take the command from",
        ),
      );
    return [...errors, ...(await findPlacementProblems(manifests.servers, this.#pods.addresses)), ...warnings];
  }

  /** Resolves once every sidecar enforces the files. */
  async apply(manifests: Manifests, signal: AbortSignal): Promise<void> {
    this.#servers = await Promise.all(
      manifests.servers.map(async (server) => {
        const placement = server.spec.upstream.external ? undefined : await this.#place(server);
        const local = placement ? { ...server, spec: { ...server.spec, url: placement.url } } : server;
        return {
          metadata: server.metadata,
          pod: placement && podSpecOf(server, placement),
          client: providerClientIn(server, manifests),
          entry: serverEntryOf(local, originOf(server.metadata), manifests.policies),
        };
      }),
    );
    this.#clients = await Promise.all(manifests.clients.map((client) => this.#describe(client, manifests)));
    this.#options.state.save();
    await this.#writeCatalog();
    await this.#pods.run(this.#servers.flatMap(({ pod }) => pod ?? []));
    await Promise.all(
      this.#servers.map(({ entry }) => this.#pods.sidecarOf(entry.ref)?.untilEnforcing(entry.document.version, signal)),
    );
  }

  /** Rewrites the catalog if something else has changed or emptied it. */
  async repairDrift(): Promise<void> {
    if (!isDeepStrictEqual(await this.#readStamps(), this.#stamps)) await this.#writeCatalog();
  }

  summary(): { servers: ServerSummary[]; clients: ClientSummary[] } {
    const servers = this.#servers.map(({ metadata: { name, namespace }, entry }) => {
      const sidecar = this.#pods.sidecarOf(entry.ref);
      return { name, namespace, url: entry.document.url, metricsUrl: sidecar?.metricsUrl, pid: sidecar?.pid };
    });
    return { servers, clients: this.#clients.map(({ summary }) => summary) };
  }

  stop(): Promise<void> {
    return this.#pods.stop();
  }

  async #place(server: MCPToolServer): Promise<Placement> {
    const own = ownPlacementOf(server);
    if (own) return own;
    const ref = refOf(server.metadata);
    const { ports } = this.#options.state.values;
    const port = this.#freePorts.get(ref) ?? (await freePort(ports[ref]));
    this.#freePorts.set(ref, port);
    ports[ref] = port;
    return placementAt(server, port);
  }

  async #describe(client: OAuthClient, manifests: Manifests): Promise<{ summary: ClientSummary; entry: ClientEntry }> {
    const origin = originOf(client.metadata);
    const { clientSecrets } = this.#options.state.values;
    const isGenerated = client.spec.authentication?.generatedSecret !== undefined;
    if (isGenerated) clientSecrets[origin.ref] ??= generateSecret();
    const clientSecret = isGenerated ? clientSecrets[origin.ref] : referencedSecretOf(client, manifests);
    const hash =
      clientSecret &&
      (isGenerated ? hashGeneratedSecret(clientSecret) : await cachedSecretHash(clientSecret, origin.uid));
    const { name, namespace } = client.metadata;
    // All the files belong to the user, so every namespace is an admin namespace.
    const entry = clientEntryOf(client, origin, hash ? [{ hash }] : [], true);
    const tokenFile = projectToken(this.#options.state, name, entry);
    return { summary: { name, namespace, clientId: clientIdOf(client), clientSecret, tokenFile }, entry };
  }

  #readStamps(): Promise<[Map<string, string>, Map<string, string>]> {
    return Promise.all([this.#options.catalog.rowVersions("servers"), this.#options.catalog.rowVersions("clients")]);
  }

  async #writeCatalog(): Promise<void> {
    const { catalog } = this.#options;
    this.#stamps = undefined;
    const [servers, clients] = await this.#readStamps();
    for (const { entry } of this.#servers) servers.delete(entry.ref);
    for (const { entry } of this.#clients) clients.delete(entry.ref);
    for (const ref of servers.keys()) await catalog.removeServer(ref);
    for (const ref of clients.keys()) await catalog.removeClient(ref);

    const writes = [
      ...this.#servers.map(
        ({ entry }) =>
          () =>
            catalog.putServer(entry),
      ),
      ...this.#clients.map(
        ({ entry }) =>
          () =>
            catalog.putClient(entry),
      ),
    ];
    // A URL or an id that one resource takes over from another is free only once that one has been written.
    const deferred = [];
    for (const write of writes) if (!(await write()).held) deferred.push(write);
    for (const write of deferred) await write();
    for (const { entry, metadata, client } of this.#servers)
      if (entry.document.connector) await catalog.putConnector(entry, { podUids: [metadata.name], client });
    this.#stamps = await this.#readStamps();
  }
}
