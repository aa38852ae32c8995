import { expect, it } from "vitest";
import { DpopReplayCache } from "./dpop-replay-cache.ts";

it("rejects a replayed proof after a flood has evicted it, and still accepts that key's next proof", () => {
  const [proofs, iat] = [new DpopReplayCache(100), Math.floor(Date.now() / 1000) - 5];
  const proof = { jkt: "victim", jti: "1", iat };
  expect([proofs.isFirstUse(proof), proofs.isFirstUse(proof)]).toEqual([true, false]);
  for (let count = 0; count < 500; count++) proofs.isFirstUse({ jkt: "flood", jti: String(count), iat: iat + count });
  expect([proofs.isFirstUse(proof), proofs.isFirstUse({ ...proof, jti: "2", iat: iat + 1 })]).toEqual([false, true]);
});
