import { messageOf } from "@scopeward/core";
import { createLocalJWKSet, errors, type JSONWebKeySet, type JWTPayload, type JWTVerifyGetKey, jwtVerify } from "jose";
import { LRUCache } from "lru-cache";
import { OAuthError } from "../oauth/errors.ts";
import type { PublicFetcher } from "../outbound/public-fetch.ts";
import type { ReplayMarks } from "../redis/replay-marks.ts";

export const ASSERTION_TYPE = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";
export const ASSERTION_ALGORITHMS = ["RS256", "PS256", "ES256", "ES384", "EdDSA", "Ed25519"];

const LEEWAY_SECONDS = 30;
const MAX_LIFETIME_SECONDS = 3600;
const KEYS_FRESH_MS = 5 * 60_000;
const KEYS_LAST_GOOD_MS = 24 * 60 * 60_000;
/** A key that is not known is looked for no more often than this. */
const REFETCH_MS = 5000;

interface PublishedKeys {
  keys?: JWTVerifyGetKey;
  fetchedAt: number;
  triedAt: number;
  /** Why the last try failed. */
  failure?: string;
}

/** Checks `private_key_jwt` (RFC 7523 §2.2). */
export class Assertions {
  readonly #issuer: string;
  readonly #fetcher: PublicFetcher;
  readonly #marks: ReplayMarks;
  readonly #published = new LRUCache<string, Promise<PublishedKeys>>({ max: 500 });

  constructor(issuer: string, fetcher: PublicFetcher, marks: ReplayMarks) {
    this.#issuer = issuer;
    this.#fetcher = fetcher;
    this.#marks = marks;
  }

  async verify(assertion: string, clientId: string, keys: JSONWebKeySet | string): Promise<void> {
    const { aud, exp = 0, jti } = await this.#read(assertion, clientId, keys);
    const lifetime = exp - Date.now() / 1000;
    // Another server that is named beside us could replay it here.
    if ([aud].flat().some((one) => !this.#audiences.includes(one ?? ""))) throw bad("it has another audience too");
    if (lifetime > MAX_LIFETIME_SECONDS + LEEWAY_SECONDS) throw bad("it lasts more than an hour");
    const ttlMs = Math.ceil(lifetime + 2 * LEEWAY_SECONDS) * 1000;
    if (!(await this.#marks.isFirstUse(`assertion ${clientId} ${jti}`, ttlMs))) throw bad("it has been used before");
  }

  get #audiences(): string[] {
    return ["", "/token", "/revoke", "/introspect"].map((path) => this.#issuer + path);
  }

  async #read(assertion: string, clientId: string, keys: JSONWebKeySet | string): Promise<JWTPayload> {
    const options = {
      issuer: clientId,
      subject: clientId,
      audience: this.#audiences,
      algorithms: ASSERTION_ALGORITHMS,
      requiredClaims: ["exp", "jti"],
      clockTolerance: LEEWAY_SECONDS,
    };
    try {
      const keySet = typeof keys === "string" ? this.#keysAt(keys) : createLocalJWKSet(keys);
      return (await jwtVerify(assertion, keySet, options)).payload;
    } catch (error) {
      throw error instanceof OAuthError ? error : bad(messageOf(error));
    }
  }

  #keysAt(url: string): JWTVerifyGetKey {
    return async (header, token) => {
      for (const maxAgeMs of [KEYS_FRESH_MS, REFETCH_MS]) {
        const { keys, failure } = await this.#fetch(url, maxAgeMs);
        try {
          if (keys) return await keys(header, token);
        } catch (error) {
          if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
        }
        if (failure && maxAgeMs === REFETCH_MS)
          throw new OAuthError(
            "temporarily_unavailable",
            `The client's keys, ${url}, could not be fetched: ${failure}.`,
          );
      }
      throw new errors.JWKSNoMatchingKey();
    };
  }

  /** Each call waits for the one before it, so that a crowd shares one fetch. */
  #fetch(url: string, maxAgeMs: number): Promise<PublishedKeys> {
    const renew = async (known: PublishedKeys | undefined): Promise<PublishedKeys> => {
      if (known && Date.now() - known.triedAt < maxAgeMs) return known;
      try {
        const keys = createLocalJWKSet((await this.#fetcher.json(url)).json as JSONWebKeySet);
        return { keys, fetchedAt: Date.now(), triedAt: Date.now() };
      } catch (error) {
        const lastGood = known && Date.now() - known.fetchedAt < KEYS_LAST_GOOD_MS ? known : { fetchedAt: 0 };
        return { ...lastGood, triedAt: Date.now(), failure: messageOf(error) };
      }
    };
    const next = Promise.resolve(this.#published.get(url)).then(renew);
    this.#published.set(url, next);
    return next;
  }
}

function bad(reason: string): OAuthError {
  return new OAuthError("invalid_client", `The client_assertion is refused: ${reason}.`);
}
