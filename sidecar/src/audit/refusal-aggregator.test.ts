import type { AuditEventInput } from "@scopeward/core";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { RefusalAggregator } from "./refusal-aggregator.ts";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

function recorded(count: number, make: (at: number) => Partial<AuditEventInput>): AuditEventInput[] {
  const events: AuditEventInput[] = [];
  const refusals = new RefusalAggregator((event) => events.push(event));
  for (let at = 0; at < count; at++) refusals.add({ type: "call", decision: "deny", ...make(at) });
  vi.advanceTimersByTime(10_000);
  expect(events.reduce((sum, { details }) => sum + Number(details?.count ?? 1), 0)).toBe(count);
  return events;
}

it.each([
  ["no token", 5000, () => ({ reason: "missing_token" }), 1001],
  ["a revoked token", 5000, () => ({ reason: "token_revoked", subject: "a", tokenId: "t" }), 101],
  ["a valid token", 101_000, () => ({ reason: "not_granted", subject: "a", tokenId: "t" }), 100_001],
  [
    "a new revoked token each time",
    101_000,
    (at) => ({ reason: "token_revoked", subject: "a", tokenId: `${at}` }),
    100_001,
  ],
])(
  "aggregates the refusals of a caller with %s over the rate limit, and counts them all",
  (_name, count, make, expected) => {
    expect(recorded(count, make).length).toBe(expected);
  },
);

it("keeps in an aggregated event only what all of its refusals share", () => {
  const events = recorded(200, (at) => ({
    reason: "token_expired",
    subject: "a",
    tokenId: "t",
    method: at % 2 ? "GET" : "POST",
    details: { message: "same", address: `${at}` },
  }));
  expect(events.at(-1)).toEqual({
    type: "call",
    decision: "deny",
    reason: "token_expired",
    subject: "a",
    tokenId: "t",
    details: { message: "same", count: 100 },
  });
});

it("records one caller's refusals one by one while another's are aggregated", () => {
  const events = recorded(2000, (at) =>
    at < 1990 ? { reason: "missing_token" } : { reason: "not_granted", subject: "b" },
  );
  expect(events.filter(({ subject }) => subject === "b").length).toBe(10);
});
