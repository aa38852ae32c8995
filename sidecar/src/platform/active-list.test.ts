import * as fc from "fast-check";
import { expect, it } from "vitest";
import { ActiveList } from "./active-list.ts";

it("has the same members as a Set, after any additions and repeated removals", async () => {
  await fc.assert(
    fc.property(fc.array(fc.option(fc.nat(), { freq: 2 })), (steps) => {
      const [list, model, removers] = [new ActiveList<number>(), new Set<number>(), []];
      for (const step of steps) {
        if (step === null || removers.length === 0) {
          model.add(removers.length);
          removers.push(list.add(removers.length));
        } else {
          model.delete(step % removers.length);
          removers[step % removers.length]();
        }
        expect([new Set(list), list.size]).toEqual([model, model.size]);
      }
    }),
  );
});

it("iterates over each remaining member while others are removed", () => {
  const [list, visited] = [new ActiveList<number>(), []];
  const removers = [0, 1, 2, 3].map((member) => list.add(member));
  for (const member of list) {
    visited.push(member);
    for (const remove of [removers[member], removers[2]]) remove();
  }
  expect(visited).toEqual([0, 1, 3]);
});
