import * as fc from "fast-check";
import { expect, it } from "vitest";
import { type Batch, Draft } from "./batch-builder.ts";

const event = fc.tuple(fc.constantFrom("a", "é", "😀"), fc.constantFrom(0, 30, 40_000, 130_000));
const step = fc.oneof({ weight: 3, arbitrary: event }, fc.constantFrom("take", "deliver"));

it("gives each event once, and changes no batch that is still to be delivered", async () => {
  const property = fc.property(fc.array(step, { maxLength: 30, size: "max" }), (steps) => {
    const draft = new Draft();
    const waiting: [Batch, object][] = [];
    let [events, number] = [[] as string[], 0];
    const deliver = ([batch, expected]: [Batch, object]) => {
      expect(JSON.parse(batch.body.toString())).toEqual(expected);
      draft.recycle(batch);
    };
    for (const one of steps) {
      if (one === "deliver") waiting.splice(0, 1).forEach(deliver);
      else if (one !== "take") draft.add(JSON.stringify(events[events.push(one[0].repeat(one[1])) - 1]));
      if (events.length === 0 || (one !== "take" && !draft.isFull)) continue;
      expect(draft.count).toBe(events.length);
      waiting.push([draft.take("s", ++number), { stream: "s", batch: number, events }]);
      events = [];
    }
    waiting.forEach(deliver);
  });
  await fc.assert(property, { numRuns: 60 });
});
