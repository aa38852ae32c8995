import { idOf, isoOf } from "../chain.ts";

export type Fault = "changed" | "removed" | "reordered" | "added" | "unsigned";

export interface Finding {
  fault: Fault;
  /** The id of the first event that it touches, as far as that can be told. */
  event: string;
  /** When that was recorded, or as near as is known. */
  recordedAt: string;
  message: string;
}

export interface EventLocation {
  chain: number;
  position: number;
  recordedAt: number;
}

const MAX_KEPT = 1000;

export function describeRange(chain: number, from: number, to: number): string {
  return from >= to ? `event ${idOf(chain, from)}` : `events ${idOf(chain, from)} to ${idOf(chain, to)}`;
}

export class Findings {
  readonly #kept = new Map<string, Finding & { wanted?: string; found?: string }>();

  /** `prints` are the fingerprints that should be there and that are, by which a swap across batches is told. */
  add(fault: Fault, place: EventLocation, message: string, prints: { wanted?: string; found?: string } = {}): void {
    const event = idOf(place.chain, place.position);
    if (this.#kept.has(event) || this.#kept.size >= MAX_KEPT) return;
    const recordedAt = isoOf(Math.min(Math.max(0, Math.floor(place.recordedAt) || 0), Number.MAX_SAFE_INTEGER));
    this.#kept.set(event, { fault, event, recordedAt, message, ...prints });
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
