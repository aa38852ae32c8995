import { defineConfig } from "vitest/config";

const TIMED = ["test/operator/journey.test.ts", "test/*/revocation-speed.test.ts"];
const common = { testTimeout: 60_000, hookTimeout: 120_000, expect: { poll: { timeout: 20_000, interval: 25 } } };

export default defineConfig({
  test: {
    maxWorkers: 2,
    globalSetup: ["test/harness/global-setup.ts"],
    projects: [
      {
        test: { ...common, name: "unit", include: ["*/src/**/*.test.ts"], setupFiles: ["test/harness/properties.ts"] },
      },
      {
        test: {
          ...common,
          name: "parts",
          include: ["test/**/*.test.ts"],
          exclude: [...TIMED, "test/e2e/**", "**/node_modules/**"],
        },
      },
      // Alone, after the rest: they hold the product to a promise of one second.
      { test: { ...common, name: "journey", include: TIMED, maxWorkers: 1, sequence: { groupOrder: 1 } } },
    ],
  },
});
