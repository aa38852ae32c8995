/** Long enough for a small call to reach the server and come back. */
const LONGEST_GAP_MS = 10;

/**
 * Runs costly jobs one at a time, taking the subjects in turns, with a gap after each. Run as they came, one subject's
 * large bodies would keep the sidecar's one thread from everyone else's calls.
 */
export class FairQueue {
  /** The subject whose turn is next comes first. */
  readonly #jobs = new Map<string, (() => void)[]>();
  #isScheduled = false;

  /** The job must not throw. */
  add(subject: string, job: () => void): void {
    const jobs = this.#jobs.get(subject);
    if (jobs) jobs.push(job);
    else this.#jobs.set(subject, [job]);
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    setImmediate(this.#runNext);
  }

  readonly #runNext = (): void => {
    const [next] = this.#jobs;
    this.#isScheduled = next !== undefined;
    if (!next) return;
    const [subject, jobs] = next;
    const job = jobs.shift();
    this.#jobs.delete(subject);
    if (jobs.length > 0) this.#jobs.set(subject, jobs);
    const start = performance.now();
    job?.();
    setTimeout(this.#runNext, Math.min(performance.now() - start, LONGEST_GAP_MS));
  };
}
