import { setTimeout as sleep } from "node:timers/promises";

const TRIES = 10;

/** Tries up to ten times, a second apart. It is for storing a rotated token, of which there is no other copy. */
export function withRetry<T>(work: () => Promise<T>, tries = TRIES): Promise<T> {
  return work().catch((error) =>
    tries > 1 ? sleep(1000).then(() => withRetry(work, tries - 1)) : Promise.reject(error),
  );
}
