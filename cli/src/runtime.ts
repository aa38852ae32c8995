import { setFlagsFromString } from "node:v8";

// A sidecar runs in every pod, so V8 is set for little memory. Two more flags count only when Node starts, and are in
// bin/scopeward and the Dockerfile: one helper thread, since each keeps what it has allocated, and a young generation of 2 MB.

const FLAGS = [
  // Left alone, the young generation grows by tens of megabytes, and the old one to four times what is alive.
  "--semi-space-growth-factor=1 --no-parallel-scavenge --heap-growing-percent=20",
  // Two more compilers would cost 35 MB: Maglev, and the second one for undici's parser.
  "--no-maglev --no-wasm-dynamic-tiering --no-wasm-tier-up",
  // What is hot while code is loaded never runs again.
  "--no-turbofan",
];

export function trimForSidecar(): void {
  setFlagsFromString(FLAGS.join(" "));
}

export function optimiseFromNowOn(): void {
  setFlagsFromString("--turbofan");
}
