import { hash } from "node:crypto";
import { type Logger, messageOf } from "@scopeward/core";
import { sql } from "kysely";
import { LRUCache } from "lru-cache";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import type { ClientMetadata } from "../../platform/database/column-types.ts";
import { evictOldest } from "../../platform/database/eviction.ts";
import type { Database } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import { type SsrfSafeClient, UnexpectedStatus } from "../../platform/outbound/ssrf-safe-client.ts";
import type { AuthServerSettings } from "../../platform/settings/settings.ts";
import type { Client } from "./client.ts";
import { clientOf, readMetadata } from "./metadata.ts";

const MINUTE_MS = 60_000;
const FRESH_MS = { min: MINUTE_MS, default: 5 * MINUTE_MS, max: 24 * 60 * MINUTE_MS };
const LAST_GOOD_MS = 14 * 24 * 60 * MINUTE_MS;
const MAX_FAILURE_CHARACTERS = 4_000_000;

const OAUTH_CLIENT_HINT =
  "An admin can apply an OAuthClient with that URL as its clientId, which needs no fetch. " +
  "Scopeward has ready-made ones for Claude Code, Codex and other apps in deploy/clients.";

/** Not the client's fault. We avoid `invalid_client`, because it makes clients discard their tokens. */
class DocumentUnavailable extends OAuthError {
  constructor(url: string, reason: string) {
    super(
      "temporarily_unavailable",
      `The app's metadata document, ${url}, could not be fetched: ${reason}. ${OAUTH_CLIENT_HINT}`,
    );
  }
}

function invalidDocument(url: string, reason: string): OAuthError {
  return new OAuthError("invalid_client", `The metadata document ${url} cannot be used. ${reason}`);
}

/**
 * Client ID metadata documents (CIMD): clients whose id is the URL of their metadata. The documents are cached in
 * Postgres, so the cache survives restarts.
 */
