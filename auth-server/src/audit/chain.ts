import { hash } from "node:crypto";
import type { Entry } from "./entry.ts";

/** Appends to different chains do not wait for each other. */
export const CHAIN_COUNT = 8;
export const ALL_CHAINS = Array.from({ length: CHAIN_COUNT }, (_, chain) => chain);
export const FINGERPRINT_LENGTH = 16;
export const DAY_MICROS = 86_400_000_000;
/** The previous hash of a chain's first event. */
export const GENESIS = "0".repeat(64);

/** An entry with its position and hash in a chain. */
export interface ChainedEntry extends Entry {
  chain: number;
  position: number;
  /** In microseconds since 1970. It is unique across all events: see `firstRecordedAt`. */
  recordedAt: number;
  hash: string;
}

export function idOf(chain: number, position: number): string {
  return `${String.fromCharCode(97 + chain)}${position}`;
}

/** The digest of an event's content, independent of its position. Its first characters are the event's fingerprint. */
export function digestOf({ time, values }: Entry): string {
  return hash("sha256", JSON.stringify([time, ...values]));
}

export function hashOf(previous: string, chain: number, position: number, recordedAt: number, digest: string): string {
  return hash("sha256", `${previous}.${chain}.${position}.${recordedAt}.${digest}`);
}

/**
 * The `recordedAt` of a batch's first event. Each chain uses one microsecond in eight, and its times only increase, so
 * `recordedAt` serves as a key and a cursor. A batch that would cross midnight starts after it, so that retention drops
 * whole batches.
 */
export function firstRecordedAt(chain: number, count: number, nowMs: number, after: number): number {
  const first = Math.max(nowMs * 1000 + chain, after - (after % CHAIN_COUNT) + CHAIN_COUNT + chain);
  const lastDay = dayOf(first + (count - 1) * CHAIN_COUNT);
  return Math.max(first, lastDay + chain);
}

export function dayOf(micros: number): number {
  return micros - (micros % DAY_MICROS);
}

export function isoOf(micros: number): string {
  const fraction = String(micros % 1000).padStart(3, "0");
  return `${new Date(Math.floor(micros / 1000)).toISOString().slice(0, -1)}${fraction}Z`;
}
