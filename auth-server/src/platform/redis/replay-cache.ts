import { hash } from "node:crypto";
import type { FastifyRequest } from "fastify";
import { LRUCache } from "lru-cache";
import type { RedisConnection } from "./connection.ts";

interface Entry {
  key: string;
  /** False where Redis did not answer. A mark that is there may then be another request's. */
  isInRedis: boolean;
}

/** Remembers what may be used only once: in Redis for all replicas, and always in this one. */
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

  /** Removes the marks that this request made, so that it can be sent again. */
  async release(request: FastifyRequest): Promise<void> {
    const marks = this.#entriesByRequest.get(request) ?? [];
    this.#entriesByRequest.delete(request);
    for (const { key, isInRedis } of marks) {
      if (isInRedis) await this.#redis?.attempt((client) => client.del(key));
      this.#local.delete(key);
    }
  }
}
