import * as fc from "fast-check";

/** The same cases every time, unless `make fuzz` asks for others. */
fc.configureGlobal({ seed: Number(process.env.FUZZ_SEED ?? 7), numRuns: Number(process.env.FUZZ_RUNS ?? 3000) });
