import { type LimitExceeded, type LimitRequest, SLOTS_PER_WINDOW, SlidingWindowLimiter } from "@scopeward/core";
import type { RedisConnection } from "../redis/connection.ts";

/**
 * `SlidingWindowLimiter.take` in Lua, using Redis' clock. A key is a list of "<latest> <count>" slots, the oldest first.
 * It returns the first key's usage before this call, followed by the `LimitExceeded` if there is one.
 */
const TAKE = `
local time = redis.call('time')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local function read(slot) local latest, count = string.match(slot, '(%d+) (%d+)') return tonumber(latest), tonumber(count) end
local used, reset
for i, key in ipairs(KEYS) do
  local calls, per, over = tonumber(ARGV[4 * i - 3]), tonumber(ARGV[4 * i - 2]), tonumber(ARGV[4 * i - 1])
  local live, total = {}, 0
  for _, slot in ipairs(redis.call('lrange', key, 0, -1)) do
    local latest, count = read(slot)
    if latest + per <= now then redis.call('lpop', key) else total = total + count table.insert(live, slot) end
  end
  if i == 1 then used, reset = total, (live[1] and read(live[1]) or now) + per - now end
  over = over + total - calls
  if over > 0 then
    for _, slot in ipairs(live) do
      local latest, count = read(slot)
      over = over - count
      if over <= 0 then return {used, reset, i - 1, latest + per - now} end
    end
    return {used, reset, i - 1, per}
  end
end
local function add(key, per, count)
  local at, last = now, redis.call('lindex', key, -1)
  if last then
    local latest, before = read(last)
    if math.floor(latest * ${SLOTS_PER_WINDOW} / per) >= math.floor(now * ${SLOTS_PER_WINDOW} / per) then
      redis.call('rpop', key)
      count, at = count + before, math.max(now, latest)
    end
  end
  redis.call('rpush', key, string.format('%.0f %.0f', at, count))
  redis.call('pexpire', key, string.format('%.0f', per))
end
for i, key in ipairs(KEYS) do
  if ARGV[4 * i] == '0' then add(key, tonumber(ARGV[4 * i - 2]), tonumber(ARGV[4 * i - 1])) end
end
return {used, reset}`;

/** `SlidingWindowLimiter.refund` in Lua. */
const REFUND = `
local last = redis.call('lindex', KEYS[1], -1)
if not last then return 0 end
local latest, count = string.match(last, '(%d+) (%d+)')
if count == '1' then redis.call('rpop', KEYS[1])
else redis.call('lset', KEYS[1], -1, string.format('%s %.0f', latest, count - 1)) end
return 1`;

export interface LimitResult {
  /** Absent if all of the requests were allowed. */
  exceeded: LimitExceeded | undefined;
  /** How many more calls the first request's limit allows now. */
  remaining: number;
  /** The time until the oldest call that counts against the first request's limit leaves the window. */
  resetMs: number;
}

export interface SharedLimiterOptions {
  maxLocalKeys?: number;
  /** Also counts in memory what Redis allowed, so that this replica's counts do not restart at zero if Redis fails. */
  keepsLocalCopy?: boolean;
}

/** A sliding-window rate limiter. It counts in Redis for all replicas, and in memory while Redis is unavailable. */
export class SharedLimiter {
  readonly #redis: RedisConnection | undefined;
  readonly #local: SlidingWindowLimiter;
  readonly #keepsLocalCopy: boolean;

  constructor(redis: RedisConnection | undefined, { maxLocalKeys, keepsLocalCopy = false }: SharedLimiterOptions = {}) {
    this.#redis = redis;
    this.#local = new SlidingWindowLimiter(maxLocalKeys);
    this.#keepsLocalCopy = keepsLocalCopy;
  }

  /** Counts all of the requests, or none. There must be at least one, and in a Cluster their keys must share a hash tag. */
  async take(requests: LimitRequest[]): Promise<LimitResult> {
    const first = requests[0] as LimitRequest;
    const { used, resetMs, exceeded } = (await this.#takeInRedis(requests)) ?? {
      ...this.#local.usage(first.key, first.perMs),
      exceeded: this.#local.take(requests),
    };
    const taken = exceeded || first.onlyAsks ? 0 : first.count;
    return { exceeded, remaining: Math.max(0, first.calls - used - taken), resetMs };
  }

  /** Removes the latest call from the key's count. */
  async refund(key: string): Promise<void> {
    const reply = await this.#redis?.attempt((client) => client.eval(REFUND, 1, key));
    if (reply === undefined || this.#keepsLocalCopy) this.#local.refund(key);
  }

  /** Resolves to undefined if Redis is unavailable. */
  async #takeInRedis(
    requests: LimitRequest[],
  ): Promise<{ used: number; resetMs: number; exceeded?: LimitExceeded } | undefined> {
    const reply = await this.#redis?.attempt((client) => {
      const keys = requests.map(({ key }) => key);
      const values = requests.flatMap(({ calls, perMs, count, onlyAsks }) => [
        calls,
        Math.ceil(perMs),
        count,
        onlyAsks ? 1 : 0,
      ]);
      return client.eval(TAKE, keys.length, ...keys, ...values);
    });
    if (!Array.isArray(reply)) return undefined;
    const [used, resetMs, index, retryAfterMs] = reply;
    if (index !== undefined) return { used, resetMs, exceeded: { index, retryAfterMs } };
    if (this.#keepsLocalCopy) this.#local.record(requests);
    return { used, resetMs };
  }
}
