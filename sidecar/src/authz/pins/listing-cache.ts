import { messageOf } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import { Rejected } from "../../mcp/client/messages.ts";
import type { Changes } from "./lister.ts";

const MAX_BYTES = 4 * 1024 * 1024;
/** Roughly what an entry takes, and each change in it. */
const [ENTRY_BYTES, CHANGE_BYTES] = [2048, 256];

/** Not the error itself, whose stack would keep a whole conversation in memory. */
export interface Failure {
  cause: string;
  /** Set where the server answered, and refused. A JSON-RPC error counts as 200. */
  status?: number;
}

export type Listing = { changes: Changes; failure?: undefined } | { changes?: undefined; failure: Failure };

export function failureOf(error: unknown): Failure {
  return { cause: messageOf(error), status: error instanceof Rejected ? (error.status ?? 200) : undefined };
}

/** Recent listings under one policy. Those who ask while one is under way share it. */
export class ListingCache {
  readonly #running = new Map<string, Promise<Listing>>();
  readonly #finished = new LRUCache<string, { listing: Listing; at: number }>({
    maxSize: MAX_BYTES,
    sizeCalculation: ({ listing }) => ENTRY_BYTES + CHANGE_BYTES * (listing.changes?.size ?? 0),
  });

  /** It never fails: a failure is a listing too. */
  async get(key: string, maxAgeMs: (listing: Listing) => number, list: () => Promise<Changes>): Promise<Listing> {
    const known = this.#finished.get(key);
    const running = this.#running.get(key);
    if (running) return running;
    if (known && performance.now() - known.at < maxAgeMs(known.listing)) return known.listing;
    const started = list().then(
      (changes): Listing => ({ changes }),
      (error: unknown): Listing => ({ failure: failureOf(error) }),
    );
    this.#running.set(key, started);
    const listing = await started;
    this.#running.delete(key);
    this.#finished.set(key, { listing, at: performance.now() });
    return listing;
  }
}
