import { LRUCache } from "lru-cache";
import type { RedisConnection } from "../redis/connection.ts";

const WINDOW_SECONDS = 60;

export interface Usage {
  isAllowed: boolean;
  used: number;
  /** Until the oldest request that is counted leaves the window. */
  resetSeconds: number;
}

/** 1 counts a request if there is room, 0 only looks, and -1 takes the latest request back. */
export type Step = 1 | 0 | -1;

/** The same as `countLocally`, by Redis' clock. A counter for each second keeps a key small at any limit. */
const SCRIPT = `
local limit, step, now = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(redis.call('time')[1])
local counters, used, oldest, latest = redis.call('hgetall', KEYS[1]), 0, now, 0
for i = 1, #counters, 2 do
  local second, count = tonumber(counters[i]), tonumber(counters[i + 1])
  if second <= now - ${WINDOW_SECONDS} or count == 0 then redis.call('hdel', KEYS[1], counters[i])
  else used, oldest, latest = used + count, math.min(oldest, second), math.max(latest, second) end
end
local allowed = used < limit
if (step == 1 and allowed) or (step == -1 and used > 0) then
  redis.call('hincrby', KEYS[1], step == 1 and now or latest, step)
  redis.call('expire', KEYS[1], ${WINDOW_SECONDS})
  used = used + step
end
return {allowed and 1 or 0, used, oldest + ${WINDOW_SECONDS} - now}`;

/** Counts requests over the last minute: in Redis for all replicas, and in this one while Redis is away. */
export class SlidingWindow {
  readonly #redis: RedisConnection | undefined;
  readonly #local = new LRUCache<string, Map<number, number>>({ max: 50_000 });

  constructor(redis: RedisConnection | undefined) {
    this.#redis = redis;
  }

  async count(key: string, limit: number, step: Step): Promise<Usage> {
    const shared = await this.#redis?.attempt((client) => client.eval(SCRIPT, 1, key, limit, step));
    if (!Array.isArray(shared)) return this.#countLocally(key, limit, step);
    return { isAllowed: shared[0] === 1, used: shared[1], resetSeconds: shared[2] };
  }

  #countLocally(key: string, limit: number, step: Step): Usage {
    const now = Math.floor(Date.now() / 1000);
    const counters = this.#local.get(key) ?? new Map<number, number>();
    let used = 0;
    for (const [second, count] of counters) {
      if (second <= now - WINDOW_SECONDS || count === 0) counters.delete(second);
      else used += count;
    }
    const isAllowed = used < limit;
    const resetSeconds = Math.min(now, ...counters.keys()) + WINDOW_SECONDS - now;
    if ((step === 1 && isAllowed) || (step === -1 && used > 0)) {
      const second = step === 1 ? now : Math.max(...counters.keys());
      this.#local.set(key, counters.set(second, (counters.get(second) ?? 0) + step));
      used += step;
    }
    return { isAllowed, used, resetSeconds };
  }
}
