import { expect, it } from "vitest";
import { coalesce } from "./timing.ts";

it("gives the calls that come during a run one more run, which begins after it", async () => {
  const runs = [Promise.withResolvers(), Promise.withResolvers()];
  let started = 0;
  const run = coalesce(() => runs[started++].promise);
  const first = run();
  await expect.poll(() => started).toBe(1);
  const later = [run(), run(), run()];
  expect(started).toBe(1);
  for (const pending of runs) pending.resolve();
  await Promise.all([first, ...later]);
  expect(started).toBe(2);
});
