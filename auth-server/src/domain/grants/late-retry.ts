import type { Grant } from "./grants.ts";

// A client that never got the reply to a refresh still holds the token before the live one, and may retry with it late.

const WINDOW_MS = 7 * 24 * 60 * 60_000;
/** A grace shorter than this asks for tokens that work only once, so it allows no late retry either. */
const MIN_GRACE_MS = 1000;
/**
 * A thief and the owner who take turns are each one token behind at every refresh, and without this limit would never
 * be detected. A client seldom loses more replies than this in a row.
 */
const MAX_IN_A_ROW = 3;

/** Whether the token of this generation may be used after its grace. Using the live token replaces it, so that is unused. */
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
