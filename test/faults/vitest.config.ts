import { join } from "node:path";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    root: join(import.meta.dirname, "../.."),
    include: ["test/faults/{breaking,delivery,soak}.ts"],
    globalSetup: ["test/harness/global-setup.ts"],
    fileParallelism: false,
    disableConsoleIntercept: true,
    testTimeout: 20 * 60_000,
    expect: { poll: { timeout: 120_000, interval: 100 } },
  },
});
