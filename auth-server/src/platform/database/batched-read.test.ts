import { expect, it } from "vitest";
import { batchedRead } from "./batched-read.ts";

it("batches concurrent lookups, and never reuses a read that began before the lookup", async () => {
  const reads = [];
  const find = batchedRead((keys) => {
    const read = { keys, ...Promise.withResolvers() };
    reads.push(read);
    return read.promise;
  });
  const early = Promise.all([find("a"), find("b"), find("a")]);
  await expect.poll(() => reads.length).toBe(1);
  const late = find("a");
  await expect.poll(() => reads.map(({ keys }) => keys)).toEqual([["a", "b"], ["a"]]);
  reads[0].resolve(new Map([["a", "old"]]));
  reads[1].resolve(new Map([["a", "new"]]));
  expect([await early, await late]).toEqual([["old", undefined, "old"], "new"]);
});

it("retries a failed batch key by key, and fails only the lookup with the bad key", async () => {
  const reads = [];
  const find = batchedRead(async (keys) => {
    reads.push(keys.join());
    if (keys.includes("bad")) throw new Error("unreadable");
    return new Map(keys.map((key) => [key, [key]]));
  });
  expect(await Promise.allSettled([find("good"), find("bad"), find("good")])).toMatchObject([
    { value: ["good"] },
    { reason: { message: "unreadable" } },
    { value: ["good"] },
  ]);
  expect(reads).toEqual(["good,bad", "good", "bad"]);
});
