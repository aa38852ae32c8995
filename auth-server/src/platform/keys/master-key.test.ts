import { expect, it } from "vitest";
import { MasterKey, WrongMasterKey } from "./master-key.ts";

it("opens a value only with its key, in its context, and unchanged", () => {
  const key = new MasterKey("one");
  const sealed = key.seal("private", "here");
  expect(key.open(sealed, "here")).toBe("private");
  expect(sealed.includes("private")).toBe(false);
  expect(() => new MasterKey("two").open(sealed, "here")).toThrow(WrongMasterKey);
  expect(() => key.open(sealed, "there")).toThrow(WrongMasterKey);
  expect(() => key.open(sealed.subarray(0, -1), "here")).toThrow(WrongMasterKey);
});
