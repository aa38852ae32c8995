import type { Logger } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import { TokenBuckets } from "./token-buckets.ts";

const BURST = 100;
const PER_SECOND = 1;

/**
 * Logs refusals, with a rate limit for each subject and reason. The next line that is logged says how many were
 * omitted.
 */
export class RefusalLog {
  readonly #log: Logger;
  readonly #buckets = new TokenBuckets(BURST, PER_SECOND);
  readonly #omitted = new LRUCache<string, number>({ max: 1000 });

  constructor(log: Logger) {
    this.#log = log;
  }

  write(
    level: "info" | "warn",
    fields: { reason?: string; subject?: string } & Record<string, unknown>,
    message: string,
  ): void {
    const key = `${fields.reason} ${fields.subject}`;
    const omitted = this.#omitted.get(key);
    if (!this.#buckets.take(key)) {
      this.#omitted.set(key, (omitted ?? 0) + 1);
      return;
    }
    this.#omitted.delete(key);
    this.#log[level]({ ...fields, omitted }, message);
  }
}
