/** Lets a fixed number of tasks run at once. The others wait in order. */
export class Semaphore {
  #free: number;
  readonly #waiting = new Set<() => void>();

  constructor(size: number) {
    this.#free = size;
  }

  get hasFreeSlot(): boolean {
    return this.#free > 0;
  }

  /** Acquires a slot, and releases it when `signal` aborts. It rejects if `signal` aborts before a slot is free. */
  acquireUntil(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      signal.addEventListener(
        "abort",
        () => (this.#waiting.delete(resolve) ? reject(signal.reason) : this.#release()),
        { once: true },
      );
      if (this.#free === 0) this.#waiting.add(resolve);
      else {
        this.#free--;
        resolve();
      }
    });
  }

  #release(): void {
    const [next] = this.#waiting;
    if (!next) this.#free++;
    else if (this.#waiting.delete(next)) next();
  }
}
