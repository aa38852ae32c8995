import { join } from "node:path";
import { expect, it } from "vitest";
import { run } from "../harness/process.ts";

/** As in a sidecar. Without them, the size of V8's young generation would decide the result. */
const FLAGS = ["--min-semi-space-size=2", "--semi-space-growth-factor=1"];

it.each([
  ["240,000 different keys", "accents", 140],
  ["the same key in 120,000 objects", "rows", 60],
])("parses a body with an escape in %s in bounded memory", async (_name, input, maxMib) => {
  const script = join(import.meta.dirname, "parse-memory.ts");
  const { code, stdout, stderr } = await run(process.execPath, [...FLAGS, script, input]);
  expect([code, stderr]).toEqual([0, ""]);
  expect(Number(stdout)).toBeLessThan(maxMib);
});
