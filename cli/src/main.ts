import { trimForSidecar } from "./runtime.ts";

// The young generation grows while code is loaded, so nothing else is imported before this.
if (process.argv[2] === "sidecar") trimForSidecar();

await import("./program.ts");
