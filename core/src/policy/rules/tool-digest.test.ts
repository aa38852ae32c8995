import { hash } from "node:crypto";
import * as fc from "fast-check";
import { expect, it } from "vitest";
import { canonicalJson } from "../../base/canonical-json.ts";
import { digestOfTool, searchListOrders, unsortedDigestOfTool } from "./tool-digest.ts";

const toolWith = (inputSchema: unknown) => ({ name: "t", inputSchema });
/** The formula of 0.1.0. */
const released = (tool: object) => `sha256:${hash("sha256", canonicalJson(tool))}`;
const MAX_BYTES = 1 << 24;

it("keeps the released formula for the unsorted digest", async () => {
  const list = fc.array(fc.jsonValue({ maxDepth: 2 }), { maxLength: 3 });
  const schema = fc.record({ required: list, enum: list, anyOf: list, default: fc.jsonValue({ maxDepth: 2 }) });
  const tool = fc.record({ name: fc.string(), inputSchema: schema, outputSchema: fc.record({ items: schema }) });
  await fc.assert(
    fc.property(tool, (one) => unsortedDigestOfTool(one) === released(one)),
    { seed: 1, numRuns: 300 },
  );
});

it("gives the same digest as 0.1.0 does for sorted lists", () => {
  expect(digestOfTool(toolWith({ required: ["b", "a"] }))).toBe(released(toolWith({ required: ["a", "b"] })));
});

type Schema = (list: (...items: unknown[]) => unknown[]) => object;
const inBothOrders = (schema: Schema) => [
  toolWith(schema((...items) => items)),
  toolWith(schema((...items) => items.reverse())),
];

it.each<[string, Schema]>([
  ["required", (list) => ({ required: list("b", "c", "a") })],
  ["enum and type", (list) => ({ properties: { a: { enum: list(2, "1", null), type: list("string", "null") } } })],
  ["nested lists", (list) => ({ anyOf: list({ required: list("b", "a") }, { oneOf: list({ const: 1 }, true) }) })],
  ["lists in $defs and items", (list) => ({ $defs: { a: { items: [{ allOf: list({ minimum: 1 }, {}) }] } } })],
  ["schemas that a $ref names by name", (list) => ({ anyOf: list({ $ref: "#/$defs/a" }, {}), $defs: { a: {} } })],
  ["dependentRequired", (list) => ({ dependentRequired: { a: list("b", "c") } })],
  ["required beside a long enum", (list) => ({ required: list("b", "c", "a"), not: { enum: [..."qwertyuiopasdf"] } })],
])("ignores the order of %s, also for a released digest", (_name, schema) => {
  const [before, after] = inBothOrders(schema);
  expect(digestOfTool(after)).toBe(digestOfTool(before));
  expect(searchListOrders(after, released(before), MAX_BYTES).isFound).toBe(true);
});

it.each<[string, Schema]>([
  ["a default", (list) => ({ default: { required: list("a", "b") } })],
  ["a constant in an enum", (list) => ({ enum: [list(1, 2), { enum: list(1, 2) }] })],
  ["a tuple", (list) => ({ prefixItems: list({ type: "string" }, {}) })],
  ["an enum that is labelled by position", (list) => ({ enum: list("keep", "drop"), enumNames: ["Keep", "Drop"] })],
  ["schemas that a $ref names by position", (list) => ({ anyOf: list({ const: 1 }, {}), not: { $ref: "#/anyOf/0" } })],
  ["schemas that an encoded $ref names", (list) => ({ oneOf: list({ const: 1 }, {}), not: { $ref: "#/oneOf/%30" } })],
  ["the examples of a property called required", (list) => ({ properties: { required: { examples: list(1, 2) } } })],
])("counts the order of %s", (_name, schema) => {
  const [before, after] = inBothOrders(schema);
  expect(digestOfTool(after)).not.toBe(digestOfTool(before));
  expect(searchListOrders(after, released(before), MAX_BYTES).isFound).toBe(false);
});

it("starts no search that would exceed its limit", () => {
  const tool = toolWith({ required: [..."abcd"], not: { required: [..."abcdefghijklmnopqrstuvwxyz"] } });
  const { isFound, spentBytes } = searchListOrders(tool, released({}), MAX_BYTES);
  expect([isFound, spentBytes > 0, spentBytes < 24 * 1024]).toEqual([false, true, true]);
});
