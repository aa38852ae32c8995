import { expect, it } from "vitest";
import { coalesce } from "./timing.ts";

it("gives the calls that come during a run one more run, which begins after it", async () => {
  const gates = [Promise.withResolvers(), Promise.withResolvers()];
  let started = 0;
  const run = coalesce(() => gates[started++].promise);
  const first = run();
  await expect.poll(() => started).toBe(1);
  const later = [run(), run(), run()];
  expect(started).toBe(1);
  for (const gate of gates) gate.resolve();
  await Promise.all([first, ...later]);
  expect(started).toBe(2);
});
