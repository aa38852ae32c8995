import type { Logger, Service } from "@scopeward/core";
import { connect } from "../../platform/database/connection.ts";
import { subscribe } from "../../platform/database/notifications.ts";
import type { Database } from "../../platform/database/tables.ts";
import { type ClientEntry, putClient, removeClient } from "./clients.ts";
import { type ConnectorState, type ProviderClientCredentials, putConnector } from "./connectors.ts";
import type { OwnershipResult } from "./ownership.ts";
import { deleteReports, type Rollout, rolloutOfServer, rolloutsOfPolicy } from "./rollouts.ts";
import { putServer, removeServer, type ServerEntry } from "./servers.ts";
import { putUpstreamSecrets, type UpstreamSecretsState } from "./upstream-secrets.ts";

export { isSchemaMissing } from "../../platform/database/migrate.ts";
export type { AcceptedSecret } from "../../platform/database/tables.ts";
export {
  generateSecret,
  hashChosenSecret,
  hashGeneratedSecret,
  looksGenerated,
} from "../../platform/keys/secret-hash.ts";
export { cachedSecretHash } from "../../platform/keys/secret-hash-cache.ts";
export type { OwnershipResult, ResourceIdentity } from "./ownership.ts";
export type { ClientEntry, ConnectorState, ProviderClientCredentials, Rollout, ServerEntry, UpstreamSecretsState };

/** The operator's only interface to the auth server's database. Writes that would change nothing are skipped. */
export class Catalog implements Service {
  readonly #url: string;
  readonly #db: Database;

  constructor(url: string) {
    this.#url = url;
    this.#db = connect(url);
  }

  putServer(entry: ServerEntry): Promise<OwnershipResult> {
    return putServer(this.#db, entry);
  }

  /** Call this after `putServer`, for a server that has a connector. */
  putConnector(entry: ServerEntry, facts: ConnectorState): Promise<void> {
    return putConnector(this.#db, entry, facts);
  }

  /**
   * Call this with each `putServer`, and whenever the pods or the values change. Until then a remote server, or one with
   * a secret header, refuses every call. It does nothing for any other server.
   */
  putUpstreamSecrets(entry: ServerEntry, state: UpstreamSecretsState): Promise<void> {
    return putUpstreamSecrets(this.#db, entry, state);
  }

  removeServer(ref: string): Promise<void> {
    return removeServer(this.#db, ref);
  }

  putClient(entry: ClientEntry): Promise<OwnershipResult> {
    return putClient(this.#db, entry);
  }

  removeClient(ref: string): Promise<void> {
    return removeClient(this.#db, ref);
  }

  /** For each row, by ref, a value that changes whenever anyone writes it. */
  async rowVersions(table: "servers" | "clients"): Promise<Map<string, string>> {
    const rows = await this.#db.selectFrom(table).select(["ref", "xmin"]).execute();
    return new Map(rows.map(({ ref, xmin }) => [ref, xmin]));
  }

  audiencesIn(namespaces: string[]): Promise<{ ref: string; audience: string }[]> {
    return this.#db
      .selectFrom("servers")
      .select(["ref", "audience"])
      .where("namespace", "in", namespaces)
      .orderBy("ref")
      .execute();
  }

  rolloutOfServer(ref: string): Promise<Rollout | undefined> {
    return rolloutOfServer(this.#db, ref);
  }

  rolloutsOfPolicy(namespace: string, uid: string): Promise<Rollout[]> {
    return rolloutsOfPolicy(this.#db, namespace, uid);
  }

  deleteReports(serverRef: string, podUids: string[]): Promise<void> {
    return deleteReports(this.#db, serverRef, podUids);
  }

  /** Calls `onReport` when one of a server's sidecars reports a new version. Notifications can be lost. */
  watchReports(log: Logger, onReport: (serverRef: string) => void): Service {
    return subscribe(this.#url, "scopeward_reports", log, onReport);
  }

  stop(): Promise<void> {
    return this.#db.destroy();
  }
}
