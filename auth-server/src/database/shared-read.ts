import DataLoader from "dataloader";

/**
 * Look-ups that come in one turn of the event loop share one query. Nothing is kept, and the query begins after each of
 * them was asked, so its answer is as fresh as their own would have been. A key must not be able to fail the query.
 */
export function sharedRead<Value>(
  read: (keys: string[]) => Promise<Map<string, Value>>,
): (key: string) => Promise<Value | undefined> {
  const loader = new DataLoader<string, Value | undefined>(
    async (keys) => {
      const found = await read([...new Set(keys)]);
      return keys.map((key) => found.get(key));
    },
    { cache: false, maxBatchSize: 500, batchScheduleFn: setImmediate },
  );
  return (key) => loader.load(key);
}
