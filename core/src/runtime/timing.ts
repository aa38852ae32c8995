import { setTimeout as sleep } from "node:timers/promises";
import type { Service } from "./lifecycle.ts";

/** Node fires a timer immediately if its delay is longer than this. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** Waits, but no longer than until `signal` aborts. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  await sleep(Math.min(ms, MAX_TIMER_MS), undefined, { signal }).catch(() => undefined);
}

/** Exponential backoff up to a limit, with jitter so that many callers do not retry together. */
export function backoffMs(failures: number, firstMs: number, limitMs: number): number {
  return Math.min(limitMs, firstMs * 2 ** Math.max(0, failures - 1)) * (1 - Math.random() / 2);
}

/** Runs `step` in a loop until stopped. `step` returns the delay before its next run, and must not throw. */
export function repeat(step: (signal: AbortSignal) => Promise<number>): Service {
  const controller = new AbortController();
  const { signal } = controller;
  const running = (async (): Promise<void> => {
    while (!signal.aborted) await pause(await step(signal), signal);
  })();
  return {
    stop: () => {
      controller.abort();
      return running;
    },
  };
}

/** Runs `task` one at a time. Calls that come during a run share the one run that follows it. It must not throw. */
export function coalesce(task: () => Promise<void>): () => Promise<void> {
  let last = Promise.resolve();
  let next: Promise<void> | undefined;
  return () => {
    next ??= last.then(() => {
      next = undefined;
      return task();
    });
    last = next;
    return next;
  };
}

/** Rejects as soon as `signal` aborts. It does not cancel `work`, which others may be waiting for. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
