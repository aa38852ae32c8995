import type { AnomalyKind } from "../../platform/anomaly-kinds.ts";

export const SLOT_MS = 5 * 60_000;
const HOUR_MS = 60 * 60_000;

const SPIKE = { calls: 100, times: 5, days: 3 };
const HOURS = { calls: 10, margin: 2, days: 5 };
const FAILURES = { count: 20, share: 0.8 };
/** No detector fires for a slot that is below both of these. */
export const MIN_TO_DETECT = { callsInHour: HOURS.calls, failures: FAILURES.count };

/** One caller's counts for five minutes, with the history that they are compared to. */
export interface Slot {
  start: Date;
  calls: number;
  /** Calls from the start of the hour to the end of this slot. */
  callsInHour: number;
  /** `attempts` and `failures` include the previous slot. */
  attempts: number;
  failures: number;
  /** For each earlier day with calls: the calls in its busiest slot, and a bit mask of the UTC hours that had calls. */
  peaks: number[];
  hours: number[];
}

export interface Detection {
  kind: AnomalyKind;
  /** A detection within this time of the previous one belongs to the same anomaly. */
  gapMs: number;
  evidence: object;
}

export function detectAnomalies(slot: Slot): Detection[] {
  return [detectRateSpike(slot), detectUnusualHour(slot), detectFailureRun(slot)].filter(
    (detection) => detection !== undefined,
  );
}

function spanOf({ start }: Slot, earlierMs = 0): { since: Date; until: Date } {
  return { since: new Date(start.getTime() - earlierMs), until: new Date(start.getTime() + SLOT_MS) };
}

/** Compares with the second busiest day, so that one spike does not hide the next. */
function detectRateSpike(slot: Slot): Detection | undefined {
  const { calls, peaks } = slot;
  const [, usualPeak = 0] = peaks.toSorted((a, b) => b - a);
  if (peaks.length < SPIKE.days || calls < SPIKE.calls || calls <= SPIKE.times * usualPeak) return undefined;
  return { kind: "rate_spike", gapMs: HOUR_MS, evidence: { calls, usualPeak, days: peaks.length, ...spanOf(slot) } };
}

function detectUnusualHour(slot: Slot): Detection | undefined {
  const { start, callsInHour: calls, hours } = slot;
  if (hours.length < HOURS.days || calls < HOURS.calls) return undefined;
  const hour = start.getUTCHours();
  const usualHours = Array.from({ length: 24 }, (_, one) => one).filter((one) => hours.some((day) => day & (1 << one)));
  if (usualHours.some((one) => Math.min(Math.abs(one - hour), 24 - Math.abs(one - hour)) <= HOURS.margin))
    return undefined;
  const evidence = { calls, hour, usualHours, days: hours.length, ...spanOf(slot, start.getTime() % HOUR_MS) };
  return { kind: "unusual_hours", gapMs: 6 * HOUR_MS, evidence };
}

function detectFailureRun(slot: Slot): Detection | undefined {
  const { attempts, failures } = slot;
  if (failures < FAILURES.count || failures < FAILURES.share * attempts) return undefined;
  return { kind: "failure_run", gapMs: HOUR_MS, evidence: { failures, attempts, ...spanOf(slot, SLOT_MS) } };
}
