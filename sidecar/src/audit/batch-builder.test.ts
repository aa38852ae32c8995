import * as fc from "fast-check";
import { expect, it } from "vitest";
import { type Batch, BatchBuilder } from "./batch-builder.ts";

const event = fc.tuple(fc.constantFrom("a", "é", "😀"), fc.constantFrom(0, 30, 40_000, 130_000));
const step = fc.oneof({ weight: 3, arbitrary: event }, fc.constantFrom("take", "deliver"));

it("puts each event in exactly one batch, and never changes an undelivered batch", async () => {
  const property = fc.property(fc.array(step, { maxLength: 30, size: "max" }), (steps) => {
    const builder = new BatchBuilder();
    const waiting: [Batch, object][] = [];
    let [events, number] = [[] as string[], 0];
    const deliver = ([batch, expected]: [Batch, object]) => {
      expect(JSON.parse(batch.body.toString())).toEqual(expected);
      builder.recycle(batch);
    };
    for (const one of steps) {
      if (one === "deliver") waiting.splice(0, 1).forEach(deliver);
      else if (one !== "take") builder.add(JSON.stringify(events[events.push(one[0].repeat(one[1])) - 1]));
      if (events.length === 0 || (one !== "take" && !builder.isFull)) continue;
      expect(builder.count).toBe(events.length);
      waiting.push([builder.take("s", ++number), { stream: "s", batch: number, events }]);
      events = [];
    }
    waiting.forEach(deliver);
  });
  await fc.assert(property, { numRuns: 60 });
});
