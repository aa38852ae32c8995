import { hash } from "node:crypto";
import {
  type AppliedRule,
  type Caller,
  FailureLogger,
  type LimitExceeded,
  type LimitRequest,
  type Logger,
  SlidingWindowLimiter,
} from "@scopeward/core";
import { LRUCache } from "lru-cache";
import type { FeedClient } from "../control-plane/client.ts";
import { SubjectQueue } from "./subject-queue.ts";

/** After the auth server fails to answer, calls are counted locally for this long. */
const FALLBACK_MS = 2000;
/** An exceeded limit stays exceeded until its window slides, so that result is cached for up to this long. */
const EXCEEDED_CACHE_MS = 1000;

export interface Exceeded extends AppliedRule {
  retryAfterSeconds: number;
}

/**
 * Enforces rate limits across replicas, by counting calls at the auth server. It also counts locally, and falls back to
 * that count while the auth server is unavailable.
 */
export class RateLimiter {
  readonly #feed: FeedClient;
  readonly #failures: FailureLogger;
  readonly #queue = new SubjectQueue();
  readonly #local = new SlidingWindowLimiter();
  readonly #reached = new LRUCache<string, { exceeded: LimitExceeded; at: number }>({ max: 1000 });
  #fallbackUntil = 0;

  constructor(feed: FeedClient, log: Logger) {
    this.#feed = feed;
    this.#failures = new FailureLogger(log, "Counting calls at the auth server");
  }

  /**
   * `limits` has a rule once for each call that it applies to. Counts all the calls or none. `onlyAsks` checks without
   * counting.
   */
  async take(caller: Caller, limits: readonly AppliedRule[], onlyAsks?: true): Promise<Exceeded | undefined> {
    const byRule = [...Map.groupBy(limits, ({ rule }) => rule).values()];
    const requests = byRule.map((all) => ({ ...limitRequestOf(caller, all[0] as AppliedRule, all.length), onlyAsks }));
    const exceeded = await this.#queue.run(caller.subject, () => this.#count(requests));
    const applied = exceeded && byRule[exceeded.index]?.[0];
    return applied && { ...applied, retryAfterSeconds: Math.max(1, Math.ceil(exceeded.retryAfterMs / 1000)) };
  }

  async #count(requests: LimitRequest[]): Promise<LimitExceeded | undefined> {
    if (performance.now() < this.#fallbackUntil) return this.#local.take(requests);
    const key = hash("sha256", JSON.stringify(requests), "base64");
    const known = this.#reached.get(key);
    const age = performance.now() - (known?.at ?? 0);
    if (known && age < Math.min(known.exceeded.retryAfterMs, EXCEEDED_CACHE_MS))
      return { ...known.exceeded, retryAfterMs: known.exceeded.retryAfterMs - age };
    try {
      const at = performance.now();
      const exceeded = await this.#feed.countCalls(requests);
      this.#failures.recovered();
      if (exceeded) this.#reached.set(key, { exceeded, at });
      else this.#local.record(requests);
      return exceeded;
    } catch (error) {
      this.#failures.failed(error);
      this.#fallbackUntil = performance.now() + FALLBACK_MS;
      return this.#local.take(requests);
    }
  }
}

function limitRequestOf(
  { subject, clientId }: Caller,
  { rule: { policy, name, limit } }: AppliedRule,
  count: number,
): LimitRequest {
  if (!limit) throw new Error(`the rule ${name} has no limit`);
  const { calls, perMs, by } = limit;
  const who = { Subject: subject, Client: clientId, Server: "" }[by];
  return { key: hash("sha256", JSON.stringify([policy, name, perMs, by, who]), "base64url"), calls, perMs, count };
}
