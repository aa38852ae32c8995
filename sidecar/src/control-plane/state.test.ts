import { afterEach, expect, it, vi } from "vitest";
import { FeedState } from "./state.ts";

afterEach(() => void vi.useRealTimers());

it("is trusted for maxStaleness after a heartbeat and no longer, and no other event prolongs that", () => {
  vi.useFakeTimers();
  const state = new FeedState(1000);
  const policy = { scopes: [], grants: [] };
  const server = {
    version: "v",
    url: "https://a.example/mcp",
    upstream: { port: 1, path: "/", host: "h" },
    maxRequestBytes: 1,
    logLevel: "info",
    policy,
  };
  const reasonAfter = (ms) => vi.advanceTimersByTime(ms) && state.current().reason;
  state.apply({
    name: "snapshot",
    data: { issuer: "https://i.example", heartbeatMs: 1, keys: [], server, revocations: [] },
  });
  expect(reasonAfter(900)).toBeUndefined();
  state.apply({ name: "heartbeat", data: {} });
  expect(reasonAfter(1000)).toBeUndefined();
  state.apply({ name: "server", data: { server } });
  expect(reasonAfter(1)).toBe("feed_stale");
});
