import { join } from "node:path";
import { defineConfig } from "vitest/config";

const TIMED = ["test/operator/journey.test.ts", "test/*/revocation-speed.test.ts"];
const common = {
  env: { NODE_COMPILE_CACHE: join(import.meta.dirname, "node_modules/.cache/v8"), GOGC: "400" },
  testTimeout: 60_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 20_000, interval: 25 } },
};

export default defineConfig({
  test: {
    // Much of a test is waiting, so two cores carry three.
    maxWorkers: 3,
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
          exclude: [...TIMED, "test/e2e/**", "**/node_modules/**"],
        },
      },
      // Alone, after the rest: they hold the product to a promise of one second.
      { test: { ...common, name: "journey", include: TIMED, maxWorkers: 1, sequence: { groupOrder: 1 } } },
    ],
  },
});
