import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import { DPOP_PROOF_WINDOW_SECONDS, type DpopProof } from "./dpop.ts";

const CAPACITY = 50_000;

/** Detects replay of the DPoP proofs that this process has accepted. */
export class DpopReplayCache {
  readonly #capacity: number;
  /** Oldest first. */
  readonly #used = new Map<string, { jkt: string; iat: number }>();
  /**
   * By key, the latest `iat` of a proof that was evicted before it expired. No proof at or before that time is
   * accepted.
   */
  readonly #evictedUntil = new LRUCache<string, number>({ maxSize: CAPACITY, sizeCalculation: () => 1 });

  constructor(capacity = CAPACITY) {
    this.#capacity = capacity;
  }

  isFirstUse({ jkt, jti, iat }: DpopProof): boolean {
    const id = createHash("sha256")
      .update(jkt + jti)
      .digest("base64");
    if (this.#used.has(id) || iat <= (this.#evictedUntil.get(jkt) ?? 0)) return false;
    this.#used.set(id, { jkt, iat });
    if (this.#used.size > this.#capacity) this.#evictOldest();
    return true;
  }

  /** Evicts many at once, because finding the first entry of a Map is slow after many deletions. */
  #evictOldest(): void {
    const expired = Date.now() / 1000 - DPOP_PROOF_WINDOW_SECONDS;
    for (const [id, { jkt, iat }] of this.#used) {
      if (this.#used.size <= this.#capacity * 0.9) return;
      this.#used.delete(id);
      if (iat >= expired) this.#evictedUntil.set(jkt, Math.max(iat, this.#evictedUntil.get(jkt) ?? 0));
    }
  }
}
