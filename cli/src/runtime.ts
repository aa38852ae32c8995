import { createHook } from "node:async_hooks";
import { setFlagsFromString } from "node:v8";

// Two more flags count only when Node starts, and are in bin/scopeward and the Dockerfile: one helper thread, since each
// keeps what it has allocated, and a young generation of 2 MB.

/** Left alone, V8's young generation grows by a hundred megabytes, and the old one to four times what is alive. */
const SMALL_HEAP = "--semi-space-growth-factor=1 --no-parallel-scavenge --heap-growing-percent=20";
/** Maglev costs memory. And a collection at a quiet moment would drop the shapes of requests, and all code made for them. */
const STABLE_CODE = "--no-maglev --retain-maps-for-n-gc=1000";

export function tuneRuntimeFor(command: string | undefined): void {
  retainOneTickObject();
  if (command === "operator") setFlagsFromString(SMALL_HEAP);
  // Its young generation stays large, for speed. A flood leaves garbage in the old one.
  if (command === "auth-server") setFlagsFromString("--heap-growing-percent=30");
  if (command !== "sidecar") return;
  // What is hot while a sidecar's code is loaded never runs again, so nothing is optimised until it listens.
  setFlagsFromString(`${SMALL_HEAP} ${STABLE_CODE} --no-turbofan`);
  // A larger one is in use for so long that only a full collection frees it.
  Buffer.poolSize = 8 * 1024;
}

const kept: object[] = [];

/** After a full collection that finds none of `nextTick`'s objects alive, V8 makes them slowly for good: a tenth of a call's time. */
function retainOneTickObject(): void {
  const options = {
    init: (_id: number, _type: string, _trigger: number, tick: object) => kept.push(tick),
    trackPromises: false,
  };
  const hook = createHook(options).enable();
  process.nextTick(() => undefined);
  hook.disable();
}

/** Once a sidecar listens. V8 lets 8 MB of garbage gather whatever the heap's size, so it is told to begin at a third of that. */
export function enableOptimizingCompiler(): void {
  setFlagsFromString("--turbofan --incremental-marking-hard-trigger=30");
}
