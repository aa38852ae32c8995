import type { Grant } from "./grants.ts";

// A client that missed the response to a refresh still has the previous refresh token, and may retry with it after the
// grace period.

const WINDOW_MS = 7 * 24 * 60 * 60_000;
/** A shorter grace period means single-use refresh tokens, so it also disables late retries. */
const MIN_GRACE_MS = 1000;
/**
 * Without this limit, an attacker and the real client who refresh alternately would never be detected: each is always
 * one token behind. A client rarely loses more responses than this in a row.
 */
const MAX_IN_A_ROW = 3;

/**
 * Whether this generation's token may be used after the grace period. Only the previous generation may, which implies
 * that the current token has never been used.
 */
export function allowsLateRetry(grant: Grant, generation: number, graceMs: number): boolean {
  const [retiredAt] = grant.refresh_retirements;
  if (graceMs < MIN_GRACE_MS || generation !== grant.refresh_generation - 1 || !retiredAt) return false;
  return (
    grant.now.getTime() - retiredAt.getTime() < WINDOW_MS && recentLateRetries(grant, generation).length < MAX_IN_A_ROW
  );
}

/** The grant's `refresh_late_generations` once this generation has been retried late. */
export function withLateRetry(grant: Grant, generation: number): number[] {
  return [...recentLateRetries(grant, generation), generation];
}

function recentLateRetries({ refresh_late_generations: late }: Grant, generation: number): number[] {
  return late.filter((one) => one < generation && one >= generation - MAX_IN_A_ROW);
}
