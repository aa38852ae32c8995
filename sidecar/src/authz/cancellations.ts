import { hash } from "node:crypto";
import type { Caller } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import { ownerOf } from "../platform/seal.ts";

/** Identifies a request by its caller, session and JSON-RPC id. The ids 7 and "7" give the same key. */
export function requestKeyOf(caller: Caller, session: string | undefined, id: string | number): string {
  return hash("sha256", JSON.stringify([...ownerOf(caller), session ?? "", String(id)]), "base64url");
}

/**
 * Lets `notifications/cancelled` end a call that has not been forwarded. The server has not seen such a call, so it would
 * ignore the notification and run the call later.
 */
export class Cancellations {
  readonly #held = new Map<string, Set<() => void>>();
  /**
   * When each key was last cancelled. A cancellation can arrive before its call, if the call's body is large or slow.
   */
  readonly #cancelledAt = new LRUCache<string, number>({ maxSize: 10_000, sizeCalculation: () => 1 });
  #lastCancelledAt = Number.NEGATIVE_INFINITY;

  /** A fast check, so that most calls need not compute their keys. */
  hasAnySince(time: number): boolean {
    return this.#lastCancelledAt > time;
  }

  wasCancelledSince(key: string, time: number): boolean {
    return (this.#cancelledAt.get(key) ?? Number.NEGATIVE_INFINITY) > time;
  }

  cancel(key: string): void {
    this.#lastCancelledAt = performance.now();
    this.#cancelledAt.set(key, this.#lastCancelledAt);
    for (const end of this.#held.get(key) ?? []) end();
  }

  /** Calls `end` if one of the keys is cancelled, until the returned function is called. */
  watch(keys: readonly string[], end: () => void): () => void {
    for (const key of keys) this.#held.set(key, (this.#held.get(key) ?? new Set<() => void>()).add(end));
    return () => {
      for (const key of keys) {
        const waiting = this.#held.get(key);
        waiting?.delete(end);
        if (waiting?.size === 0) this.#held.delete(key);
      }
    };
  }
}
