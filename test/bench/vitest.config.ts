import { join } from "node:path";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    root: join(import.meta.dirname, "../.."),
    include: ["test/bench/*.ts"],
    exclude: ["**/vitest.config.ts"],
    globalSetup: ["test/harness/global-setup.ts"],
    fileParallelism: false,
    disableConsoleIntercept: true,
    testTimeout: 30 * 60_000,
    expect: { poll: { timeout: 60_000 } },
  },
});
