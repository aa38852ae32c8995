import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { FailureBudget } from "./failure-budget.ts";
import { LogThrottle } from "./log-throttle.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function budgetOf(burst: number) {
  const budget = new FailureBudget({ burst, perSecond: 10, queue: 2, what: "failures" });
  const attempt = (key: string, outcome: string, mayQueue = false) =>
    budget
      .attempt(key, { run: async () => outcome, isFailure: ({ value }) => value === "failed", mayQueue })
      .catch((error) => error.message);
  return (count: number, ...how: Parameters<typeof attempt>) =>
    Promise.all(Array.from({ length: count }, () => attempt(...how)));
}
const REFUSED = "There have been too many failures. Try again in 1 s.";

it("does not limit successes, and runs only as many failures as the budget allows", async () => {
  const attempts = budgetOf(3);
  expect(await attempts(100, "a", "ok")).toEqual(Array(100).fill("ok"));
  expect(await attempts(5, "a", "failed")).toEqual(["failed", "failed", "failed", REFUSED, REFUSED]);
  expect([await attempts(1, "a", "ok"), await attempts(1, "b", "ok")]).toEqual([[REFUSED], ["ok"]]);
  vi.advanceTimersByTime(100);
  expect(await attempts(2, "a", "failed")).toEqual(["failed", REFUSED]);
});

it("lets a few attempts wait for the budget to refill", async () => {
  const attempts = budgetOf(1);
  await attempts(1, "a", "failed");
  const waiting = attempts(3, "a", "ok", true);
  await vi.advanceTimersByTimeAsync(100);
  expect(await waiting).toEqual(["ok", "ok", REFUSED]);
});

it("throttles log lines for each source and in total, and reports how many it dropped", () => {
  const report = vi.fn();
  const [perSource, total] = [2, 3].map((burst) => ({ burst, perSecond: 1 }));
  const filter = new LogThrottle({ perSource, total, reportEveryMs: 1000, report });
  const allowed = [..."aaaabc"].map((source) => filter.allows(source, { reason: source === "c" ? "y" : "x" }));
  expect(allowed).toEqual([true, true, false, false, true, false]);
  vi.advanceTimersByTime(1000);
  expect(report.mock.calls).toEqual([
    [{ reason: "x" }, 2],
    [{ reason: "y" }, 1],
  ]);
  expect(filter.allows("a", { reason: "x" })).toBe(true);
});
