import { parseJson } from "@scopeward/core";
import * as fc from "fast-check";
import { expect, it } from "vitest";
import { withoutMember } from "./argument.ts";

const PATH = ["params", "arguments", "account"];

it("removes that member and no other", async () => {
  const key = fc.constantFrom("params", "arguments", "account", "a", '"', ",}");
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.string(),
      fc.constantFrom('\\"', "]},:"),
      fc.integer(),
      fc.array(tie("value"), { maxLength: 3 }),
      fc.dictionary(key, tie("value")),
    ),
  }));
  const members = fc.dictionary(key, value);
  await fc.assert(
    fc.asyncProperty(
      members,
      members,
      members,
      value,
      fc.nat(2),
      fc.boolean(),
      async (top, params, args, account, indent, isBatch) => {
        const wrap = (inner: object) => {
          const message = { ...top, params: { ...params, arguments: inner } };
          return isBatch ? [message] : message;
        };
        const { account: _, ...rest } = args;
        const left = withoutMember(JSON.stringify(wrap({ ...args, account }), null, indent), PATH);
        expect(JSON.stringify(parseJson(left))).toBe(JSON.stringify(wrap(rest)));
      },
    ),
  );
});

it("keeps every other byte, and finds the key however it is escaped", () => {
  expect(withoutMember('{"params":{"arguments":{"n":1.0e400, "\\u0061ccount" : "x" ,"2":"\\u00e9"}}}', PATH)).toBe(
    '{"params":{"arguments":{"n":1.0e400,"2":"\\u00e9"}}}',
  );
});
