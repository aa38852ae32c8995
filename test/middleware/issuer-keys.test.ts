import { once } from "node:events";
import { createServer } from "node:http";
import { expect, it, onTestFinished, vi } from "vitest";
import { newKey } from "../harness/agents.ts";
import { JSON_TYPE, send } from "../harness/calls.ts";
import { untilTestEnds } from "../harness/scratch.ts";
import { AT_ROOT, serve } from "./apps.ts";

const resource = "https://tickets.example.com/mcp";

/** An app, and an issuer that the test controls. The clock moves only in `wait`. */
async function setUp() {
  const teardown = untilTestEnds();
  vi.useFakeTimers({ toFake: ["Date"] });
  const warn = vi.spyOn(console, "warn").mockImplementation(() => undefined);
  onTestFinished(() => {
    vi.useRealTimers();
    warn.mockRestore();
  });
  const pairs = { old: await newKey(), next: await newKey() };
  const state = { published: ["old"], status: 200, metadata: {}, fetches: 0 };
  const server = createServer(({ url }, response) => {
    if (url !== "/keys") state.fetches++;
    const keys = state.published.map((kid) => ({ ...pairs[kid].jwk, kid }));
    const body = url === "/keys" ? { keys } : { issuer, jwks_uri: `${issuer}/keys`, ...state.metadata };
    response.writeHead(state.status, { ...JSON_TYPE, location: "/keys" }).end(JSON.stringify(body));
  }).listen(0, "127.0.0.1");
  const stop = () => void server.close().closeAllConnections();
  teardown.defer(stop);
  await once(server, "listening");
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const { url, seen } = await serve(teardown, AT_ROOT.express, { issuer, resource });
  const claims = { iss: issuer, aud: resource, sub: "client:a/b", scope: "a", client_id: "b.a", client_epoch: 0 };
  const request = async (kid: string) => send(url, { token: await pairs[kid].sign(claims, { typ: "at+jwt", kid }) });
  const call = async (kid: string) => (await request(kid)).outcome;
  const wait = (seconds: number) => vi.setSystemTime(Date.now() + seconds * 1000);
  return { state, url, seen, request, call, wait, stop, warn };
}

it("fetches the keys once for many requests, and at most once a second for unknown keys", async () => {
  const { state, call, wait } = await setUp();
  const twenty = async (kid: string) => new Set(await Promise.all(Array.from({ length: 20 }, () => call(kid))));
  expect([await twenty("old"), state.fetches]).toEqual([new Set(["200"]), 1]);
  wait(30);
  expect([await twenty("old"), state.fetches]).toEqual([new Set(["200"]), 1]);
  expect([await twenty("next"), await call("next"), state.fetches]).toEqual([
    new Set(["401 unknown_key"]),
    "401 unknown_key",
    2,
  ]);
});

it("accepts a new key when it first sees it, and drops a deleted key after a minute", async () => {
  const { state, call, wait } = await setUp();
  expect(await call("old")).toBe("200");
  state.published = ["old", "next"];
  wait(1);
  expect(await call("next")).toBe("200");
  state.published = ["next"];
  wait(61);
  expect([await call("old"), await call("next")]).toEqual(["401 unknown_key", "200"]);
});

it("uses known keys for five minutes of an outage, answers 503 for the rest, and recovers", async () => {
  const { state, call, wait, warn } = await setUp();
  expect(await call("old")).toBe("200");
  state.status = 500;
  wait(290);
  expect([await call("old"), await call("next")]).toEqual(["200", "503 auth_server_unavailable"]);
  wait(11);
  expect([await call("old"), await call("old"), state.fetches]).toEqual([
    "503 auth_server_unavailable",
    "503 auth_server_unavailable",
    3,
  ]);
  expect(warn.mock.calls).toEqual([[expect.stringContaining("answered 500")]]);
  state.status = 200;
  wait(1);
  expect(await call("old")).toBe("200");
});

it.each([
  ["is unreachable", undefined, "ECONNREFUSED"],
  ["redirects", { status: 302 }, "answered 302"],
  ["names another issuer", { metadata: { issuer: "https://other.example.com" } }, "names the issuer"],
  ["has no keys", { metadata: { jwks_uri: undefined } }, "a document of another kind"],
  ["has its keys at a URL that is not https", { metadata: { jwks_uri: "data:,{}" } }, "jwks_uri is not an https URL"],
])("answers 503 and logs why if the issuer %s", async (_fault, change, cause) => {
  const { state, url, seen, request, stop, warn } = await setUp();
  if (change) Object.assign(state, change);
  else stop();
  const { outcome, headers } = await request("old");
  expect([outcome, headers["retry-after"], headers["www-authenticate"], seen]).toEqual([
    "503 auth_server_unavailable",
    "1",
    undefined,
    [],
  ]);
  expect(warn.mock.calls).toEqual([[expect.stringContaining(cause)]]);
  expect((await send(url, {})).outcome).toBe("401 missing_token");
});
