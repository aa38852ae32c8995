import { hash } from "node:crypto";
import {
  type Catalog,
  type ClientEntry,
  cachedSecretHash,
  generateSecret,
  hashGeneratedSecret,
  type ResourceIdentity,
} from "@scopeward/auth-server/catalog";
import type { Service } from "@scopeward/core";
import { clientIdOf, type MCPToolServer, type NamespacedName, type OAuthClient, refOf } from "@scopeward/crds";
import { clientEntryOf, serverEntryOf } from "@scopeward/operator/catalog";
import type { Manifests } from "../../files/load.ts";
import type { Problem } from "../../files/problem.ts";
import { projectToken } from "./fake-tokens.ts";
import { LocalCatalog, type LocalServerEntry } from "./local-catalog.ts";
import { LocalPods, type LocalPodsOptions, type PodSpec, podSpecOf } from "./local-pods.ts";
import { findPlacementProblems, ownPlacementOf, type Placement, placementAt } from "./placement.ts";
import { freePort } from "./ports.ts";
import { findMissingParts } from "./problems.ts";
import { clientSecretIn, providerClientIn, upstreamSecretsIn } from "./secrets.ts";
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

interface LocalServer extends LocalServerEntry {
  metadata: NamespacedName;
  /** Absent for an external server. */
  pod: PodSpec | undefined;
}

/** Does for a set of files what the operator and the kubelet do for a cluster. Calls must not overlap. */
export class LocalCluster implements Service {
  readonly #options: LocalClusterOptions;
  readonly #pods: LocalPods;
  readonly #catalog: LocalCatalog;
  readonly #freePorts = new Map<string, number>();
  #servers: LocalServer[] = [];
  #clients: { summary: ClientSummary; entry: ClientEntry }[] = [];

  constructor(options: LocalClusterOptions) {
    this.#options = options;
    this.#pods = new LocalPods(options);
    this.#catalog = new LocalCatalog(options.catalog);
  }

  /** Finds problems that affect `scopeward dev` but would not affect a cluster. */
  async findProblems(manifests: Manifests): Promise<Problem[]> {
    return [...(await findPlacementProblems(manifests.servers, this.#pods.addresses)), ...findMissingParts(manifests)];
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
          podUid: server.metadata.name,
          client: providerClientIn(server, manifests),
          secrets: upstreamSecretsIn(server, manifests),
          entry: serverEntryOf(local, originOf(server.metadata), manifests.policies),
        };
      }),
    );
    this.#clients = await Promise.all(manifests.clients.map((client) => this.#describe(client, manifests)));
    this.#options.state.save();
    await this.#catalog.replaceWith(
      this.#servers,
      this.#clients.map(({ entry }) => entry),
    );
    await this.#pods.run(this.#servers.flatMap(({ pod }) => pod ?? []));
    await Promise.all(
      this.#servers.map(({ entry }) => this.#pods.sidecarOf(entry.ref)?.untilEnforcing(entry.document.version, signal)),
    );
  }

  repairDrift(): Promise<void> {
    return this.#catalog.repairDrift();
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
    const clientSecret = isGenerated ? clientSecrets[origin.ref] : clientSecretIn(client, manifests);
    const hash =
      clientSecret &&
      (isGenerated ? hashGeneratedSecret(clientSecret) : await cachedSecretHash(clientSecret, origin.uid));
    const { name, namespace } = client.metadata;
    // All the files belong to the user, so every namespace is an admin namespace.
    const entry = clientEntryOf(client, origin, hash ? [{ hash }] : [], true);
    const tokenFile = projectToken(this.#options.state, name, entry);
    return { summary: { name, namespace, clientId: clientIdOf(client), clientSecret, tokenFile }, entry };
  }
}
