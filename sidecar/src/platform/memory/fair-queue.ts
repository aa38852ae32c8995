/** While other subjects have requests, costly jobs get a third of the thread's time. */
const GAP_PER_JOB_TIME = 2;
const LONGEST_GAP_MS = 250;

/**
 * Runs costly jobs one at a time, taking the subjects in turns. Run as they came, one subject's large bodies would keep the
 * sidecar's one thread from everyone else's calls.
 */
export class FairQueue {
  readonly #isAlone: (subject: string) => boolean;
  /** The subject whose turn is next comes first. */
  readonly #jobs = new Map<string, (() => void)[]>();
  #isScheduled = false;

  constructor(isAlone: (subject: string) => boolean) {
    this.#isAlone = isAlone;
  }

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
    // A job that resumes a socket has its cost in the reads that follow, so the time is taken after those.
    setImmediate(() => {
      const gapMs = Math.min(GAP_PER_JOB_TIME * (performance.now() - start), LONGEST_GAP_MS);
      setTimeout(this.#runNext, this.#isAlone(subject) ? 0 : gapMs);
    });
  };
}
