import * as fc from "fast-check";
import { expect, it } from "vitest";
import { ActiveList } from "./active-list.ts";

it("holds what a Set would, whoever leaves and however often", async () => {
  await fc.assert(
    fc.property(fc.array(fc.option(fc.nat(), { freq: 2 })), (steps) => {
      const [roster, model, leaves] = [new ActiveList<number>(), new Set<number>(), []];
      for (const step of steps) {
        if (step === null || leaves.length === 0) {
          model.add(leaves.length);
          leaves.push(roster.add(leaves.length));
        } else {
          model.delete(step % leaves.length);
          leaves[step % leaves.length]();
        }
        expect([new Set(roster), roster.size]).toEqual([model, model.size]);
      }
    }),
  );
});

it("visits each that stays, while others leave", () => {
  const [roster, visited] = [new ActiveList<number>(), []];
  const leaves = [0, 1, 2, 3].map((member) => roster.add(member));
  for (const member of roster) {
    visited.push(member);
    for (const leave of [leaves[member], leaves[2]]) leave();
  }
  expect(visited).toEqual([0, 1, 3]);
});
