import { hash } from "node:crypto";
import { isUrlClientId } from "@scopeward/crds";
import type { FastifyRequest } from "fastify";
import { LRUCache } from "lru-cache";
import type { AssertionSigner, ClientAssertionVerifier } from "../domain/clients/assertions.ts";
import type { ClientCredentials } from "../domain/clients/credentials.ts";
import { RefreshToken } from "../domain/grants/refresh-token.ts";
import type { Database } from "../platform/database/tables.ts";
import { OAuthError } from "../platform/errors.ts";
import type { Form } from "../platform/form.ts";
import type { MasterKey } from "../platform/keys/master-key.ts";
import { isGuessable, looksGenerated, matchesHash } from "../platform/keys/secret-hash.ts";
import { addressOf } from "../platform/limits/address.ts";
import { FailureBudget } from "../platform/limits/failure-budget.ts";
import { TokenBuckets } from "../platform/limits/token-bucket.ts";

/** An address is throttled once it has this many times the limit on failures. */
const THROTTLE_LIMIT_MULTIPLIER = 3;
const CLIENTS_MAX_AGE_MS = 1000;
/** A shorter secret is never cached as verified, because the throttle's timing could be used to guess it. */
const UNGUESSABLE_LENGTH = 24;

/** What an OAuthClient's credentials are checked against. */
interface KnownClient extends AssertionSigner {
  hashes: string[];
}

/** Keyed by client id. */
type KnownClients = Map<string, KnownClient>;

/** Requests that share a budget. */
interface Group {
  name: string;
  isLikelyToFail?: boolean;
}

/**
 * Limits the database queries caused by failed requests to the OAuth endpoints. Requests from an address that fails
 * often are grouped by what is known without a query, and each group has a failure budget. So a flood uses up only its
 * own group's budget, and valid requests from the same address still succeed. The throttle never accepts or rejects a
 * credential.
 */
export class ClientThrottle {
  readonly #db: Database;
  readonly #masterKey: MasterKey;
  readonly #assertions: ClientAssertionVerifier;
  readonly #addresses: TokenBuckets;
  readonly #throttled = new LRUCache<string, true>({ max: 10_000, ttl: 10_000 });
  readonly #budget = new FailureBudget({ burst: 30, perSecond: 20, queue: 5, what: "failed requests like this one" });
  /** Keyed by grant id, or else by the request's digest. */
  readonly #recentFailures = new LRUCache<string, true>({ max: 10_000, ttl: 10_000 });
  readonly #verifiedCredentials = new LRUCache<string, true>({ max: 10_000 });
  #clients: { readAt: number; all: Promise<KnownClients> } | undefined;

  constructor(db: Database, masterKey: MasterKey, assertions: ClientAssertionVerifier, failuresPerMinute: number) {
    this.#db = db;
    this.#masterKey = masterKey;
    this.#assertions = assertions;
    const burst = THROTTLE_LIMIT_MULTIPLIER * failuresPerMinute;
    this.#addresses = new TokenBuckets({ burst, perSecond: burst / 60 });
  }

