import { randomBytes } from "node:crypto";
import * as fc from "fast-check";
import { expect, it } from "vitest";
import { ByteCollector } from "./bytes.ts";

const memoryOf = (blocks: Buffer[]) =>
  [...new Set(blocks.map(({ buffer }) => buffer))].reduce((sum, { byteLength }) => sum + byteLength, 0);

it("returns the bytes that were added, for any chunk sizes and any expected length", async () => {
  const sizes = fc.array(fc.oneof(fc.nat(10), fc.nat(100_000)), { maxLength: 30 });
  await fc.assert(
    fc.property(sizes, fc.oneof(fc.constant(0), fc.nat(200_000)), (lengths, expected) => {
      const collector = new ByteCollector(expected);
      const chunks = lengths.map((length) => randomBytes(length));
      for (const chunk of chunks) collector.add(chunk);
      expect(collector.length).toBe(Buffer.concat(chunks).length);
      expect(collector.take().equals(Buffer.concat(chunks))).toBe(true);
      expect([collector.length, collector.take().length]).toEqual([0, 0]);
    }),
  );
});

it.each([
  ["one-byte chunks", 1, () => Buffer.alloc(1)],
  ["small slices of large buffers", 1000, () => Buffer.allocUnsafeSlow(65_536).subarray(0, 1000)],
])("holds 200,000 bytes in %s in few blocks and little more memory", (_name, size, chunk) => {
  const collector = new ByteCollector();
  for (let length = 0; length < 200_000; length += size) collector.add(chunk());
  const blocks = collector.takeBlocks();
  expect(blocks.length).toBeLessThan(20);
  expect(memoryOf(blocks)).toBeLessThan(300_000);
});
