import { hash } from "node:crypto";
import { DPOP_PROOF_WINDOW_SECONDS, type DpopProof } from "@scopeward/core";
import { LRUCache } from "lru-cache";

const REMEMBERED = 50_000;

/** The DPoP proofs that this sidecar has taken. */
export class DpopReplayCache {
  readonly #capacity: number;
  /** Oldest first. */
  readonly #used = new Map<string, { jkt: string; iat: number }>();
  /** For a key of which a proof had to be forgotten early, the latest such `iat`. Nothing up to that is taken again. */
  readonly #floors = new LRUCache<string, number>({ maxSize: REMEMBERED, sizeCalculation: () => 1 });

  constructor(capacity = REMEMBERED) {
    this.#capacity = capacity;
  }

  isFirstUse({ jkt, jti, iat }: DpopProof): boolean {
    const id = hash("sha256", jkt + jti, "base64");
    if (this.#used.has(id) || iat <= (this.#floors.get(jkt) ?? 0)) return false;
    this.#used.set(id, { jkt, iat });
    if (this.#used.size > this.#capacity) this.#forgetOldest();
    return true;
  }

  /** Many at once, since finding the start of a Map from which entries have been deleted is slow. */
  #forgetOldest(): void {
    const expired = Date.now() / 1000 - DPOP_PROOF_WINDOW_SECONDS;
    for (const [id, { jkt, iat }] of this.#used) {
      if (this.#used.size <= this.#capacity * 0.9) return;
      this.#used.delete(id);
      if (iat >= expired) this.#floors.set(jkt, Math.max(iat, this.#floors.get(jkt) ?? 0));
    }
  }
}
