import { isUrlClientId, splitRef } from "@scopeward/crds";
import type { Database } from "../database/tables.ts";
import { displayable } from "../pages/text.ts";
import type { Client } from "./client.ts";
import type { Documents } from "./documents.ts";
import type { Registrations } from "./registrations.ts";

const PLAUSIBLE_ID = /^[!-~]{1,2048}$/;

/** Finds a client by its id. An OAuthClient comes first, which is how one pins a URL. */
export class ClientDirectory {
  readonly registrations: Registrations;
  readonly #documents: Documents;
  readonly #db: Database;

  constructor(db: Database, registrations: Registrations, documents: Documents) {
    this.#db = db;
    this.registrations = registrations;
    this.#documents = documents;
  }

  async find(clientId: string, { mayBeNew = false } = {}): Promise<Client | undefined> {
    if (!PLAUSIBLE_ID.test(clientId)) return undefined;
    return (
      (await this.#findResource(clientId)) ??
      (isUrlClientId(clientId) ? this.#documents.find(clientId, mayBeNew) : this.registrations.find(clientId))
    );
  }

  async #findResource(clientId: string): Promise<Client | undefined> {
    const row = await this.#db.selectFrom("clients").selectAll().where("client_id", "=", clientId).executeTakeFirst();
    if (!row) return undefined;
    const { displayName, redirectUris = [], isPublic = false, isTrusted = false, jwksUri } = row.profile;
    return {
      clientId,
      source: "resource",
      clientRef: row.ref,
      uid: row.uid,
      epoch: Number(row.epoch),
      name: displayable(displayName) ?? splitRef(row.ref).name,
      isTrusted,
      grantTypes: row.grant_types,
      redirectUris,
      ceiling: row.ceiling ?? undefined,
      isPublic,
      secrets: row.secrets,
      keys: jwksUri,
    };
  }
}
