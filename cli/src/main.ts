import { tuneRuntimeFor } from "./runtime.ts";

// The young generation grows while code is loaded, so nothing else is imported before this.
tuneRuntimeFor(process.argv[2]);

await import("./program.ts");
