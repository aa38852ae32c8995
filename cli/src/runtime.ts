import { createHook } from "node:async_hooks";
import { setFlagsFromString } from "node:v8";

// Two more flags work only when Node starts, so they are in bin/scopeward and the Dockerfile: one V8 worker thread,
// because each thread keeps the memory that it has allocated, and a young generation of 2 MB.

/** By default V8's young generation grows by 100 MB, and the old generation to four times the live data. */
const SMALL_HEAP = "--semi-space-growth-factor=1 --no-parallel-scavenge --heap-growing-percent=20";
/** The Maglev compiler adds 20 MB under load, and no speed. docs/performance.md has the measurements. */
const NO_MAGLEV = "--no-maglev";

export function tuneRuntimeFor(command: string | undefined): void {
  retainOneTickObject();
  if (command === "operator") setFlagsFromString(SMALL_HEAP);
  // The auth server keeps a large young generation, for speed. A flood of requests leaves garbage in the old one.
  if (command === "auth-server") setFlagsFromString("--heap-growing-percent=30");
  if (command !== "sidecar") return;
  // Code that is hot while a sidecar starts never runs again, so optimize nothing until it listens. That saves 5 MB.
  setFlagsFromString(`${SMALL_HEAP} ${NO_MAGLEV} --no-turbofan`);
  // A larger buffer pool stays in use for so long that only a full garbage collection frees it.
  Buffer.poolSize = 8 * 1024;
}

const retained: object[] = [];

/**
 * Keeps one of the objects that `process.nextTick` creates alive. After a full garbage collection that finds none
 * alive, V8 creates them on a slow path from then on, which costs a tenth of a call's time.
 */
function retainOneTickObject(): void {
  const options = {
    init: (_id: number, _type: string, _trigger: number, tick: object) => retained.push(tick),
    trackPromises: false,
  };
  const hook = createHook(options).enable();
  process.nextTick(() => undefined);
  hook.disable();
}

/**
 * Call this once a sidecar listens. It also starts garbage collection earlier: V8 lets 8 MB of garbage accumulate
 * whatever the heap's size, so we have it begin at a third of that.
 */
export function enableOptimizingCompiler(): void {
  setFlagsFromString("--turbofan --incremental-marking-hard-trigger=30");
}
