import { type LimitExceeded, type LimitRequest, SLOTS_PER_WINDOW, SlidingWindowLimiter } from "@scopeward/core";
import type { RedisConnection } from "../redis/connection.ts";

/** The same as Windows, by Redis' clock. A key is a list of "<latest> <count>", the oldest first. */
const SCRIPT = `
local time = redis.call('time')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local function read(slot) local latest, count = string.match(slot, '(%d+) (%d+)') return tonumber(latest), tonumber(count) end
for i, key in ipairs(KEYS) do
  local calls, per, over = tonumber(ARGV[4 * i - 3]), tonumber(ARGV[4 * i - 2]), tonumber(ARGV[4 * i - 1])
  local live = {}
  over = over - calls
  for _, slot in ipairs(redis.call('lrange', key, 0, -1)) do
    local latest, count = read(slot)
    if latest + per <= now then redis.call('lpop', key) else over = over + count table.insert(live, slot) end
  end
  if over > 0 then
    for _, slot in ipairs(live) do
      local latest, count = read(slot)
      over = over - count
      if over <= 0 then return {i - 1, latest + per - now} end
    end
    return {i - 1, per}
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
return {}`;

/** Counts calls against the rules' limits: in Redis for all replicas, and in this one while Redis is away. */
export class CallLimits {
  readonly #redis: RedisConnection | undefined;
  readonly #local = new SlidingWindowLimiter();

  constructor(redis: RedisConnection | undefined) {
    this.#redis = redis;
  }

  async take(serverRef: string, given: LimitRequest[]): Promise<LimitExceeded | undefined> {
    // The braces keep one server's keys on one node of a Cluster.
    const demands = given.map((demand) => ({ ...demand, key: `scopeward:calls:{${serverRef}}:${demand.key}` }));
    const values = demands.flatMap(({ calls, perMs, count, onlyAsks }) => [
      calls,
      Math.ceil(perMs),
      count,
      onlyAsks ? 1 : 0,
    ]);
    const shared = await this.#redis?.attempt((client) =>
      client.eval(SCRIPT, demands.length, ...demands.map(({ key }) => key), ...values),
    );
    if (!Array.isArray(shared)) return this.#local.take(demands);
    if (shared.length > 0) return { index: shared[0], retryAfterMs: shared[1] };
    this.#local.record(demands);
    return undefined;
  }
}