  async run<T>(
    request: FastifyRequest,
    credentials: ClientCredentials,
    form: Form,
    handle: () => Promise<T>,
  ): Promise<T> {
    const address = addressOf(request);
    const run = (): Promise<T> =>
      handle().catch((error) => {
        if (isRefusal(error)) {
          this.#countFailure(address);
          // Do not remember a 429 or a 503: the client is right to retry those.
          if (error.isFailure) this.#recentFailures.set(this.#grantIdOf(form) ?? digestOfRequest(request), true);
        }
        throw error;
      });
    if (!this.#throttled.has(address)) return run();
    const { name, isLikelyToFail = false } = await this.#groupOf(request, credentials, form);
    return this.#budget.attempt(`${address} ${isLikelyToFail} ${name}`, {
      run,
      isFailure: ({ error }) => isRefusal(error),
      mayQueue: !isLikelyToFail,
    });
  }

  rememberVerified(credentials: ClientCredentials): void {
    if (credentials.secrets.every((secret) => secret.trim().replaceAll("\0", "").length >= UNGUESSABLE_LENGTH))
      this.#verifiedCredentials.set(digestOf(credentials), true);
  }

  #countFailure(address: string): void {
    if (!this.#addresses.take(address)) this.#throttled.set(address, true);
  }

  async #groupOf(request: FastifyRequest, credentials: ClientCredentials, form: Form): Promise<Group> {
    const { clientId } = credentials;
    const client = (await this.#knownClients()).get(clientId);
    // Anyone can create any number of dynamic clients, so they share one budget.
    const name = client ? `client ${clientId}` : "other clients";
    const grantId = this.#grantIdOf(form);
    if (this.#recentFailures.has(grantId ?? digestOfRequest(request))) return { name, isLikelyToFail: true };
    if (grantId) return { name: `grant ${grantId}` };
    if (hasForgedGrant(form) || !(client || mayBeDynamicClient(clientId))) return { name, isLikelyToFail: true };
    if (this.#verifiedCredentials.has(digestOf(credentials))) return { name: `verified ${name}` };
    const areValid = client && (await this.#areCredentialsValid(credentials, client));
    if (areValid === undefined) return { name };
    return areValid ? { name: `verified ${name}` } : { name, isLikelyToFail: true };
  }

  /** Undefined if the check would need scrypt or a TokenReview. */
  async #areCredentialsValid(
    { secrets, assertion }: ClientCredentials,
    client: KnownClient,
  ): Promise<boolean | undefined> {
    const { hashes, keys, trustedIssuer } = client;
    if (assertion && (keys || trustedIssuer)) return this.#assertions.hasValidSignature(assertion, client);
    if (secrets.length === 0 || hashes.some(isGuessable)) return undefined;
    const matches = await Promise.all(hashes.flatMap((one) => secrets.map((secret) => matchesHash(secret, one))));
    return matches.includes(true);
  }

  /** Needs no query: a refresh token carries a tag that proves that this server issued it. */
  #grantIdOf(form: Form): string | undefined {
    const [token = ""] = [...form.all("refresh_token"), ...form.all("token")];
    return RefreshToken.parse(this.#masterKey, token)?.grantId;
  }

  #knownClients(): Promise<KnownClients> {
    if (!this.#clients || performance.now() - this.#clients.readAt > CLIENTS_MAX_AGE_MS)
      this.#clients = { readAt: performance.now(), all: readKnownClients(this.#db) };
    return this.#clients.all;
  }
}

/** If Postgres is unavailable, the request's own query reports it. */
async function readKnownClients(db: Database): Promise<KnownClients> {
  const query = db.selectFrom("clients").select(["client_id", "secrets", "profile"]);
  const rows = await query.execute().catch(() => []);
  return new Map(
    rows.map(({ client_id: clientId, secrets, profile: { jwks, jwksUri, trustedIssuer } }) => [
      clientId,
      { clientId, hashes: secrets.map((secret) => secret.hash), keys: jwks ?? jwksUri, trustedIssuer },
    ]),
  );
}

/** Call it only if `#grantIdOf` found no genuine refresh token, since it takes any refresh token as forged. */
function hasForgedGrant(form: Form): boolean {
  return (
    form.all("refresh_token").length > 0 || ![...form.all("code"), ...form.all("device_code")].every(looksGenerated)
  );
}

/** Whether the id could be a DCR client, a metadata document, or a service account that names no client. */
function mayBeDynamicClient(clientId: string): boolean {
  return isUrlClientId(clientId) || /^(mcp_client\.[0-9a-f]{32}$|system:serviceaccount:)/.test(clientId);
}

/** False for an unexpected error, and for `authorization_pending` and `slow_down`, which are normal device polling. */
function isRefusal(error: unknown): error is OAuthError {
  return error instanceof OAuthError && (error.isFailure || error.status >= 429);
}

function digestOfRequest({ url, headers, body }: FastifyRequest): string {
  return digestOf([url, headers.authorization, body instanceof URLSearchParams ? String(body) : body]);
}

function digestOf(value: unknown): string {
  return hash("sha256", JSON.stringify(value), "base64");
}
