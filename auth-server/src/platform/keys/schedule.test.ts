import { expect, it } from "vitest";
import { planRotation } from "./schedule.ts";

const HOUR = 3_600_000;
const policy = { algorithm: "ES256", rotateEveryMs: 100 * HOUR, publishAheadMs: HOUR };
const at = (hours) => new Date(hours * HOUR);
const key = (kid, hours, algorithm = "ES256") => ({ kid, algorithm, signs_from: at(hours) });

it.each([
  ["makes the first key, which signs at once", [], 0, { nextSignsFrom: at(0), expired: [] }],
  ["keeps a key that is not due for rotation", [key("a", 0)], 98, { expired: [] }],
  ["publishes the next key ahead of its time", [key("a", 0)], 99, { nextSignsFrom: at(100), expired: [] }],
  [
    "publishes an overdue key for the full period before it signs",
    [key("a", 0)],
    500,
    { nextSignsFrom: at(501), expired: [] },
  ],
  ["rotates when the algorithm changes", [key("a", 0, "RS256")], 5, { nextSignsFrom: at(6), expired: [] }],
  ["makes no key while one waits", [key("a", 0), key("b", 100, "RS256")], 99.5, { expired: [] }],
  ["keeps a key while a token that it signed could be valid", [key("a", 0), key("b", 100)], 124.5, { expired: [] }],
  ["drops it after that", [key("a", 0), key("b", 100)], 126, { expired: ["a"] }],
])("%s", (_name, keys, now, plan) => {
  expect(planRotation(keys, policy, at(now))).toEqual(plan);
});
