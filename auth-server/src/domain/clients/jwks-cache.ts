import { messageOf } from "@scopeward/core";
import {
  createLocalJWKSet,
  errors,
  type JSONWebKeySet,
  type JWTPayload,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
  jwtVerify,
} from "jose";
import { LRUCache } from "lru-cache";
import { OAuthError } from "../../platform/errors.ts";
import type { SsrfSafeClient } from "../../platform/outbound/ssrf-safe-client.ts";

const FRESH_MS = 5 * 60_000;
const LAST_GOOD_MS = 24 * 60 * 60_000;
/** The minimum interval between fetches that an unknown key triggers. */
const REFETCH_MS = 5000;

/** A JWKS, its URL, or an issuer whose discovery document has the URL. */
export type KeySource = JSONWebKeySet | string | { issuer: string };

interface CacheEntry {
  keys?: JWTVerifyGetKey;
  fetchedAt: number;
  triedAt: number;
  /** Why the last fetch failed. */
  failure?: string;
}

/** Caches the JWKS of clients and of their trusted issuers. */
export class JwksCache {
  readonly #httpClient: SsrfSafeClient;
  readonly #fetched = new LRUCache<string, Promise<CacheEntry>>({ max: 500 });

  constructor(httpClient: SsrfSafeClient) {
    this.#httpClient = httpClient;
  }

  /** If the token has no `kid` and several keys match, as during a key rotation, tries each of them. */
  async verify(token: string, source: KeySource, options: JWTVerifyOptions): Promise<JWTPayload> {
    const keys = typeof source === "object" && "keys" in source ? keySetOf(source) : this.#keysAt(source);
    try {
      return (await jwtVerify(token, keys, options)).payload;
    } catch (error) {
      if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
      for await (const key of error) {
        try {
          return (await jwtVerify(token, key, options)).payload;
        } catch (failure) {
          if (!(failure instanceof errors.JWSSignatureVerificationFailed)) throw failure;
        }
      }
      throw new errors.JWSSignatureVerificationFailed();
    }
  }

  #keysAt(source: string | { issuer: string }): JWTVerifyGetKey {
    const url =
      typeof source === "string" ? source : `${source.issuer.replace(/\/$/, "")}/.well-known/openid-configuration`;
    const load = async (): Promise<unknown> => {
      const { json } = await this.#httpClient.json(url);
      if (typeof source === "string") return json;
      const { issuer, jwks_uri } = Object(json);
      if (issuer !== source.issuer) throw new Error("it names another issuer");
      return (await this.#httpClient.json(String(jwks_uri))).json;
    };
    return async (header, token) => {
      for (const maxAgeMs of [FRESH_MS, REFETCH_MS]) {
        const { keys, failure } = await this.#fetch(JSON.stringify(source), load, maxAgeMs);
        try {
          if (keys) return await keys(header, token);
        } catch (error) {
          if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
        }
        if (failure && maxAgeMs === REFETCH_MS)
          throw new OAuthError(
            "temporarily_unavailable",
            `The client's keys, ${url}, could not be fetched: ${failure}. An admin can give them as jwks in an OAuthClient, which needs no fetch.`,
          );
      }
      throw new errors.JWKSNoMatchingKey();
    };
  }

  /** Each call waits for the previous one, so that concurrent requests share one fetch. */
  #fetch(name: string, load: () => Promise<unknown>, maxAgeMs: number): Promise<CacheEntry> {
    const refresh = async (cached: CacheEntry | undefined): Promise<CacheEntry> => {
      if (cached && Date.now() - cached.triedAt < maxAgeMs) return cached;
      try {
        return { keys: keySetOf((await load()) as JSONWebKeySet), fetchedAt: Date.now(), triedAt: Date.now() };
      } catch (error) {
        const lastGood = cached && Date.now() - cached.fetchedAt < LAST_GOOD_MS ? cached : { fetchedAt: 0 };
        return { ...lastGood, triedAt: Date.now(), failure: messageOf(error) };
      }
    };
    const next = Promise.resolve(this.#fetched.get(name)).then(refresh);
    this.#fetched.set(name, next);
    return next;
  }
}

/**
 * Drops `alg` from OKP keys: a key and its tokens may use different names (`EdDSA`, `Ed25519`) for the same algorithm.
 */
function keySetOf({ keys }: JSONWebKeySet): JWTVerifyGetKey {
  return createLocalJWKSet({
    keys: keys?.map(({ alg, ...key }) => (key.kty === "OKP" || !alg ? key : { ...key, alg })),
  });
}
