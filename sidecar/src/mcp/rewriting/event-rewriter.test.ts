import { createParser } from "eventsource-parser";
import * as fc from "fast-check";
import { expect, it } from "vitest";
import { Refusal } from "../../platform/refusal.ts";
import { EventRewriter } from "./event-rewriter.ts";
import { at } from "./json-rewriter.ts";

const options = {
  root: () =>
    at(["secret"], {
      scalar: () => "hidden",
      // As a list's visitor does with a shape that it cannot edit.
      open: () => {
        throw new Refusal("unfilterable_reply");
      },
    }),
  endpoint: (url) => `/public?for=${url}`,
};

/** Between any two chunks it adds a comment if it may, as the sidecar does to keep a stream alive. */
function rewrite(stream: Buffer, cuts: number[], isBuffered: boolean) {
  const output = [];
  const rewriter = new EventRewriter({ ...options, buffering: isBuffered && { mayBuffer: () => true } }, (piece) =>
    output.push(piece),
  );
  const ends = [...cuts.map((cut) => cut % (stream.length + 1)).sort((a, b) => a - b), stream.length];
  for (const [index, end] of ends.entries()) {
    rewriter.write(stream.subarray(ends[index - 1] ?? 0, end));
    if (rewriter.isBetweenEvents) output.push(Buffer.from(": keep-alive\n\n"));
  }
  return Buffer.concat(output);
}

function read(stream: Buffer) {
  const seen = { events: [], retries: [] };
  // The parser waits to see what follows a CR.
  createParser({ onEvent: (event) => seen.events.push(event), onRetry: (ms) => seen.retries.push(ms) }).feed(
    `${stream.toString()}:`,
  );
  return seen;
}

const STREAM = Buffer.from(
  [
    "\uFEFFevent: endpoint\r\ndata: /messages/?session_id=é\r\n\r\n",
    ": a comment\nid: 1\nretry: 500\ndata:\n\n",
    'data:{"a":"😀\\\\",\rdata: "s\\u0065cret" :\r\ndata\ndata: "x\\"y"}\nid: 2\nevent: message\n\r',
    'unknown: data: {"secret":1}\n\n',
    'data: {"secret":2}\n',
  ].join(""),
);

it.each([true, false])(
  "rewrites a stream the same wherever it is split, once or twice (buffered: %s)",
  (isBuffered) => {
    const expected = JSON.stringify({
      events: [
        { event: "endpoint", data: "/public?for=/messages/?session_id=é" },
        { id: "1", data: "" },
        { id: "2", event: "message", data: '{"a":"😀\\\\",\n"s\\u0065cret" :\n\n"hidden"}' },
      ],
      retries: [500],
    });
    const splits = [[...STREAM.keys()]];
    for (const first of STREAM.keys())
      for (let second = first; second < STREAM.length; second++) splits.push([first, second]);
    expect(new Set(splits.map((cuts) => JSON.stringify(read(rewrite(STREAM, cuts, isBuffered)))))).toEqual(
      new Set([expected]),
    );
  },
);

const cuts = fc.array(fc.nat(), { maxLength: 12 });
const streamOf = (...parts: string[]) =>
  fc.array(fc.constantFrom(...parts), { maxLength: 40, size: "max" }).map((chosen) => Buffer.from(chosen.join("")));
const FRAMING = [
  "\n",
  "\n\n",
  "\r",
  "\r\n",
  "\ndata:",
  "\ndata: ",
  "data",
  "\nid: 1",
  "id",
  "\nevent: x",
  "\nretry: 5",
  ":",
  " ",
  "\uFEFF",
  "é",
];

it("changes nothing that a client would read in a stream with nothing to edit", async () => {
  await fc.assert(
    fc.property(streamOf(...FRAMING, '{"a":[1]}', "text", "[]"), cuts, (stream, at) => {
      expect(read(rewrite(stream, at, false)).events).toEqual(read(stream).events);
      // A `retry` that follows data goes out when its event ends.
      const ended = Buffer.concat([stream, Buffer.from("\r\n\r\n")]);
      expect(read(rewrite(ended, at, false))).toEqual(read(ended));
    }),
  );
});

it("lets no client read what it should have edited, whatever the stream, and fails only with a refusal", async () => {
  const parts = [
    ...FRAMING,
    '{"secret":7}',
    '\ndata: {"secret":7}\n\n',
    '{"secret":',
    "7",
    "}",
    "{",
    "[",
    '"',
    "\\",
    ",",
    "\nevent: endpoint",
  ];
  await fc.assert(
    fc.property(streamOf(...parts), cuts, fc.boolean(), (stream, at, isBuffered) => {
      let output: Buffer;
      try {
        output = rewrite(stream, at, isBuffered);
      } catch (error) {
        expect(error).toBeInstanceOf(Refusal);
        return;
      }
      for (const { event, data } of read(output).events) {
        if (event === "endpoint") expect(data).toMatch(/^\/public/);
        else expect(parsed(data)?.secret ?? "hidden").toBe("hidden");
      }
    }),
  );
});

function parsed(text: string) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
