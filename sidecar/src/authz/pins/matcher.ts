import { digestOfTool, parseJson, searchListOrders, unsortedDigestOfTool } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import { countValues } from "../../mcp/client/json-slices.ts";
import type { JsonObject } from "../../mcp/request/strict-json.ts";
import { MIB } from "../../platform/memory/limits.ts";

/** Parsing and hashing a definition takes a few hundred bytes for each value in it. */
const MAX_VALUES = 100_000;
/** Bytes hashed in the search for the order of one tool's lists, which blocks the event loop for about 0.2 s. */
const MAX_SEARCH_BYTES = 64 * MIB;
/** A rate limit on all searches, for a server whose definitions differ each time. */
const BURST_BYTES = 128 * MIB;
const BYTES_PER_SECOND = 8 * MIB;
const MAX_CACHED = 4096;

/** A definition that is not the pinned one. It has no digest if it could not be read. */
export interface Mismatch {
  digest: string | undefined;
}

/** Compares definitions with pins, which may be sorted digests or the unsorted ones of Scopeward 0.1.0. */
export class Matcher {
  /** For each unsorted pin, the sorted digest of the definition that matched it. */
  readonly #sorted = new LRUCache<string, string>({ max: MAX_CACHED });
  readonly #failedSearches = new LRUCache<string, true>({ max: MAX_CACHED });
  #budget = { bytes: BURST_BYTES, at: performance.now() };

  mismatchOf(json: Buffer, pin: string): Mismatch | undefined {
    if (countValues(json) > MAX_VALUES) return { digest: undefined };
    try {
      const definition = parseJson(json.toString()) as JsonObject;
      const digest = digestOfTool(definition);
      return digest === pin || this.#isUnsortedPinOf(definition, digest, pin) ? undefined : { digest };
    } catch {
      // It is not JSON, or is nested too deeply to hash.
      return { digest: undefined };
    }
  }

  #isUnsortedPinOf(definition: JsonObject, digest: string, pin: string): boolean {
    if (!this.#sorted.has(pin) && (unsortedDigestOfTool(definition) === pin || this.#search(definition, digest, pin)))
      this.#sorted.set(pin, digest);
    return this.#sorted.get(pin) === digest;
  }

  #search(definition: JsonObject, digest: string, pin: string): boolean {
    const now = performance.now();
    const bytes = Math.min(this.#budget.bytes + ((now - this.#budget.at) / 1000) * BYTES_PER_SECOND, BURST_BYTES);
    if (bytes <= 0 || this.#failedSearches.get(pin + digest)) return false;
    const { isFound, spentBytes } = searchListOrders(definition, pin, MAX_SEARCH_BYTES);
    this.#budget = { bytes: bytes - spentBytes, at: now };
    if (!isFound) this.#failedSearches.set(pin + digest, true);
    return isFound;
  }
}
