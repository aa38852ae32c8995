import { createLogger, FEED_AUDIENCE } from "@scopeward/core";
import { expect, it } from "vitest";
import { TokenReviewer } from "../../auth-server/src/kubernetes/token-review.ts";
import { untilTestEnds } from "../harness/scratch.ts";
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

it("asks nothing about what is not an unexpired JWT for the audience, and once about a token that comes often", async () => {
  const { api, identify } = await start();
  const junk = ["junk", "a.b.c", await api.token({ audience: "another" }), await api.token({ expiresIn: "-2m" })];
  expect([await Promise.all(junk.map((token) => identify(token))), api.reviews]).toEqual([Array(4).fill("401"), 0]);
  const [live, deleted] = [await api.token(), await api.token({ isDeleted: true })];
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

it("without the cluster's keys admits many sidecars at once, and in a flood those it knows or that are elsewhere", async () => {
  const { api, reviewer, identify, flood } = await start({ servesKeys: false });
  const tokens = await Promise.all(Array.from({ length: 50 }, () => api.token()));
  expect(await Promise.all(tokens.map((token) => identify(token)))).toEqual(Array(50).fill("support"));
  expect(await flood(200)).toEqual(new Set(["401", "429"]));
  expect(await reviewer.review(tokens[0], FEED_AUDIENCE, "one")).toHaveProperty("podUid");
  expect(await identify(await api.token(), "another")).toBe("support");
});

it("holds an outage of the API server against no sidecar", async () => {
  const { api, identify } = await start();
  const token = await api.token();
  api.isFailing = true;
  for (let tries = 0; tries < 25; tries++) expect(await identify(token)).toMatch(/answered a TokenReview with 500/);
  api.isFailing = false;
  expect(await identify(token)).toBe("support");
});
