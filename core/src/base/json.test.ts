import * as fc from "fast-check";
import { expect, it } from "vitest";
import { canonicalJson, parseJsonLossless } from "./canonical-json.ts";
import { parseJson } from "./json.ts";

it.each([
  [String.raw`{"first":1,"\\u0061":1}`, String.raw`{"first":1,"\u0061mount":9}`, "amount"],
  [String.raw`{"second":1,"\\":1}`, String.raw`{"second":1,"\"" :9}`, '"'],
])("after %s, reads the key of %s as it is written", (earlier, text, key) => {
  JSON.parse(earlier);
  expect([Object.entries(parseJson(text))[1], Object.entries(parseJsonLossless(text))[1]]).toEqual([
    [key, 9],
    [key, 9],
  ]);
});

it("reads back any value", async () => {
  const text = fc.string({
    unit: fc.constantFrom("a", '"', "\\", "\n", ":", " ", "\ud800", "__proto__"),
    maxLength: 4,
  });
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, text, fc.nat(), fc.array(tie("value")), fc.dictionary(text, tie("value"))),
  }));
  await fc.assert(
    fc.property(value, fc.nat(2), (json, indent) => {
      expect(JSON.stringify(parseJson(JSON.stringify(json, null, indent)))).toBe(JSON.stringify(json));
    }),
  );
});

it("keeps the digits of a number under such a key", () => {
  expect(canonicalJson(parseJsonLossless(String.raw`{"\u0061":[12345678901234567891]}`))).toBe(
    '{"a":[12345678901234567891]}',
  );
});

it.each([String.raw`{"\x":1}`, String.raw`{"\n":1`, String.raw`["\n":1]`, String.raw`{"\n`, String.raw`\{"a":1}`])(
  "refuses %s",
  (text) => expect(() => parseJson(text)).toThrow(SyntaxError),
);
