import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { WorkQueue } from "./queue.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

it("deduplicates adds, and reruns a ref that is added while it runs only after that run ends", async () => {
  const queue = new WorkQueue();
  const runs = [];
  for (const ref of ["a", "a", "b", "a"]) queue.add(ref);
  queue.start((ref) => {
    runs.push(ref);
    return new Promise((resolve) => setTimeout(resolve, 100));
  });
  await vi.advanceTimersByTimeAsync(50);
  queue.add("a");
  queue.add("a");
  await vi.advanceTimersByTimeAsync(10);
  expect(runs).toEqual(["a", "b"]);
  await vi.advanceTimersByTimeAsync(1000);
  expect(runs).toEqual(["a", "b", "a"]);
});

it("retries a failure with capped backoff, and never gives up", async () => {
  const queue = new WorkQueue();
  const reconcile = vi.fn(() => Promise.reject(new Error("no")));
  queue.start(reconcile);
  queue.add("a");
  await vi.advanceTimersByTimeAsync(60_000);
  const inFirstMinute = reconcile.mock.calls.length;
  expect(inFirstMinute).toBeGreaterThanOrEqual(10);
  expect(inFirstMinute).toBeLessThanOrEqual(12);
  await vi.advanceTimersByTimeAsync(30_000);
  expect(reconcile.mock.calls.length).toBeGreaterThan(inFirstMinute);
});

it("does not spin when asked to wait longer than a timer can", async () => {
  const queue = new WorkQueue();
  const reconcile = vi.fn(async () => 720 * 3_600_000);
  queue.start(reconcile);
  queue.add("a");
  await vi.advanceTimersByTimeAsync(60_000);
  expect(reconcile).toHaveBeenCalledTimes(1);
});
