import * as fc from "fast-check";
import { expect, it } from "vitest";
import { parseStrictJson } from "./strict-json.ts";

function outcomeOf(text) {
  try {
    return { value: parseStrictJson(Buffer.from(text)) };
  } catch (refusal) {
    return { reason: refusal.reason ?? String(refusal) };
  }
}

const awkward = fc.string({
  unit: fc.constantFrom('"', "\\", ":", "{", "}", "[", "]", ",", "a", "é", "\n"),
  maxLength: 6,
});
const values = fc.jsonValue({ stringUnit: fc.constantFrom('"', "\\", ":", "{", "]", "a", "😀") });

it("reads what JSON.parse reads, when no key is repeated", async () => {
  await fc.assert(
    fc.property(values, fc.constantFrom(0, 2, "\t"), (value, indent) => {
      const text = JSON.stringify(value, null, indent);
      expect(outcomeOf(text)).toEqual({ value: JSON.parse(text) });
    }),
  );
});

it("finds a repeated key at any depth, however it is escaped", async () => {
  const escaped = (key) =>
    `"${key
      .split("")
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
      .join("")}"`;
  await fc.assert(
    fc.property(awkward, values, fc.nat(20), fc.boolean(), (key, between, depth, isEscaped) => {
      const object = `{${JSON.stringify(key)}:${JSON.stringify(between)}, ${isEscaped ? escaped(key) : JSON.stringify(key)} :1}`;
      expect(outcomeOf(`${'[{"k":'.repeat(depth)}${object}${"}]".repeat(depth)}`)).toEqual({ reason: "ambiguous_key" });
    }),
  );
});

it("refuses all that JSON.parse refuses, and fails in no other way", async () => {
  await fc.assert(
    fc.property(values, fc.nat(), awkward, (value, at, noise) => {
      const valid = JSON.stringify(value);
      const text = (valid.slice(0, at % valid.length) + noise + valid.slice((at % valid.length) + 1)).toWellFormed();
      const { value: parsed, reason } = outcomeOf(text);
      if (reason) expect(["invalid_json", "ambiguous_key"]).toContain(reason);
      else expect(parsed).toEqual(JSON.parse(text));
    }),
  );
});

it("accepts 128 levels and no more", () => {
  expect(outcomeOf(`${"[".repeat(128)}${"]".repeat(128)}`).reason).toBeUndefined();
  expect(outcomeOf(`${"[".repeat(129)}${"]".repeat(129)}`).reason).toBe("too_deep");
});
