import { setFlagsFromString } from "node:v8";

/**
 * A sidecar runs in every pod. Left alone, V8 lets its young generation grow by tens of megabytes, and spends 35 MB on
 * two more compilers: Maglev, and the second one for undici's parser. The first grows while code is loaded, so nothing is imported before this.
 */
if (process.argv[2] === "sidecar")
  setFlagsFromString("--semi-space-growth-factor=1 --no-maglev --no-wasm-dynamic-tiering --no-wasm-tier-up");

await import("./program.ts");
