import { setTimeout as sleep } from "node:timers/promises";
import DataLoader from "dataloader";

/**
 * Look-ups that come in one turn of the event loop share one query. Nothing is kept, and the query begins after each of
 * them was asked, so its answer is as fresh as their own would have been.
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
      // One caller's key, or its row, must not fail the others.
      const each = await Promise.all(distinct.map((key) => readEach([key])));
      return keys.map((key) => each[distinct.indexOf(key)]?.[0]);
    }
  };
  const loader = new DataLoader(readEach, { cache: false, maxBatchSize: 500, batchScheduleFn: setImmediate });
  return (key) => loader.load(key);
}

const MIN_INTERVAL_MS = 10;

/** For a read that anyone can cause. At most 100 begin in a second, and each caller gets one that began after its call. */
export function throttledRead<Value>(read: () => Promise<Value>): () => Promise<Value> {
  let next: Promise<Value> | undefined;
  let beganAt = -Infinity;
  const begin = (): Promise<Value> => {
    [next, beganAt] = [undefined, performance.now()];
    return read();
  };
  return () => {
    const waitMs = beganAt + MIN_INTERVAL_MS - performance.now();
    if (waitMs > 0) next ??= sleep(waitMs).then(begin);
    return next ?? begin();
  };
}
