import { afterEach, expect, it, vi } from "vitest";
import { retryAfterMs } from "./retry-after.ts";

const NOW = Date.parse("2026-03-02T10:00:00Z");

afterEach(() => vi.unstubAllEnvs());

it.each([
  ["120", 120_000],
  ["1.5", 1500],
  [["5", "60"], 60_000],
  ["Mon, 02 Mar 2026 10:05:00 GMT", 300_000],
  ["Monday, 02-Mar-26 10:05:00 GMT", 300_000],
  ["Mon Mar  2 10:05:00 2026", 300_000],
  ["9".repeat(400), 86_400_000],
  ["Fri, 31 Dec 9999 23:59:59 GMT", 86_400_000],
  ["Mon, 02 Mar 2026 09:00:00 GMT", undefined],
  ["0", undefined],
  ["-5", undefined],
  ["in 2030", undefined],
  ["", undefined],
  [undefined, undefined],
])("reads Retry-After, case %#", (value, ms) => {
  vi.stubEnv("TZ", "Asia/Tokyo");
  expect(retryAfterMs({ "retry-after": value }, NOW)).toBe(ms);
});

it("counts a date from the response's own Date", () => {
  const headers = { date: "Mon, 02 Mar 2026 08:00:00 GMT", "retry-after": "Mon, 02 Mar 2026 08:01:00 GMT" };
  expect(retryAfterMs(headers, NOW)).toBe(60_000);
});
