import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { MIB } from "./limits.ts";

const CHECK_EVERY_MS = 5;
/** A full collection blocks the event loop, so one is forced only after memory use has grown by this much. */
const MIN_GROWTH_BYTES = 16 * MIB;

/**
 * Forces a garbage collection when the process is near its memory limit. V8 does not know that limit: it lets 64 MB of
 * dead buffers gather, and more when its helper thread gets no CPU. The heap is the process's, so there is one of these.
 */
class GarbageCollection {
  /** Below this resident size nothing is forced, so ordinary traffic never pays for it. */
  thresholdBytes = Number.POSITIVE_INFINITY;
  #checkedAt = 0;
  /** The least that has been in use since the last forced collection. */
  #lowestBytes = 0;
  #collect: (() => void) | undefined;

  /** Call it where a caller can make much garbage quickly. */
  runIfNeeded(): void {
    if (performance.now() - this.#checkedAt < CHECK_EVERY_MS) return;
    const usedBytes = bytesInUse();
    this.#lowestBytes = Math.min(this.#lowestBytes, usedBytes);
    if (usedBytes - this.#lowestBytes > MIN_GROWTH_BYTES && process.memoryUsage.rss() > this.thresholdBytes) {
      this.#collect ??= exposeCollector();
      this.#collect();
      this.#lowestBytes = bytesInUse();
    }
    this.#checkedAt = performance.now();
  }
}

export const garbageCollection = new GarbageCollection();

function bytesInUse(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}

function exposeCollector(): () => void {
  // With the second flag, dead buffers are freed by the time that the collection returns.
  setFlagsFromString("--expose-gc --no-concurrent-array-buffer-sweeping");
  return runInNewContext("gc");
}
