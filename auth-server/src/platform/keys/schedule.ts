import type { SigningAlgorithm } from "@scopeward/core";
import { durationMs, MAX_TOKEN_LIFETIME } from "@scopeward/crds";

export interface ScheduledKey {
  kid: string;
  algorithm: SigningAlgorithm;
  signs_from: Date;
}

export interface RotationPolicy {
  algorithm: SigningAlgorithm;
  rotateEveryMs: number;
  /** How long a key is published before it signs. */
  publishAheadMs: number;
}

export interface RotationPlan {
  /** If a new key must be created, the time from which it signs. */
  nextSignsFrom?: Date;
  /** Keys whose every token has expired. */
  expired: string[];
}

/** The longest life of a token, and an hour for clocks that disagree. */
export const RETENTION_MS = durationMs(MAX_TOKEN_LIFETIME) + durationMs("1h");

/** `keys` are in the order in which they sign. */
export function planRotation(keys: readonly ScheduledKey[], policy: RotationPolicy, now: Date): RotationPlan {
  const newest = keys.at(-1);
  if (!newest) return { nextSignsFrom: now, expired: [] };
  const ageOf = (key: ScheduledKey | undefined): number => (key ? now.getTime() - key.signs_from.getTime() : -1);
  const expired = keys.filter((_, index) => ageOf(keys[index + 1]) > RETENTION_MS).map(({ kid }) => kid);
  const isDue = newest.algorithm !== policy.algorithm || ageOf(newest) >= policy.rotateEveryMs - policy.publishAheadMs;
  // Create no key while one is waiting to sign, so replicas that disagree on the algorithm during an upgrade do not
  // race.
  if (ageOf(newest) < 0 || !isDue) return { expired };
  return { nextSignsFrom: new Date(now.getTime() + policy.publishAheadMs), expired };
}
