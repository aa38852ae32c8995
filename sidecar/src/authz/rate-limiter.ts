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

/** After the auth server has failed to answer, no call waits for it for so long. */
const PAUSE_MS = 2000;
/** A limit that is reached stays so until its window moves on, so the auth server need not be asked again that soon. */
const EXCESS_KEPT_MS = 1000;

export interface Exceeded extends AppliedRule {
  retryAfterSeconds: number;
}

/** Counts calls at the auth server, for all replicas. It keeps its own count too, and goes on from that while alone. */
export class RateLimiter {
  readonly #feed: FeedClient;
  readonly #failures: FailureLogger;
  readonly #queue = new SubjectQueue();
  readonly #local = new SlidingWindowLimiter();
  readonly #reached = new LRUCache<string, { excess: LimitExceeded; at: number }>({ max: 1000 });
  #pausedUntil = 0;

  constructor(feed: FeedClient, log: Logger) {
    this.#feed = feed;
    this.#failures = new FailureLogger(log, "Counting calls at the auth server");
  }

  /** A rule is listed once for each call that it applies to. All are counted, or none, and none with `onlyAsks`. */
  async take(caller: Caller, limits: readonly AppliedRule[], onlyAsks?: true): Promise<Exceeded | undefined> {
    const byRule = [...Map.groupBy(limits, ({ rule }) => rule).values()];
    const demands = byRule.map((all) => ({ ...demandOf(caller, all[0] as AppliedRule, all.length), onlyAsks }));
    const excess = await this.#queue.run(caller.subject, () => this.#count(demands));
    const applied = excess && byRule[excess.index]?.[0];
    return applied && { ...applied, retryAfterSeconds: Math.max(1, Math.ceil(excess.retryAfterMs / 1000)) };
  }

  async #count(demands: LimitRequest[]): Promise<LimitExceeded | undefined> {
    if (performance.now() < this.#pausedUntil) return this.#local.take(demands);
    const key = hash("sha256", JSON.stringify(demands), "base64");
    const known = this.#reached.get(key);
    const age = performance.now() - (known?.at ?? 0);
    if (known && age < Math.min(known.excess.retryAfterMs, EXCESS_KEPT_MS))
      return { ...known.excess, retryAfterMs: known.excess.retryAfterMs - age };
    try {
      const at = performance.now();
      const excess = await this.#feed.countCalls(demands);
      this.#failures.recovered();
      if (excess) this.#reached.set(key, { excess, at });
      else this.#local.record(demands);
      return excess;
    } catch (error) {
      this.#failures.failed(error);
      this.#pausedUntil = performance.now() + PAUSE_MS;
      return this.#local.take(demands);
    }
  }
}

function demandOf(
  { subject, clientId }: Caller,
  { rule: { policy, name, limit } }: AppliedRule,
  count: number,
): LimitRequest {
  if (!limit) throw new Error(`the rule ${name} has no limit`);
  const { calls, perMs, by } = limit;
  const who = { Subject: subject, Client: clientId, Server: "" }[by];
  return { key: hash("sha256", JSON.stringify([policy, name, perMs, by, who]), "base64url"), calls, perMs, count };
}
