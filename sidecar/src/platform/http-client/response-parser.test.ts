import { request } from "node:http";
import { duplexPair } from "node:stream";
import * as fc from "fast-check";
import { expect, it } from "vitest";
import type { ResponseHead } from "./response-head.ts";
import { MAX_HEAD_BYTES, ResponseParser } from "./response-parser.ts";

const OK = "HTTP/1.1 200 OK\r\n";
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;

function read(text: string, cuts: number[] = []) {
  const bytes = Buffer.from(text, "latin1");
  const heads: ResponseHead[] = [];
  let [body, taken] = ["", 0];
  const parser = new ResponseParser({
    onHead: (head) => heads.push(head),
    onBody: (piece) => {
      body += piece.toString("latin1");
    },
  });
  const ends = [0, ...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  for (let at = 1; at < ends.length; at++) taken += parser.write(bytes.subarray(ends[at - 1], ends[at]));
  expect(heads.length).toBeLessThan(2);
  return { ...heads[0], body, rest: text.slice(taken), isComplete: parser.isComplete };
}

/** Parses with llhttp. The server closes the connection after the response. */
function readWithNode(text: string): Promise<object> {
  const [near, far] = duplexPair();
  far.resume().end(text, "latin1");
  return new Promise((resolve, reject) =>
    request({ createConnection: () => near, joinDuplicateHeaders: true }, async (response) => {
      const pieces = await response.toArray().catch(reject);
      resolve({ status: response.statusCode, body: Buffer.concat(pieces ?? []).toString("latin1") });
    })
      .on("error", reject)
      .end(),
  );
}

const piece = fc.string({ unit: fc.constantFrom("a", "0", "\r", "\n", "\r\n", "\xff", ":", OK), minLength: 1 });
const response = fc
  .record({
    hints: fc.constantFrom("", "HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n", "HTTP/1.1 100 Continue\r\n\r\n"),
    status: fc.constantFrom(200, 202, 404, 500),
    phrase: fc.constantFrom("", " ", " OK", " Tr\xe8s bien"),
    blank: fc.constantFrom("", " ", " \t "),
    pieces: fc.array(piece, { maxLength: 4 }),
    isChunked: fc.boolean(),
    extension: fc.constantFrom("", ";a=b", ';a;b="c \\"d"'),
    trailer: fc.constantFrom("", "Digest: x\r\n"),
  })
  .map(({ hints, status, phrase, blank, pieces, isChunked, extension, trailer }) => {
    const body = pieces.join("");
    const chunks = pieces.map((one) => `${one.length.toString(16)}${extension}\r\n${one}\r\n`).join("");
    const framed = isChunked
      ? `transfer-encoding:${blank}Chunked\r\n\r\n${chunks}0\r\n${trailer}\r\n`
      : `Content-Length:${blank}${body.length}\r\n\r\n${body}`;
    return { status, body, text: `${hints}HTTP/1.1 ${status}${phrase}\r\nX-Note:${blank}a: b${blank}\r\n${framed}` };
  });
const cuts = fc.array(fc.nat(), { maxLength: 30 });

it("reads a response however it is split, and consumes nothing of what follows", async () => {
  await fc.assert(
    fc.property(response, cuts, fc.constantFrom("", "\r\n", OK), ({ status, body, text }, at, rest) => {
      const expected = { status, body, rest, isComplete: true, isLastOnConnection: false };
      expect(read(text + rest, at)).toMatchObject({ ...expected, headers: { "x-note": "a: b" } });
      expect(read(text.slice(0, -1), at).isComplete).toBe(false);
    }),
  );
});

it("accepts a corrupted response as complete only if Node reads it the same way", async () => {
  const damage = fc.tuple(
    fc.nat(),
    fc.nat(2),
    fc.constantFrom("", " ", "\t", "\r", "\n", "\r\n", "\0", "0", "f", ":", ",", "-"),
  );
  let complete = 0;
  await fc.assert(
    fc.property(response, fc.array(damage, { minLength: 1, maxLength: 2 }), cuts, async (sound, damages, at) => {
      const text = damages.reduce(
        (all, [where, length, put]) =>
          all.slice(0, where % all.length) + put + all.slice((where % all.length) + length),
        sound.text,
      );
      const [uncut, cut] = await Promise.all(
        [[], at].map(async (one) => read(text, one)).map((one) => one.catch(() => undefined)),
      );
      expect(cut?.isComplete ? cut : undefined).toEqual(uncut?.isComplete ? uncut : undefined);
      // llhttp takes a tab after a header's value for a part of it, which RFC 9112 §5 does not.
      if (!cut?.isComplete || /(chunked|length:[\s\d]*\d)[ \t]*\t/i.test(text)) return;
      complete++;
      expect(await readWithNode(text.slice(0, text.length - cut.rest.length))).toEqual({
        status: cut.status,
        body: cut.body,
      });
    }),
  );
  expect(complete).toBeGreaterThan(100);
});

it.each([
  [`${OK}Content-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n`, "both Content-Length and Transfer-Encoding"],
  [`${OK}Content-Length: 1\r\nContent-Length: 1\r\n\r\n`, "Content-Length is not one number"],
  [`${OK}Content-Length: +1\r\n\r\n`, "Content-Length is not one number"],
  [`${OK}Content-Length: ${"9".repeat(16)}\r\n\r\n`, "Content-Length is not one number"],
  [`${OK}Transfer-Encoding: gzip, chunked\r\n\r\n`, "is not chunked"],
  [`${OK}Transfer-Encoding: chunked\r\nTransfer-Encoding: gzip\r\n\r\n`, "is not chunked"],
  [`${OK}Content-Length: 1\r\nTransfer-Encoding: identity\r\n\r\n`, "both Content-Length and Transfer-Encoding"],
  [`${OK}Transfer-Encoding: chunked, identity\r\n\r\n`, "is not chunked"],
  [`${OK}Content-Length : 1\r\n\r\n`, "a header is malformed"],
  [`${OK}A: b\r\n c\r\n\r\n`, "a header is malformed"],
  [`${OK}A: b\rContent-Length: 1\r\n\r\n`, "a header is malformed"],
  ["HTTP/1.1 200 OK\nContent-Length: 0\n\n", "no carriage return"],
  ["HTTP/1.1 101 Switching Protocols\r\n\r\n", "switches protocols"],
  ["SSH-2.0-OpenSSH\r\n", "no status line"],
  [`${CHUNKED}0x1\r\n`, "a chunk has no size"],
  [`${CHUNKED}${"f".repeat(14)}\r\n`, "a chunk has no size"],
  [`${CHUNKED}1\r\nab\r\n`, "does not end where it should"],
  [`${CHUNKED}0\r\n${OK}`, "does not end where it should"],
])("refuses %j", (text, why) => {
  expect(() => read(text)).toThrow(why);
});

it("refuses blank lines with no end", () => {
  expect(() => read("\r\n".repeat(MAX_HEAD_BYTES))).toThrow("no status line");
});

it.each([
  ["head", `${OK}A: `, "a"],
  ["chunk's line", `${CHUNKED}1;`, "a"],
  ["trailer", `${CHUNKED}0\r\n`, "A: b\r\n"],
])("refuses a %s with no end", (_, start, filler) => {
  expect(() => read(start + filler.repeat(MAX_HEAD_BYTES), [100, 20_000])).toThrow("the limit of 32768 bytes");
});

it.each([
  [`${OK}Content-Length: 0\r\nConnection: Keep-Alive\r\n\r\n`, true, false],
  [`${OK}Content-Length: 0\r\nConnection: x-a, Close\r\n\r\n`, true, true],
  [`${OK}Content-Length: 0\r\nConnection: keep-alive\r\nConnection: close\r\n\r\n`, true, true],
  ["HTTP/1.0 200 OK\r\nContent-Length: 0\r\n\r\n", true, true],
  ["HTTP/1.0 200 OK\r\nContent-Length: 0\r\nConnection: Keep-Alive\r\n\r\n", true, false],
  [`${OK}\r\n`, false, true],
  [`${CHUNKED}${"0".repeat(15)}1\r\na\r\n${"0".repeat(16)}\r\n\r\n`, true, false],
  [`${OK}Transfer-Encoding: chunked\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n`, true, true],
  [`${CHUNKED.replace("1.1 200 OK", "1.0 200 OK\r\nConnection: keep-alive")}0\r\n\r\n`, true, true],
  [`${OK}Transfer-Encoding: identity, chunked\r\n\r\n0\r\n\r\n`, true, true],
  [`${OK}Transfer-Encoding: identity\r\n\r\n`, false, true],
  [`${OK}Transfer-Encoding:\r\nContent-Length: 0\r\n\r\n`, true, true],
  [`\r\n${OK}Content-Length: 0\r\n\r\n`, true, false],
  ["HTTP/1.1 204 No Content\r\n\r\n", true, false],
  ["HTTP/1.1 204 No Content\r\nContent-Length: 5\r\n\r\n", true, true],
  ["HTTP/1.1 304 Not Modified\r\nTransfer-Encoding: chunked\r\n\r\n", true, true],
])("knows whether %j is complete, and the last on its connection", (text, isComplete, isLastOnConnection) => {
  expect(read(text)).toMatchObject({ isComplete, isLastOnConnection });
});

it("lists a repeated header, and treats names such as __proto__ safely", () => {
  const { headers } = read(
    `${OK}Set-Cookie: a\r\nset-cookie: b\r\nConstructor: c\r\n__proto__: d\r\n__proto__: e\r\nEmpty: \r\n\r\n`,
  );
  expect(headers).toEqual({ "set-cookie": ["a", "b"], constructor: "c", empty: "" });
  expect(Object.getPrototypeOf(headers)).toBe(Object.prototype);
});
