import { type KeySet, keySetOf, LEGACY_OAUTH, messageOf } from "@scopeward/core/tokens";
import * as z from "zod";
import { isSecureUrl } from "./options.ts";

/** How long a key that the issuer has deleted is still accepted. */
const REFRESH_AFTER_MS = 60_000;
/** How long the keys are used while the issuer is unavailable. It is the sidecar's default too. */
const MAX_STALENESS_MS = 5 * 60_000;
/** Anyone can send a token with an unknown key, so this limits the load that they can put on the issuer. */
const COOLDOWN_MS = 1000;
const TIMEOUT_MS = 5000;

const issuerMetadata = z.object({ issuer: z.string(), jwks_uri: z.string() });
const jwks = z.object({ keys: z.array(z.looseObject({ kty: z.string(), kid: z.string().optional() })) });

export class IssuerUnavailable extends Error {}

interface FetchedKeys {
  find: KeySet;
  ids: ReadonlySet<string | undefined>;
  fetchedAt: number;
}

/** Caches the issuer's public keys. It fetches only when a request needs them, so it holds no timer. */
export class IssuerKeys {
  readonly #issuer: string;
  #keys: FetchedKeys | undefined;
  #fetching: Promise<void> | undefined;
  #attemptedAt = -Infinity;
  /** Why the latest fetch failed, if it did. */
  #failure: string | undefined;

  constructor(issuer: string) {
    this.#issuer = issuer;
  }

  /** Throws `IssuerUnavailable` if it cannot tell whether the token's key is one of the issuer's. */
  readonly find: KeySet = async (header, token) => {
    const age = this.#keys?.ids.has(header.kid) ? this.#age : Infinity;
    if (age > REFRESH_AFTER_MS) {
      const refreshed = this.#refresh();
      // During an outage, a request whose key is still usable does not wait for each new attempt.
      if (this.#failure === undefined || age > MAX_STALENESS_MS) await refreshed;
    }
    const keys = this.#keys;
    const isUnknown = this.#failure !== undefined && !keys?.ids.has(header.kid);
    if (!keys || isUnknown || this.#age > MAX_STALENESS_MS) throw new IssuerUnavailable();
    return keys.find(header, token);
  };

  get #age(): number {
    return elapsedSince(this.#keys?.fetchedAt ?? -Infinity);
  }

  /** Never rejects. Concurrent callers share one fetch. */
  async #refresh(): Promise<void> {
    if (elapsedSince(this.#attemptedAt) >= COOLDOWN_MS) this.#fetching ??= this.#fetch();
    await this.#fetching;
  }

  async #fetch(): Promise<void> {
    try {
      this.#keys = await fetchKeys(this.#issuer);
      this.#failure = undefined;
    } catch (error) {
      const cause = messageOf(error);
      if (cause !== this.#failure) console.warn(`Scopeward cannot get the keys of ${this.#issuer}: ${cause}`);
      this.#failure = cause;
    }
    this.#attemptedAt = Date.now();
    this.#fetching = undefined;
  }
}

/** It reads the wall clock, which also advances while a serverless instance is frozen, but which can be set back. */
function elapsedSince(time: number): number {
  return Math.abs(Date.now() - time);
}

async function fetchKeys(issuer: string): Promise<FetchedKeys> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const metadata = await fetchJson(issuer + LEGACY_OAUTH.metadata, issuerMetadata, signal);
  // RFC 8414 §3.3.
  if (metadata.issuer !== issuer) throw new Error(`its metadata names the issuer ${JSON.stringify(metadata.issuer)}`);
  if (!isSecureUrl(metadata.jwks_uri)) throw new Error("its jwks_uri is not an https URL");
  const { keys } = await fetchJson(metadata.jwks_uri, jwks, signal);
  return { find: keySetOf(keys), ids: new Set(keys.map(({ kid }) => kid)), fetchedAt: Date.now() };
}

async function fetchJson<Value>(url: string, schema: z.ZodType<Value>, signal: AbortSignal): Promise<Value> {
  const response = await fetch(url, { signal, redirect: "manual", headers: { accept: "application/json" } });
  if (response.status !== 200) {
    await response.body?.cancel();
    throw new Error(`${url} answered ${response.status}`);
  }
  const { data } = schema.safeParse(await response.json());
  if (!data) throw new Error(`${url} answered with a document of another kind`);
  return data;
}
