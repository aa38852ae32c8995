import { tuneRuntimeFor } from "./runtime.ts";

// V8's young generation grows while code is loaded, so import nothing else before this.
tuneRuntimeFor(process.argv[2]);

await import("./program.ts");
