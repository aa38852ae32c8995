import { garbageCollection } from "./garbage-collection.ts";

/** While other subjects have requests, costly jobs get a third of the thread's time. */
const GAP_PER_JOB_TIME = 2;
const MAX_GAP_MS = 250;

/**
 * Runs costly jobs one at a time, round-robin by subject. In arrival order, one subject's large bodies would block the
 * event loop for all other callers.
 */
export class FairQueue {
  readonly #isOnlySubject: (subject: string) => boolean;
  /** In round-robin order: the first subject runs next. */
  readonly #jobs = new Map<string, (() => void)[]>();
  #isScheduled = false;

  constructor(isOnlySubject: (subject: string) => boolean) {
    this.#isOnlySubject = isOnlySubject;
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
    // The cost of a job that resumes a socket is in the reads that follow, so measure the time after those.
    setImmediate(() => {
      garbageCollection.runIfNeeded();
      const gapMs = Math.min(GAP_PER_JOB_TIME * (performance.now() - start), MAX_GAP_MS);
      setTimeout(this.#runNext, this.#isOnlySubject(subject) ? 0 : gapMs);
    });
  };
}
