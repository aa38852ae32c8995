import { setTimeout as sleep } from "node:timers/promises";
import DataLoader from "dataloader";

/**
 * Batches the lookups of one event loop turn into one query. Nothing is cached, and the query starts after all of them
 * were requested, so each result is as fresh as with a query of its own.
 */
export function batchedRead<Value>(
  read: (keys: string[]) => Promise<Map<string, Value>>,
): (key: string) => Promise<Value | undefined> {
  const readEach = async (keys: readonly string[]): Promise<(Value | Error | undefined)[]> => {
    const distinct = [...new Set(keys)];
    try {
      const found = await read(distinct);
      return keys.map((key) => found.get(key));
    } catch (error) {
      if (distinct.length === 1) return keys.map(() => error as Error);
      // Retry each key alone, so that one bad key or row does not fail the other callers.
      const each = await Promise.all(distinct.map((key) => readEach([key])));
      return keys.map((key) => each[distinct.indexOf(key)]?.[0]);
    }
  };
  const loader = new DataLoader(readEach, { cache: false, maxBatchSize: 500, batchScheduleFn: setImmediate });
  return (key) => loader.load(key);
}

const MIN_INTERVAL_MS = 10;

/**
 * Throttles a read that unauthenticated callers can trigger to 100 a second. Each caller gets a read that began after
 * its call.
 */
export function throttledRead<Value>(read: () => Promise<Value>): () => Promise<Value> {
  let next: Promise<Value> | undefined;
  let beganAt = -Infinity;
  const begin = (): Promise<Value> => {
    next = undefined;
    beganAt = performance.now();
    return read();
  };
  return () => {
    const waitMs = beganAt + MIN_INTERVAL_MS - performance.now();
    if (waitMs > 0) next ??= sleep(waitMs).then(begin);
    return next ?? begin();
  };
}
