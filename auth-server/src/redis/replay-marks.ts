import { hash } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { RedisConnection } from "./connection.ts";

/** Remembers what may be used only once: in Redis for all replicas, and always in this one. */
export class ReplayMarks {
  readonly #redis: RedisConnection | undefined;
  readonly #local = new LRUCache<string, true>({ max: 200_000 });

  constructor(redis: RedisConnection | undefined) {
    this.#redis = redis;
  }

  async isFirstUse(id: string, ttlMs: number): Promise<boolean> {
    const key = `scopeward:used:${hash("sha256", id, "base64url")}`;
    if (this.#local.has(key)) return false;
    this.#local.set(key, true, { ttl: ttlMs });
    return (await this.#redis?.attempt((client) => client.set(key, "", "PX", ttlMs, "NX"))) !== null;
  }
}
