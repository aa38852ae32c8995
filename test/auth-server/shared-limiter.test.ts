import { createLogger } from "@scopeward/core";
import { beforeAll, describe, expect, it } from "vitest";
import { SharedLimiter } from "../../auth-server/src/platform/limits/shared-limiter.ts";
import { connectRedis, type RedisConnection } from "../../auth-server/src/platform/redis/connection.ts";
import { redisUrl } from "../../auth-server/src/platform/redis/url.ts";
import { Process } from "../harness/process.ts";
import { HAS_REDIS } from "../harness/programs.ts";
import { eventually, reservePort, scratchFolder, untilFileEnds } from "../harness/scratch.ts";

const teardown = untilFileEnds();
const request = (key: string, more = {}) => ({ key, calls: 3, perMs: 60_000, count: 1, ...more });

function behavesAsALimiter(redisOf: () => RedisConnection | undefined): void {
  it("counts down what remains, and does not count a check or a refused request", async () => {
    const limiter = new SharedLimiter(redisOf());
    const results = [];
    for (const more of [{}, { onlyAsks: true }, { count: 3 }, { count: 2 }, {}])
      results.push(await limiter.take([request("count", more)]));
    expect(results.map(({ remaining }) => remaining)).toEqual([2, 2, 2, 0, 0]);
    expect(results.map(({ exceeded }) => exceeded?.index)).toEqual([undefined, undefined, 0, undefined, 0]);
    for (const { resetMs } of results) expect(resetMs).toSatisfy((ms: number) => ms > 50_000 && ms <= 60_000);
  });

  it("refunds one call at a time, and never below zero", async () => {
    const limiter = new SharedLimiter(redisOf());
    await limiter.take([request("refund", { count: 2 })]);
    const remaining = [];
    for (let refunds = 0; refunds < 3; refunds++) {
      await limiter.refund("refund");
      remaining.push((await limiter.take([request("refund", { onlyAsks: true })])).remaining);
    }
    expect(remaining).toEqual([2, 3, 3]);
  });

  it("counts against all of several limits, or none", async () => {
    const limiter = new SharedLimiter(redisOf());
    const take = () => limiter.take([request("wide"), request("narrow", { calls: 1 })]);
    expect([await take(), await take(), await take()]).toMatchObject([
      { exceeded: undefined, remaining: 2 },
      { exceeded: { index: 1 }, remaining: 2 },
      { exceeded: { index: 1 }, remaining: 2 },
    ]);
  });
}

describe("in memory", () => {
  behavesAsALimiter(() => undefined);

  it("keeps its counts during a flood of checks for other keys", async () => {
    const limiter = new SharedLimiter(undefined, { maxLocalKeys: 10 });
    await limiter.take([request("locked", { count: 3 })]);
    for (let other = 0; other < 100; other++) await limiter.take([request(`${other}`, { onlyAsks: true })]);
    expect((await limiter.take([request("locked")])).exceeded).toMatchObject({ index: 0 });
  });
});

describe.skipIf(!HAS_REDIS)("in Redis", () => {
  let redis: RedisConnection;
  beforeAll(async () => {
    const port = String(await reservePort());
    const args = ["--port", port, "--bind", "127.0.0.1", "--save", ""];
    const server = new Process("redis-server", args, {}, scratchFolder(teardown));
    teardown.defer(() => server.stop("SIGKILL"));
    await server.line("stdout", /Ready to accept/);
    const log = createLogger("test", "silent" as never);
    redis = teardown.add(connectRedis(redisUrl.parse(`redis://127.0.0.1:${port}`), undefined, log));
    await eventually(async () => expect(await redis.isAvailable()).toBe(true));
  });

  // A failed script must fail the test, and not fall back to memory.
  behavesAsALimiter(() => ({
    ...redis,
    attempt: async (command) => (await redis.attempt(command)) ?? expect.unreachable("Redis failed"),
  }));

  it.each([
    [true, 1],
    [false, 2],
  ])("with keepsLocalCopy %s, has %i remaining once Redis is unavailable", async (keepsLocalCopy, remaining) => {
    const connection = { ...redis };
    const limiter = new SharedLimiter(connection, { keepsLocalCopy });
    await limiter.take([request(`copy ${keepsLocalCopy}`)]);
    connection.attempt = async () => undefined;
    expect(await limiter.take([request(`copy ${keepsLocalCopy}`)])).toMatchObject({ remaining });
  });
});
