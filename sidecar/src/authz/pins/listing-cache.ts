import { messageOf } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import { Rejected } from "../../mcp/client/messages.ts";
import type { ChangedTools } from "./lister.ts";

const MAX_BYTES = 4 * 1024 * 1024;
/** The approximate size of an entry, and of each change in it. */
const ENTRY_BYTES = 2048;
const CHANGE_BYTES = 256;

/** A summary of an error. The error's own stack would keep the MCP client and its buffers in memory. */
export interface Failure {
  cause: string;
  /** Set if the server responded with an error. A JSON-RPC error counts as 200. */
  status?: number;
}

export type Listing = { changes: ChangedTools; failure?: undefined } | { changes?: undefined; failure: Failure };

export function failureOf(error: unknown): Failure {
  return { cause: messageOf(error), status: error instanceof Rejected ? (error.status ?? 200) : undefined };
}

/** Caches recent listings under one policy. Concurrent callers share one listing. */
export class ListingCache {
  readonly #running = new Map<string, Promise<Listing>>();
  readonly #finished = new LRUCache<string, { listing: Listing; at: number }>({
    maxSize: MAX_BYTES,
    sizeCalculation: ({ listing }) => ENTRY_BYTES + CHANGE_BYTES * (listing.changes?.size ?? 0),
  });

  /** It never rejects: a failure is cached and returned as a result. */
  async get(key: string, maxAgeMs: (listing: Listing) => number, list: () => Promise<ChangedTools>): Promise<Listing> {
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
