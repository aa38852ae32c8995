import * as fc from "fast-check";
import { expect, it } from "vitest";
import { SLOTS_PER_WINDOW, SlidingWindowLimiter } from "./sliding-window-limiter.ts";

it("never exceeds the limit in any window, refuses only near the limit, and gives the exact retry time", async () => {
  const calls = 5;
  const perMs = 6000;
  await fc.assert(
    fc.property(fc.array(fc.nat(2000), { minLength: 10, maxLength: 60 }), (gaps) => {
      const limiter = new SlidingWindowLimiter();
      const passed = [];
      const take = (at: number) => limiter.take([{ key: "k", calls, perMs, count: 1 }], at);
      const within = (at: number, ms: number) => passed.filter((time) => time > at - ms).length;
      let now = 1e12;
      for (const gap of gaps) {
        now += gap;
        const exceeded = take(now);
        if (exceeded) {
          expect(within(now, perMs + perMs / SLOTS_PER_WINDOW)).toBeGreaterThanOrEqual(calls);
          now += exceeded.retryAfterMs;
          expect([take(now - 1)?.retryAfterMs, take(now)]).toEqual([1, undefined]);
        }
        passed.push(now);
        expect(within(now, perMs)).toBeLessThanOrEqual(calls);
      }
    }),
    { numRuns: 300 },
  );
});

it("reports usage, refunds the latest call, and does not evict a count for a mere check", () => {
  const limiter = new SlidingWindowLimiter(10);
  const request = { key: "k", calls: 2, perMs: 6000, count: 1 };
  limiter.take([request], 0);
  limiter.take([request], 1000);
  for (let other = 0; other < 20; other++) limiter.take([{ ...request, key: `k${other}`, onlyAsks: true }], 1000);
  expect(limiter.usage("k", 6000, 2000)).toEqual({ used: 2, resetMs: 4000 });
  limiter.refund("k");
  expect(limiter.usage("k", 6000, 2000)).toEqual({ used: 1, resetMs: 4000 });
});
