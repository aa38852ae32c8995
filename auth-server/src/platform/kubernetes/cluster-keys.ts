import { FailureLogger, type Logger } from "@scopeward/core";
import { compactVerify, createLocalJWKSet, errors, type JSONWebKeySet, type JWTVerifyGetKey } from "jose";
import type { ApiClient } from "./api-client.ts";

/** The minimum time between fetches that an unknown key triggers. */
const REFETCH_MS = 5000;
/** A TokenReview does not wait longer than this for the keys. */
const FETCH_WAIT_MS = 1000;

/** The keys that sign the cluster's service-account tokens. By default every service account may read them. */
export class ClusterKeys {
  readonly #api: ApiClient;
  readonly #failures: FailureLogger;
  #keys: JWTVerifyGetKey = createLocalJWKSet({ keys: [] });
  #fetch: { at: number; done: Promise<unknown> } | undefined;

  constructor(api: ApiClient, log: Logger) {
    this.#api = api;
    this.#failures = new FailureLogger(log, "Reading the cluster's service-account keys");
  }

  /**
   * Also false if the keys cannot be read. True does not mean that the token is valid: only a TokenReview can tell
   * that.
   */
  async haveSigned(token: string): Promise<boolean> {
    const verify = (): Promise<unknown> => compactVerify(token, this.#keys);
    try {
      await verify().catch((error) =>
        error instanceof errors.JWKSNoMatchingKey ? this.#refresh().then(verify) : Promise.reject(error),
      );
      return true;
    } catch {
      return false;
    }
  }

  #refresh(): Promise<unknown> {
    if (!this.#fetch || performance.now() - this.#fetch.at > REFETCH_MS) {
      const late = new Promise((resolve) => setTimeout(resolve, FETCH_WAIT_MS).unref());
      this.#fetch = { at: performance.now(), done: Promise.race([this.#read(), late]) };
    }
    return this.#fetch.done;
  }

  async #read(): Promise<void> {
    try {
      this.#keys = createLocalJWKSet((await this.#api.json("a request for keys", "/openid/v1/jwks")) as JSONWebKeySet);
      this.#failures.recovered();
    } catch (error) {
      this.#failures.failed(error);
    }
  }
}
