import { randomBytes } from "node:crypto";
import type { Selectable } from "kysely";
import type { ClientMetadata } from "../../platform/database/column-types.ts";
import { evictOldest } from "../../platform/database/eviction.ts";
import type { Database, Tables } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import type { MasterKey } from "../../platform/keys/master-key.ts";
import { generateSecret, hashGeneratedSecret, matchesHash } from "../../platform/keys/secret-hash.ts";
import type { AuthServerSettings } from "../../platform/settings/settings.ts";
import { GRANT_TYPES } from "../grants/grant-types.ts";
import { revokeGrants } from "../grants/revocation.ts";
import type { Client } from "./client.ts";
import { AUTHENTICATION_METHODS } from "./credentials.ts";
import { clientOf, readMetadata } from "./metadata.ts";
import { allowlistNameOf } from "./redirect-uris.ts";

/** These ids contain both `_` and `.`, so they cannot collide with an OAuthClient's id. */
const REGISTERED_ID = /^mcp_client\.[0-9a-f]{32}$/;

type Row = Selectable<Tables["outside_clients"]>;

/** A registration, with its verified registration access token. */
export interface Registration {
  row: Row;
  token: string;
}

/** Dynamic client registration (DCR, RFC 7591) and registration management (RFC 7592). */
export class DcrClients {
  readonly #db: Database;
  readonly #masterKey: MasterKey;
  readonly #settings: AuthServerSettings;

  constructor(db: Database, masterKey: MasterKey, settings: AuthServerSettings) {
    this.#db = db;
    this.#masterKey = masterKey;
    this.#settings = settings;
  }

  /** Applies the current settings, not those in force when the client registered. */
  async find(clientId: string): Promise<Client | undefined> {
    const row = this.#settings.SCOPEWARD_REGISTRATION ? await this.#read(clientId) : undefined;
    const metadata = row && this.#restrictToAllowedHosts(row.metadata);
    return metadata && clientOf(clientId, "registration", metadata, row.secret_hash);
  }

  async create(body: unknown): Promise<object> {
    const token = generateSecret();
    const row = await this.#db
      .insertInto("outside_clients")
      .values({
        client_id: `mcp_client.${randomBytes(16).toString("hex")}`,
        management_hash: hashGeneratedSecret(token),
        ...this.#columnsOf(this.#validate(body), token),
      })
      .returningAll()
      .executeTakeFirstOrThrow();
    await evictOldest(this.#db, "outside_clients", row.position, this.#settings.SCOPEWARD_UNUSED_CLIENTS_KEPT);
    return this.describe({ row, token });
  }

  async authenticate(clientId: string, token = ""): Promise<Registration> {
    const row = await this.#read(clientId);
    if (row?.management_hash && (await matchesHash(token, row.management_hash))) return { row, token };
    throw new OAuthError("invalid_token", "Send this client's registration_access_token as a bearer token.");
  }

  async replace({ row: before, token }: Registration, body: unknown): Promise<object> {
    const metadata = this.#validate(body);
    const { client_id: clientId, client_secret: secret } = body as Record<string, unknown>;
    if (clientId !== before.client_id)
      throw new OAuthError("invalid_client_metadata", "client_id must be this client's.");
    if (secret && hashGeneratedSecret(String(secret)) !== before.secret_hash)
      throw new OAuthError("invalid_client_metadata", "A client cannot choose its client_secret.");
    const row = await this.#db
      .updateTable("outside_clients")
      .set(this.#columnsOf(metadata, token))
      .where("client_id", "=", before.client_id)
      .returningAll()
      .executeTakeFirstOrThrow(() => new OAuthError("invalid_token", "The registration has been deleted."));
    return this.describe({ row, token });
  }

  remove({ row }: Registration): Promise<void> {
    return this.#db.transaction().execute(async (transaction) => {
      await transaction.deleteFrom("outside_clients").where("client_id", "=", row.client_id).execute();
      await revokeGrants(transaction, { clientId: row.client_id }, "client_removed");
    });
  }

  /** The registration response. No field is null or empty, because the MCP SDKs reject such a response. */
  describe({ row, token }: Registration): object {
    const { name, redirectUris, grantTypes, methods, keys } = row.metadata;
    // Once the old master key is removed, the secret still works but can no longer be derived, so it is left out.
    const secret = this.#secretsOf(token).find((one) => hashGeneratedSecret(one) === row.secret_hash);
    return {
      client_id: row.client_id,
      client_id_issued_at: Math.floor(row.created_at.getTime() / 1000),
      ...(secret && { client_secret: secret, client_secret_expires_at: 0 }),
      client_name: name,
      redirect_uris: redirectUris,
      grant_types: grantTypes.map((type) => GRANT_TYPES[type]),
      response_types: grantTypes.includes("authorization_code") ? ["code"] : [],
      token_endpoint_auth_method: methods[0],
      [typeof keys === "string" ? "jwks_uri" : "jwks"]: keys,
      registration_access_token: token,
      registration_client_uri: `${this.#settings.SCOPEWARD_ISSUER}/register/${row.client_id}`,
    };
  }

  #validate(body: unknown): ClientMetadata {
    const declared = readMetadata(body, AUTHENTICATION_METHODS);
    const metadata = this.#restrictToAllowedHosts(declared);
    if (!metadata && declared.redirectUris.length === 0)
      throw new OAuthError(
        "invalid_client_metadata",
        "A client with no redirect URI may register only if localhost is an allowed host.",
      );
    if (!metadata)
      throw new OAuthError("invalid_redirect_uri", "None of these redirect URIs is on a host that may register here.");
    return { ...metadata, methods: metadata.methods.slice(0, 1) };
  }

  /**
   * Whether the host allowlist permits this redirect URI. An empty URI (the device flow) is treated as localhost,
   * because in both cases the client could be any program.
   */
  isHostAllowed(uri: string): boolean {
    return this.#settings.SCOPEWARD_REGISTRATION_HOSTS?.has(uri ? allowlistNameOf(uri) : "localhost") ?? true;
  }

  /**
   * Drops the redirect URIs and grant types that the host allowlist forbids. Returns undefined if nothing usable is
   * left.
   */
  #restrictToAllowedHosts(metadata: ClientMetadata): ClientMetadata | undefined {
    const redirectUris = metadata.redirectUris.filter((uri) => this.isHostAllowed(uri));
    const grantTypes = metadata.grantTypes.filter((type) => type !== "device_code" || this.isHostAllowed(""));
    const isUsable = metadata.redirectUris.length > 0 ? redirectUris.length > 0 : this.isHostAllowed("");
    return isUsable ? { ...metadata, redirectUris, grantTypes } : undefined;
  }

  #columnsOf(metadata: ClientMetadata, token: string): { metadata: string; secret_hash: string | null } {
    const hasSecret = metadata.methods[0]?.startsWith("client_secret_");
    return {
      metadata: JSON.stringify(metadata),
      secret_hash: hasSecret ? hashGeneratedSecret(this.#secretsOf(token)[0]) : null,
    };
  }

  /**
   * RFC 7592 requires every response to repeat the client secret. We derive it from the token, so that it need not be
   * stored.
   */
  #secretsOf(token: string): [string, ...string[]] {
    return this.#masterKey.deriveWithEach("client secret", token);
  }

  async #read(clientId: string): Promise<Row | undefined> {
    if (!REGISTERED_ID.test(clientId)) return undefined;
    return this.#db.selectFrom("outside_clients").selectAll().where("client_id", "=", clientId).executeTakeFirst();
  }
}
