import { join } from "node:path";
import { expect, it } from "vitest";
import { run } from "../harness/process.ts";

it.each([
  ["12 MB of empty objects", "values", 70],
  ["15 MB of empty data lines", "lines", 70],
  ["6 MB in each of 40 workspaces at once", "workspaces", 180],
])("checks a pin in a list with %s in bounded memory", async (_name, input, maxMib) => {
  const { code, stdout, stderr } = await run(process.execPath, [join(import.meta.dirname, "pin-memory.ts"), input]);
  expect([code, stderr]).toEqual([0, ""]);
  expect(Number(stdout)).toBeLessThan(maxMib);
});
