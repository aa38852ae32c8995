import type { Writable } from "node:stream";
import { RetryLater } from "../platform/limits/retry-later.ts";

/** A sidecar needs one stream. The rest allow for streams that have ended without this replica noticing. */
const MAX_PER_POD = 16;
/** A pod's new stream may replace one that is older than this, because a stalled connection stays open for minutes. */
const REPLACEABLE_MS = 30_000;

/** Limits the feed's streams, for each pod and in total. */
export class StreamLimit {
  readonly #max: number;
  /** When each stream began, the oldest first. */
  readonly #byPod = new Map<string, Map<Writable, number>>();
  #total = 0;

  constructor(max: number) {
    this.#max = max;
  }

  /** Counts the stream until it closes, or throws. */
  admit(pod: string, stream: Writable): void {
    if (stream.destroyed) return;
    // The second half of the total is reserved for pods that have no stream.
    const allowed = this.#total < this.#max / 2 ? MAX_PER_POD : 1;
    if ((this.#byPod.get(pod)?.size ?? 0) >= allowed && !this.#closeOldest(pod))
      throw new RetryLater("too_many_requests", `This pod has reached its limit of ${allowed} feed streams.`);
    if (this.#total >= this.#max) {
      const reason = `This replica has reached its limit of ${this.#max} feed streams, SCOPEWARD_MAX_FEED_STREAMS.`;
      throw new RetryLater("temporarily_unavailable", reason);
    }
    this.#byPod.set(pod, (this.#byPod.get(pod) ?? new Map()).set(stream, performance.now()));
    this.#total++;
    stream.once("close", () => this.#remove(pod, stream));
  }

  #closeOldest(pod: string): boolean {
    const [[stream, since] = []] = this.#byPod.get(pod) ?? [];
    if (!stream || performance.now() - Number(since) < REPLACEABLE_MS) return false;
    this.#remove(pod, stream);
    stream.destroy();
    return true;
  }

  #remove(pod: string, stream: Writable): void {
    const streams = this.#byPod.get(pod);
    if (!streams?.delete(stream)) return;
    this.#total--;
    if (streams.size === 0) this.#byPod.delete(pod);
  }
}
