import { join } from "node:path";
import { defineConfig } from "vitest/config";
import { Sequencer } from "./test/harness/sequencer.ts";

const TIMED = ["test/operator/journey.test.ts", "test/*/revocation-speed.test.ts"];
/** These take about a third of the suite's CPU time, so they have their own target, `make cluster`. */
const CLUSTER = ["test/{operator,chart}/**/*.test.ts"];
const common = {
  // These save CPU in child processes: Node does not compile the bundle again, and Go collects less and does not spin.
  env: { NODE_COMPILE_CACHE: join(import.meta.dirname, "node_modules/.cache/v8"), GOGC: "400", GOMAXPROCS: "1" },
  fsModuleCache: true,
  testTimeout: 60_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 20_000, interval: 25 } },
};

export default defineConfig({
  test: {
    // Tests spend much of their time waiting, so it takes four workers to keep two cores busy.
    maxWorkers: 4,
    sequence: { sequencer: Sequencer },
    coverage: {
      include: ["{crds,core,sidecar,auth-server,operator,middleware,cli}/src/**/*.ts"],
      reporter: ["json"],
      reportsDirectory: "coverage/workers",
      reportOnFailure: true,
    },
    globalSetup: ["test/harness/global-setup.ts"],
    projects: [
      {
        test: {
          ...common,
          name: "unit",
          isolate: false,
          include: ["*/src/**/*.test.ts"],
          setupFiles: ["test/harness/properties.ts"],
        },
      },
      {
        test: {
          ...common,
          name: "parts",
          // A worker loads the product once, not once for each file.
          isolate: false,
          setupFiles: ["test/harness/between-files.ts"],
          include: ["test/**/*.test.ts"],
          exclude: [...TIMED, ...CLUSTER, "test/e2e/**", "**/node_modules/**"],
        },
      },
      {
        test: {
          ...common,
          name: "cluster",
          isolate: false,
          setupFiles: ["test/harness/between-files.ts"],
          include: CLUSTER,
          exclude: TIMED,
        },
      },
      // These run alone, after the rest, because they assert a time limit of one second.
      {
        test: {
          ...common,
          name: "journey",
          isolate: false,
          include: TIMED,
          maxWorkers: 1,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
