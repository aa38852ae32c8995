import { expect, it } from "vitest";
import { DpopReplayCache } from "./dpop-replay-cache.ts";

it("takes no proof twice when a flood has pushed it out, and still takes that key's next", () => {
  const [proofs, iat] = [new DpopReplayCache(100), Math.floor(Date.now() / 1000) - 5];
  const proof = { jkt: "victim", jti: "1", iat };
  expect([proofs.isFirstUse(proof), proofs.isFirstUse(proof)]).toEqual([true, false]);
  for (let count = 0; count < 500; count++) proofs.isFirstUse({ jkt: "flood", jti: String(count), iat: iat + count });
  expect([proofs.isFirstUse(proof), proofs.isFirstUse({ ...proof, jti: "2", iat: iat + 1 })]).toEqual([false, true]);
});
