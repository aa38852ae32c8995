import type { LimitExceeded, LimitRequest } from "@scopeward/core";
import type { RedisConnection } from "../redis/connection.ts";
import { SharedLimiter } from "./shared-limiter.ts";

/** Counts tool calls against the rate limits of policy rules, on behalf of sidecars. */
export class CallLimits {
  readonly #limiter: SharedLimiter;

  constructor(redis: RedisConnection | undefined) {
    this.#limiter = new SharedLimiter(redis, { keepsLocalCopy: true });
  }

  async take(serverRef: string, requests: LimitRequest[]): Promise<LimitExceeded | undefined> {
    // The braces are a hash tag, which keeps one server's keys on one node of a Cluster.
    const scoped = requests.map((request) => ({ ...request, key: `scopeward:calls:{${serverRef}}:${request.key}` }));
    return (await this.#limiter.take(scoped)).exceeded;
  }
}
