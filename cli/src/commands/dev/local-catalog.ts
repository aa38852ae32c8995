import { isDeepStrictEqual } from "node:util";
import type {
  Catalog,
  ClientEntry,
  OwnershipResult,
  ProviderClientCredentials,
  ServerEntry,
} from "@scopeward/auth-server/catalog";
import type { ResolvedUpstreamSecrets } from "@scopeward/operator/catalog";

export interface LocalServerEntry {
  entry: ServerEntry;
  podUid: string;
  client: ProviderClientCredentials | undefined;
  secrets: ResolvedUpstreamSecrets;
}

/** Keeps the catalog equal to what the files declare. Calls must not overlap. */
export class LocalCatalog {
  readonly #catalog: Catalog;
  #servers: LocalServerEntry[] = [];
  #clients: ClientEntry[] = [];
  #stamps: unknown;

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  replaceWith(servers: LocalServerEntry[], clients: ClientEntry[]): Promise<void> {
    this.#servers = servers;
    this.#clients = clients;
    return this.#write();
  }

  /** Rewrites the catalog if something else has changed or emptied it. */
  async repairDrift(): Promise<void> {
    if (!isDeepStrictEqual(await this.#readStamps(), this.#stamps)) await this.#write();
  }

  #readStamps(): Promise<[Map<string, string>, Map<string, string>]> {
    return Promise.all([this.#catalog.rowVersions("servers"), this.#catalog.rowVersions("clients")]);
  }

  async #write(): Promise<void> {
    const catalog = this.#catalog;
    this.#stamps = undefined;
    const [servers, clients] = await this.#readStamps();
    for (const { entry } of this.#servers) servers.delete(entry.ref);
    for (const { ref } of this.#clients) clients.delete(ref);
    for (const ref of servers.keys()) await catalog.removeServer(ref);
    for (const ref of clients.keys()) await catalog.removeClient(ref);

    const writes = [
      ...this.#servers.map((server) => () => this.#putServer(server)),
      ...this.#clients.map((entry) => () => catalog.putClient(entry)),
    ];
    // A URL or an id that one resource takes over from another is free only once that one has been written.
    const deferred = [];
    for (const write of writes) if (!(await write()).held) deferred.push(write);
    for (const write of deferred) await write();
    for (const { entry, podUid, client } of this.#servers)
      if (entry.document.connector) await catalog.putConnector(entry, { podUids: [podUid], client });
    this.#stamps = await this.#readStamps();
  }

  /** The secrets go first, so that a sidecar which has loaded the new document has them too. */
  async #putServer({ entry, podUid, secrets }: LocalServerEntry): Promise<OwnershipResult> {
    await this.#catalog.putUpstreamSecrets(entry, { podUids: [podUid], secrets });
    return this.#catalog.putServer(entry);
  }
}
