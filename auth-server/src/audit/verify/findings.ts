import { idOf, isoOf } from "../chain.ts";

export type Fault = "changed" | "removed" | "reordered" | "added" | "unsigned";

export interface Finding {
  fault: Fault;
  /** The id of the first affected event, as far as it can be determined. */
  event: string;
  /** When that event was recorded, or the closest known time. */
  recordedAt: string;
  message: string;
}

export interface EventLocation {
  chain: number;
  position: number;
  recordedAt: number;
}

const MAX_FINDINGS = 1000;

export function describeRange(chain: number, from: number, to: number): string {
  return from >= to ? `event ${idOf(chain, from)}` : `events ${idOf(chain, from)} to ${idOf(chain, to)}`;
}

export class Findings {
  readonly #kept = new Map<string, Finding & { wanted?: string; found?: string }>();

  /** The expected and actual `fingerprints` are used to recognize two events that were swapped across batches. */
  add(
    fault: Fault,
    location: EventLocation,
    message: string,
    fingerprints: { wanted?: string; found?: string } = {},
  ): void {
    const event = idOf(location.chain, location.position);
    if (this.#kept.has(event) || this.#kept.size >= MAX_FINDINGS) return;
    const recordedAt = isoOf(Math.min(Math.max(0, Math.floor(location.recordedAt) || 0), Number.MAX_SAFE_INTEGER));
    this.#kept.set(event, { fault, event, recordedAt, message, ...fingerprints });
  }

  /** The earliest first. */
  list(): Finding[] {
    const kept = [...this.#kept.values()].sort((a, b) => (a.recordedAt < b.recordedAt ? -1 : 1));
    return kept.map(({ wanted, found, ...finding }) => {
      const other = wanted && kept.find((one) => one.found === wanted && one.wanted === found);
      if (!other) return finding;
      return {
        ...finding,
        fault: "reordered",
        message: `event ${finding.event} has changed places with ${other.event}`,
      };
    });
  }
}