export class ClientMetadataDocuments {
  readonly #db: Database;
  readonly #httpClient: SsrfSafeClient;
  readonly #settings: AuthServerSettings;
  readonly #log: Logger;
  /**
   * Recent failures, by the URL's digest. A URL that has just failed is not fetched again, unless `mayBeNew` is set.
   */
  readonly #failures = new LRUCache<string, Pick<OAuthError, "code" | "message">>({
    max: 20_000,
    ttl: 10_000,
    maxSize: MAX_FAILURE_CHARACTERS,
    sizeCalculation: ({ message }) => message.length,
  });
  readonly #fetching = new Map<string, Promise<ClientMetadata>>();

  constructor(db: Database, httpClient: SsrfSafeClient, settings: AuthServerSettings, log: Logger) {
    this.#db = db;
    this.#httpClient = httpClient;
    this.#settings = settings;
    this.#log = log;
  }

  /** Fetches an unknown URL only if `mayBeNew` is set. Such requests count against the `authorize` rate limit. */
  async find(url: string, mayBeNew: boolean): Promise<Client | undefined> {
    this.#checkUrl(url);
    const cached = await this.#db
      .selectFrom("outside_clients")
      .select([
        "metadata",
        sql<boolean>`fresh_until > ${NOW}`.as("is_fresh"),
        sql<boolean>`fetched_at > ${fromNow(-LAST_GOOD_MS)}`.as("is_good"),
      ])
      .where("client_id", "=", url)
      .executeTakeFirst();
    if (!cached && !mayBeNew) return undefined;
    if (cached?.is_fresh) return clientOf(url, "document", cached.metadata);
    const failure = mayBeNew ? undefined : this.#failures.get(hash("sha256", url));
    if (failure) throw new OAuthError(failure.code, failure.message);
    const fetching =
      this.#fetching.get(url) ??
      this.#refresh(url, cached?.is_good ? cached.metadata : undefined)
        .catch((error) => {
          if (error instanceof OAuthError) this.#rememberFailure(url, error);
          throw error;
        })
        .finally(() => this.#fetching.delete(url));
    this.#fetching.set(url, fetching);
    return clientOf(url, "document", await fetching);
  }

  /**
   * Clones the message, because the URL in it is a slice of the request body. Keeping that slice, or the error, would
   * keep the whole body in memory.
   */
  #rememberFailure(url: string, { code, message }: OAuthError): void {
    this.#failures.set(hash("sha256", url), structuredClone({ code, message }));
  }

  #checkUrl(text: string): void {
    const { SCOPEWARD_CLIENT_DOCUMENTS, SCOPEWARD_CLIENT_DOCUMENT_HOSTS, SCOPEWARD_PRIVATE_HOSTS } = this.#settings;
    if (!SCOPEWARD_CLIENT_DOCUMENTS)
      throw invalidDocument(text, `Clients cannot be known by a metadata document here. ${OAUTH_CLIENT_HINT}`);
    const url = URL.parse(text);
    const hasForbiddenPort = url?.port && !SCOPEWARD_PRIVATE_HOSTS?.has(url.hostname);
    if (!url || text !== url.origin + url.pathname || url.pathname === "/" || hasForbiddenPort)
      throw invalidDocument(text, "Its URL must be normalised, with a path and no user, port, query or fragment.");
    if (SCOPEWARD_CLIENT_DOCUMENT_HOSTS?.has(url.hostname) === false)
      throw invalidDocument(
        text,
        `The host ${url.hostname} is not one of those that are allowed here. ${OAUTH_CLIENT_HINT}`,
      );
  }

  async #refresh(url: string, lastGood: ClientMetadata | undefined): Promise<ClientMetadata> {
    const stored = this.#db.updateTable("outside_clients").where("client_id", "=", url);
    let fetched: { metadata: ClientMetadata; freshMs: number };
    try {
      fetched = await this.#fetch(url);
    } catch (error) {
      if (!lastGood) throw error;
      if (!(error instanceof DocumentUnavailable)) {
        // The document was removed or is now invalid. Invalidate the cached copy, so that a later outage does not
        // restore it.
        await stored.set({ fetched_at: null }).execute();
        throw error;
      }
      this.#log.warn({ clientId: url, cause: error.message }, "using the last good copy of a metadata document");
      await stored.set({ fresh_until: fromNow(FRESH_MS.min) }).execute();
      return lastGood;
    }
    const row = { metadata: JSON.stringify(fetched.metadata), fetched_at: NOW, fresh_until: fromNow(fetched.freshMs) };
    const { position } = await this.#db
      .insertInto("outside_clients")
      .values({ client_id: url, ...row })
      .onConflict((conflict) => conflict.column("client_id").doUpdateSet(row))
      .returning("position")
      .executeTakeFirstOrThrow();
    await evictOldest(this.#db, "outside_clients", position, this.#settings.SCOPEWARD_UNUSED_CLIENTS_KEPT);
    return fetched.metadata;
  }

  async #fetch(url: string): Promise<{ metadata: ClientMetadata; freshMs: number }> {
    const { json, cacheControl } = await this.#httpClient.json(url).catch((error) => {
      const isRemoved = error instanceof UnexpectedStatus && (error.status === 404 || error.status === 410);
      throw isRemoved
        ? invalidDocument(url, "There is none at that URL.")
        : new DocumentUnavailable(url, messageOf(error));
    });
    const document: Record<string, unknown> = Object(json);
    if (document.client_id === undefined)
      throw new DocumentUnavailable(url, "the response is not a client metadata document");
    if (document.client_id !== url) throw invalidDocument(url, "Its client_id is not its URL.");
    if (document.client_secret)
      throw invalidDocument(url, "It has a client_secret, which a public document must not have.");
    try {
      return { metadata: readMetadata(json, ["none", "private_key_jwt"]), freshMs: freshnessOf(cacheControl) };
    } catch (error) {
      throw invalidDocument(url, messageOf(error));
    }
  }
}

function freshnessOf(cacheControl: string): number {
  const maxAge = /no-store|no-cache/i.test(cacheControl) ? "0" : /max-age=(\d+)/i.exec(cacheControl)?.[1];
  if (maxAge === undefined) return FRESH_MS.default;
  return Math.min(FRESH_MS.max, Math.max(FRESH_MS.min, Number(maxAge) * 1000));
}
