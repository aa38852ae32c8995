import { hash } from "node:crypto";
import type { Entry } from "./entry.ts";

/** Appends to different chains do not wait for each other. */
export const CHAIN_COUNT = 8;
export const ALL_CHAINS = Array.from({ length: CHAIN_COUNT }, (_, chain) => chain);
export const FINGERPRINT_LENGTH = 16;
export const DAY_MICROS = 86_400_000_000;
/** What the first event of a chain follows. */
export const GENESIS = "0".repeat(64);

/** An event in its place. */
export interface ChainedEntry extends Entry {
  chain: number;
  position: number;
  /** In microseconds since 1970. No two events have the same: see `firstMoment`. */
  recordedAt: number;
  hash: string;
}

export function idOf(chain: number, position: number): string {
  return `${String.fromCharCode(97 + chain)}${position}`;
}

/** Of what an event says, wherever it stands. Its first characters are its fingerprint. */
export function digestOf({ time, values }: Entry): string {
  return hash("sha256", JSON.stringify([time, ...values]));
}

export function hashOf(previous: string, chain: number, position: number, recordedAt: number, digest: string): string {
  return hash("sha256", `${previous}.${chain}.${position}.${recordedAt}.${digest}`);
}

/**
 * Each chain owns one microsecond in eight, and never goes back, so the time of recording is a key and a cursor. A
 * batch that would cross midnight starts after it, so that retention drops whole batches.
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
