import { isUrlClientId, splitRef } from "@scopeward/crds";
import { sql } from "kysely";
import { batchedRead } from "../../platform/database/batched-read.ts";
import type { Database } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import { displayable } from "../../platform/text.ts";
import type { Client } from "./client.ts";
import type { DcrClients } from "./dcr-clients.ts";
import type { ClientMetadataDocuments } from "./metadata-documents.ts";

const PLAUSIBLE_ID = /^[!-~]{1,2048}$/;

const SERVICE_ACCOUNT = "system:serviceaccount:";

/**
 * Finds a client by its id. OAuthClients take precedence, so an admin can override a metadata document by using its URL
 * as the id.
 */
export class ClientDirectory {
  readonly dcr: DcrClients;
  readonly #documents: ClientMetadataDocuments;
  readonly #db: Database;
  readonly #rowOf = batchedRead(async (ids) => {
    const rows = await this.#db
      .selectFrom("clients")
      .select(["client_id", "ref", "uid", "epoch", "profile", "grant_types", "ceiling", "secrets"])
      .where(sql<boolean>`client_id = any(${ids})`)
      .execute();
    return new Map(rows.map((row) => [row.client_id, row]));
  });

  constructor(db: Database, dcr: DcrClients, documents: ClientMetadataDocuments) {
    this.#db = db;
    this.dcr = dcr;
    this.#documents = documents;
  }

  /** With `mayBeNew`, a metadata document that has never been seen is fetched. */
  async find(clientId: string, { mayBeNew = false } = {}): Promise<Client | undefined> {
    if (!PLAUSIBLE_ID.test(clientId)) return undefined;
    if (clientId.startsWith(SERVICE_ACCOUNT)) return this.#findByServiceAccount(clientId);
    return (
      (await this.#findResource(clientId)) ??
      (isUrlClientId(clientId) ? this.#documents.find(clientId, mayBeNew) : this.dcr.find(clientId))
    );
  }

  /** A request without `client_id` is identified by its assertion's subject. */
  async #findByServiceAccount(username: string): Promise<Client | undefined> {
    const [namespace] = username.slice(SERVICE_ACCOUNT.length).split(":");
    const [only, another] = await this.#db
      .selectFrom("clients")
      .select("client_id")
      .where(
        sql<boolean>`starts_with(ref, ${`${namespace}/`}) and strpos(profile::text, ${`"serviceAccount":${JSON.stringify(username)}`}) > 0`,
      )
      .limit(2)
      .execute();
    if (another)
      throw new OAuthError("invalid_client", "Several clients have this service account. Send the client_id.");
    return only && this.#findResource(only.client_id);
  }

  async #findResource(clientId: string): Promise<Client | undefined> {
    const row = await this.#rowOf(clientId);
    if (!row) return undefined;
    const {
      displayName,
      redirectUris = [],
      isPublic = false,
      isTrusted = false,
      jwks,
      jwksUri,
      serviceAccount,
      trustedIssuer,
    } = row.profile;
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
      keys: jwks ?? jwksUri,
      serviceAccount,
      trustedIssuer,
    };
  }
}
