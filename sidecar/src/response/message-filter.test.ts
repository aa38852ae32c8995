import { Policy } from "@scopeward/core";
import * as fc from "fast-check";
import { expect, it } from "vitest";
import { NO_MESSAGES } from "../mcp/request/call.ts";
import { bodyRewriter } from "../mcp/rewriting/body-rewriter.ts";
import { Refusal } from "../platform/refusal.ts";
import { HandleSealer } from "../platform/seal.ts";
import { SessionRegistry } from "../sessions/session-registry.ts";
import { ResponseContext } from "./context.ts";
import { messageVisitor } from "./message-filter.ts";

const OPEN = ["open*"];
const caller = { subject: "client:a/b", clientId: "b.a", clientRef: "a/b", scopes: ["s"] };
const access = new Policy({
  scopes: [{ name: "s", implies: [], tools: OPEN, resources: OPEN, prompts: OPEN }],
  grants: [{ policy: "p", scopes: ["s"], subjects: ["client:a/b"] }],
}).accessOf(caller);
const sessions = new SessionRegistry(new HandleSealer());
const auth = { access, caller, server: { document: {} } };
const onAGet = new ResponseContext({ sessions }, { caller }, { call: NO_MESSAGES, handles: [] }, true, () => auth);

function rewrite(text: string, cuts: number[], isBuffered = false) {
  const [bytes, output] = [Buffer.from(text), []];
  const rewriter = bodyRewriter(
    { root: () => messageVisitor(onAGet, false), buffering: isBuffered && { mayBuffer: () => true } },
    (piece) => output.push(piece),
  );
  const ends = [...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  for (const [index, end] of ends.entries()) rewriter.write(bytes.subarray(ends[index - 1] ?? 0, end));
  rewriter.end();
  return Buffer.concat(output).toString();
}

const LISTS = { tools: "name", prompts: "name", resources: "uri", resourceTemplates: "uriTemplate", contents: "uri" };
const isOpen = (name) => typeof name === "string" && name.startsWith("open");

/** What should be left of a message or a batch, worked out on parsed values. */
function filtered(json) {
  if (Array.isArray(json)) return json.map(filtered).filter((message) => message !== undefined);
  if (json?.method === "notifications/resources/updated") return isOpen(json.params?.uri) ? json : undefined;
  const lists = Object.entries(LISTS).filter(([list]) => Array.isArray(json?.result?.[list]));
  if (lists.length === 0) return json;
  const kept = lists.map(([list, key]) => [list, json.result[list].filter((item) => isOpen(item?.[key]))]);
  return { ...json, result: { ...json.result, ...Object.fromEntries(kept) } };
}

const noise = fc.jsonValue({ maxDepth: 2, stringUnit: fc.constantFrom('"', "\\", ",", "{", "]", "a", "😀") });
const name = fc.constantFrom("open", 'open"\\', "open😀", "closed", "", 7, null, ["open"]);
const objectOf = (members: object, required: string[] = []) =>
  fc
    .record(members, { requiredKeys: required })
    .chain((record) => fc.shuffledSubarray(Object.entries(record), { minLength: Object.keys(record).length }))
    .map(Object.fromEntries);
const item = fc.oneof(
  { weight: 6, arbitrary: objectOf({ name, uri: name, uriTemplate: name, schema: noise, inner: objectOf({ name }) }) },
  noise,
);
const lists = Object.fromEntries(Object.keys(LISTS).map((list) => [list, fc.array(item, { maxLength: 4 })]));
const message = fc.oneof(
  objectOf({ id: fc.nat(), result: objectOf({ ...lists, other: noise }) }, ["result"]),
  objectOf(
    {
      method: fc.constantFrom("notifications/resources/updated", "notifications/message"),
      params: objectOf({ uri: name, data: noise }),
    },
    ["method"],
  ),
);
const response = fc.oneof(message, fc.array(message, { maxLength: 3 }));
const cuts = fc.array(fc.nat(), { maxLength: 12 });

/** JSON with spaces wherever they may stand, and some letters escaped. */
const written = fc
  .tuple(response, fc.constantFrom("", " ", "\n\t"), fc.constantFrom(/$^/g, /[mot]/g))
  .map(([json, space, letters]) =>
    JSON.stringify(json).replace(
      /"(?:\\.|[^"\\])*"|[{}[\]:,]/g,
      (token) =>
        space +
        (token.includes("\\") ? token : token.replace(letters, (one) => `\\u00${one.charCodeAt(0).toString(16)}`)) +
        space,
    ),
  );

it("leaves just what the caller may see, however the response is written and split", async () => {
  await fc.assert(
    fc.property(written, cuts, fc.boolean(), (text, at, isBuffered) => {
      const output = rewrite(text, at, isBuffered);
      expect(output.trim() ? JSON.parse(output) : undefined).toEqual(filtered(JSON.parse(text)));
    }),
  );
});

it("keeps the exact bytes of a response from which nothing is removed", async () => {
  await fc.assert(
    fc.property(noise, fc.constantFrom(0, 1, "\t"), cuts, (other, indent, at) => {
      const text = JSON.stringify(
        { result: { tools: [{ other, name: "open" }, { name: "open" }], other } },
        null,
        indent,
      );
      expect(rewrite(text, at)).toBe(text);
    }),
  );
});

it("never turns a corrupted response into valid JSON with a hidden item, and fails only with a refusal", async () => {
  const inserted = fc.constantFrom(
    "",
    '"',
    "\\",
    ",",
    ":",
    "{",
    "}",
    "[",
    "]",
    "1",
    '"name":"closed",',
    '"name":["closed"],',
    '"tools":[{"name":"closed"}],',
    '"result":{},',
  );
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(2), inserted), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.property(written, damage, cuts, (valid, edits, at) => {
      const text = edits.reduce(
        (sofar, [offset, dropped, added]) =>
          sofar.slice(0, offset % sofar.length) + added + sofar.slice((offset % sofar.length) + dropped),
        `${valid}      `,
      );
      let json: unknown;
      try {
        json = JSON.parse(rewrite(text, at));
      } catch (error) {
        expect(error instanceof Refusal || error instanceof SyntaxError).toBe(true);
        return;
      }
      for (const one of [json].flat())
        for (const [list, key] of Object.entries(LISTS))
          if (Array.isArray(one?.result?.[list]))
            expect(one.result[list].filter((kept) => kept?.[key] === "closed")).toEqual([]);
    }),
  );
});
