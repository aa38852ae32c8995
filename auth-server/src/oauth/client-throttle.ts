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
/** A shorter secret could be guessed from how fast the throttle answers, so it is never remembered as right. */
const UNGUESSABLE_LENGTH = 24;

/** What an OAuthClient's credentials are checked against. */
interface KnownClient extends AssertionSigner {
  hashes: string[];
}

/** By their ids. */
type KnownClients = Map<string, KnownClient>;

/** Requests that share a budget. */
interface Group {
  name: string;
  isLikelyToFail?: boolean;
}

/**
 * Bounds the database queries of failed requests to the clients' endpoints. The requests from an address that fails often
 * are sorted into groups by what can be told without a query, and each group has a budget of failures. So a flood uses up
 * its own group's budget, and valid requests from the same address go on. The throttle never admits or rejects a credential.
 */
export class ClientThrottle {
  readonly #db: Database;
  readonly #masterKey: MasterKey;
  readonly #assertions: ClientAssertionVerifier;
  readonly #addresses: TokenBuckets;
  readonly #throttled = new LRUCache<string, true>({ max: 10_000, ttl: 10_000 });
  readonly #budget = new FailureBudget({ burst: 30, perSecond: 20, queue: 5, what: "failed requests like this one" });
  /** By the grant's id, or else by the request's digest. */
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
    answer: () => Promise<T>,
  ): Promise<T> {
    const address = addressOf(request);
    const run = (): Promise<T> =>
      answer().catch((error) => {
        if (isRefusal(error)) {
          this.#countFailure(address);
          // What was refused for now only, with a 429 or a 503, is rightly sent again.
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
    // Anyone can make any number of the other clients, so they have no budget of their own.
    const name = client ? `client ${clientId}` : "other clients";
    const grantId = this.#grantIdOf(form);
    if (this.#recentFailures.has(grantId ?? digestOfRequest(request))) return { name, isLikelyToFail: true };
    if (grantId) return { name: `grant ${grantId}` };
    if (hasForgedGrant(form) || !(client || mayBeDynamicClient(clientId))) return { name, isLikelyToFail: true };
    if (this.#verifiedCredentials.has(digestOf(credentials))) return { name: `proven ${name}` };
    const areRight = client && (await this.#areCredentialsValid(credentials, client));
    if (areRight === undefined) return { name };
    return areRight ? { name: `proven ${name}` } : { name, isLikelyToFail: true };
  }

  /** Undefined where that takes scrypt or a TokenReview to tell. */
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

  /** A refresh token carries a tag that proves it was issued here. */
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

/** For a request with no refresh token of ours. */
function hasForgedGrant(form: Form): boolean {
  return (
    form.all("refresh_token").length > 0 || ![...form.all("code"), ...form.all("device_code")].every(looksGenerated)
  );
}

/** A registered client, a metadata document, or a service account that names no client. */
function mayBeDynamicClient(clientId: string): boolean {
  return isUrlClientId(clientId) || /^(mcp_client\.[0-9a-f]{32}$|system:serviceaccount:)/.test(clientId);
}

/** A fault of ours is none, and a device that is told to wait has done nothing wrong. */
function isRefusal(error: unknown): error is OAuthError {
  return error instanceof OAuthError && (error.isFailure || error.status >= 429);
}

function digestOfRequest({ url, headers, body }: FastifyRequest): string {
  return digestOf([url, headers.authorization, body instanceof URLSearchParams ? String(body) : body]);
}

function digestOf(value: unknown): string {
  return hash("sha256", JSON.stringify(value), "base64");
}
