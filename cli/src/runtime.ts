import { setFlagsFromString } from "node:v8";

// Two more flags count only when Node starts, and are in bin/scopeward and the Dockerfile: one helper thread, since each
// keeps what it has allocated, and a young generation of 2 MB.

/** Left alone, V8's young generation grows by a hundred megabytes, and the old one to four times what is alive. */
const SMALL_HEAP = "--semi-space-growth-factor=1 --no-parallel-scavenge --heap-growing-percent=20";
/** They would cost 35 MB: Maglev, and the second one for undici's parser. */
const FEWER_COMPILERS = "--no-maglev --no-wasm-dynamic-tiering --no-wasm-tier-up";

export function tuneRuntimeFor(command: string | undefined): void {
  if (command === "operator") setFlagsFromString(SMALL_HEAP);
  // What is hot while a sidecar's code is loaded never runs again, so nothing is optimised until it listens.
  if (command === "sidecar") setFlagsFromString(`${SMALL_HEAP} ${FEWER_COMPILERS} --no-turbofan`);
}

export function optimiseFromNowOn(): void {
  setFlagsFromString("--turbofan");
}
