import { createLogger, FEED_AUDIENCE } from "@scopeward/core";
import { expect, it } from "vitest";
import { TokenReviewer } from "../../auth-server/src/platform/kubernetes/token-review.ts";
import { ASSERTION_TYPE } from "../harness/agents.ts";
import { postForm } from "../harness/calls.ts";
import { startServer } from "../harness/process.ts";
import { untilTestEnds } from "../harness/scratch.ts";
import { grant, MASTER_KEY, Stack } from "../harness/stack.ts";
import { startTokenReviewServer, withWrongSignature } from "../harness/token-review-server.ts";

async function start({ servesKeys = true } = {}) {
  const teardown = untilTestEnds();
  const api = Object.assign(await startTokenReviewServer(teardown), { servesKeys });
  const reviewer = teardown.add(new TokenReviewer(api.access, createLogger("test", "silent" as never)));
  const identify = (token: string, address = "one") =>
    reviewer.identifySidecar(token, address).then(
      ({ namespace }) => namespace,
      (error) => String(error.status ?? error.message),
    );
  async function flood(count: number, addressOf = (_index: number) => "one") {
    const token = await api.token();
    const all = Array.from({ length: count }, (_, index) =>
      identify(withWrongSignature(token, index), addressOf(index)),
    );
    return new Set(await Promise.all(all));
  }
  return { api, reviewer, identify, flood };
}

it("sends no TokenReview for a malformed, expired or wrong-audience token, and one for a repeated token", async () => {
  const { api, identify } = await start();
  const junk = ["junk", "a.b.c", await api.token({ audience: "another" }), await api.token({ expiresIn: "-2m" })];
  expect([await Promise.all(junk.map((token) => identify(token))), api.reviews]).toEqual([Array(4).fill("401"), 0]);
  const live = await api.token();
  const deleted = await api.token({ isDeleted: true });
  for (let round = 0; round < 2; round++)
    expect(await Promise.all([live, live, deleted, deleted].map((token) => identify(token)))).toEqual([
      "support",
      "support",
      "401",
      "401",
    ]);
  expect(api.reviews).toBe(2);
});

it("bounds the reviews of forged tokens from any number of addresses, and still admits a new sidecar at one of them", async () => {
  const { api, identify, flood } = await start();
  const began = performance.now();
  expect(await flood(500, (index) => `${index % 50}`)).toEqual(new Set(["401", "429"]));
  expect(api.reviews).toBeLessThanOrEqual(100 + (5 * (performance.now() - began)) / 1000);
  expect(await identify(await api.token(), "0")).toBe("support");
});

it("without the cluster's keys, admits many sidecars at once, and in a flood admits known tokens and other addresses", async () => {
  const { api, reviewer, identify, flood } = await start({ servesKeys: false });
  const tokens = await Promise.all(Array.from({ length: 50 }, () => api.token()));
  expect(await Promise.all(tokens.map((token) => identify(token)))).toEqual(Array(50).fill("support"));
  expect(await flood(200)).toEqual(new Set(["401", "429"]));
  expect(await reviewer.review(tokens[0], FEED_AUDIENCE, "one")).toHaveProperty("podUid");
  expect(await identify(await api.token(), "another")).toBe("support");
});

it("does not count an API server outage against a sidecar's failure budget", async () => {
  const { api, identify } = await start();
  const token = await api.token();
  api.isFailing = true;
  for (let tries = 0; tries < 25; tries++) expect(await identify(token)).toMatch(/answered a TokenReview with 500/);
  api.isFailing = false;
  expect(await identify(token)).toBe("support");
});

it("without the cluster's keys, does not let forged client assertions block a sidecar", async () => {
  const { api, reviewer, identify } = await start({ servesKeys: false });
  const token = await api.token({ audience: "issuer" });
  await Promise.allSettled(
    Array.from({ length: 300 }, (_, index) => reviewer.review(withWrongSignature(token, index), "issuer", `${index}`)),
  );
  const tokens = await Promise.all(Array.from({ length: 10 }, () => api.token()));
  expect(await Promise.all(tokens.map((one) => identify(one)))).toEqual(Array(10).fill("support"));
});

it("without the cluster's keys, does not let forged client assertions block a pod at another address", async () => {
  const { api } = await start({ servesKeys: false });
  const teardown = untilTestEnds();
  const stack = await Stack.start(teardown);
  await stack.putClient("pod", { authentication: { serviceAccount: { name: "default" } } }, []);
  await stack.putServer({ grants: [grant("pod", "tickets:read")] });
  const auth = await startServer("auth-server", {
    DATABASE_URL: stack.databaseUrl,
    SCOPEWARD_ISSUER: stack.issuer,
    SCOPEWARD_MASTER_KEY: MASTER_KEY,
    SCOPEWARD_LISTEN: "127.0.0.1:0",
    SCOPEWARD_FEED_LISTEN: "127.0.0.1:0",
    SCOPEWARD_METRICS_LISTEN: "127.0.0.1:0",
    SCOPEWARD_TRUSTED_PROXIES: "127.0.0.1",
    SCOPEWARD_KUBERNETES_URL: api.access.url,
    SCOPEWARD_KUBERNETES_CA_FILE: api.access.caFile,
    SCOPEWARD_KUBERNETES_TOKEN_FILE: api.access.tokenFile,
  });
  teardown.defer(() => auth.stop("SIGKILL"));
  /** The address is only ever a header: nothing is sent to it. */
  const ask = async (client_assertion: string, address: string) => {
    const form = { grant_type: "client_credentials", client_assertion_type: ASSERTION_TYPE, client_assertion };
    return (await postForm(`http://127.0.0.1:${auth.ports.port}/token`, form, { "x-forwarded-for": address })).status;
  };
  const token = await api.token({ audience: stack.issuer });
  await Promise.all(Array.from({ length: 30 }, (_, index) => ask(withWrongSignature(token, index), "198.51.100.1")));
  expect(api.reviews).toBeLessThan(30);
  expect(await ask(token, "198.51.100.2")).toBe(200);
});
