import { hash } from "node:crypto";
import type { FastifyRequest } from "fastify";
import { LRUCache } from "lru-cache";
import type { RedisConnection } from "./connection.ts";

interface Entry {
  key: string;
  /** False if Redis did not answer. An entry there may then belong to another request. */
  isInRedis: boolean;
}

/**
 * Replay protection for assertions and DPoP proofs. Used ids are kept in Redis for all replicas, and always in this
 * replica.
 */
export class ReplayCache {
  readonly #redis: RedisConnection | undefined;
  readonly #local = new LRUCache<string, true>({ max: 200_000 });
  readonly #entriesByRequest = new WeakMap<FastifyRequest, Entry[]>();

  constructor(redis: RedisConnection | undefined) {
    this.#redis = redis;
  }

  async isFirstUse(request: FastifyRequest, id: string, ttlMs: number): Promise<boolean> {
    const key = `scopeward:used:${hash("sha256", id, "base64url")}`;
    if (this.#local.has(key)) return false;
    this.#local.set(key, true, { ttl: ttlMs });
    const answer = await this.#redis?.attempt((client) => client.set(key, "", "PX", ttlMs, "NX"));
    if (answer === null) return false;
    this.#entriesByRequest.set(request, [
      ...(this.#entriesByRequest.get(request) ?? []),
      { key, isInRedis: answer === "OK" },
    ]);
    return true;
  }

  /** Removes the entries that this request added, so that the client can retry it. */
  async release(request: FastifyRequest): Promise<void> {
    const entries = this.#entriesByRequest.get(request) ?? [];
    this.#entriesByRequest.delete(request);
    for (const { key, isInRedis } of entries) {
      if (isInRedis) await this.#redis?.attempt((client) => client.del(key));
      this.#local.delete(key);
    }
  }
}
