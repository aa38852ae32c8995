import { once } from "node:events";
import { PassThrough } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import { brotliCompressSync, constants, gzipSync, zstdCompressSync } from "node:zlib";
import { parseJson } from "@scopeward/core";
import { createParser } from "eventsource-parser";
import * as fc from "fast-check";
import { expect, it } from "vitest";
import type { ResponseHandler } from "../../platform/http-client/transfer.ts";
import { Refusal } from "../../platform/refusal.ts";
import { normalized, normalizeResponse } from "./normalize.ts";

const MIB = 1024 * 1024;
const JSON_TYPE = { "content-type": "application/json" };
const LARGE = Buffer.from(`{"a":"${"x".repeat(4 * MIB)}"}`);
const FAST = { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } };

/** Both ends of a response that has got as far as its head. */
function start(headers: object, roomBytes = Number.POSITIVE_INFINITY) {
  const seen = { type: "", pieces: [] as Buffer[], bytes: 0, counted: 0, isServerPaused: false, isAborted: false };
  const outcome = Promise.withResolvers<unknown>();
  let server: ResponseHandler;
  const caller: ResponseHandler = {
    onHead: (_status, given) => Object.assign(seen, { type: given["content-type"] }),
    onBody: (bytes) => {
      seen.pieces.push(bytes);
      seen.bytes += bytes.length;
    },
    onEnd: () => outcome.resolve("ended"),
    onError: outcome.resolve,
  };
  const take = (bytes: number): void => {
    seen.counted += bytes;
    if (seen.counted > roomBytes) throw new Refusal("overloaded");
  };
  const call = {
    pause: () => Object.assign(seen, { isServerPaused: true }),
    resume: () => Object.assign(seen, { isServerPaused: false }),
    abort: () => Object.assign(seen, { isAborted: true }),
  };
  const source = normalized(caller, { take }, (handler) => {
    server = handler;
    return call;
  });
  server.onHead(200, { ...headers });
  return { server, source, seen, outcome: outcome.promise };
}

it("inflates no more while its reader is paused, and pauses the server meanwhile", async () => {
  const [paused, running] = [1, 2].map(() => start({ ...JSON_TYPE, "content-encoding": "gzip" }));
  paused.source.pause();
  for (const { server } of [paused, running]) {
    server.onBody(gzipSync(LARGE));
    server.onEnd();
  }
  await running.outcome;
  expect(paused.seen).toMatchObject({ bytes: 0, isServerPaused: true });
  paused.source.resume();
  expect([await paused.outcome, paused.seen.bytes]).toEqual(["ended", LARGE.length]);
});

it.each([
  ["gzip", () => gzipSync(LARGE), 1024],
  ["br", () => brotliCompressSync(LARGE, FAST), MIB],
  ["zstd", () => zstdCompressSync(LARGE), MIB],
])("counts the memory of decoding %s, and aborts when the budget is exceeded", async (coding, compress, roomBytes) => {
  const { server, seen, outcome } = start({ ...JSON_TYPE, "content-encoding": coding }, roomBytes);
  server.onBody(compress());
  server.onEnd();
  expect(await outcome).toMatchObject({ reason: "overloaded" });
  expect(seen.isAborted).toBe(true);
  expect(seen.bytes).toBeLessThan(roomBytes);
});

it("refuses zstd whose window is larger than HTTP allows", async () => {
  const { server, outcome } = start({ ...JSON_TYPE, "content-encoding": "zstd" });
  // A frame with a window of 128 MiB, and one block that is an "x".
  server.onBody(Buffer.from("28b52ffd008809000078", "hex"));
  server.onEnd();
  expect(await outcome).toMatchObject({
    reason: "unfilterable_reply",
    details: { cause: expect.stringMatching(/memory/) },
  });
});

it("passes on what was compressed before the connection broke, and then the failure", async () => {
  const { server, seen, outcome } = start({ "content-type": "text/event-stream", "content-encoding": "gzip" });
  server.onBody(gzipSync("data: {}\n\n", { finishFlush: constants.Z_SYNC_FLUSH }));
  server.onError("broken");
  expect([await outcome, String(Buffer.concat(seen.pieces))]).toEqual(["broken", "data: {}\n\n"]);
});

it("aborts the sidecar's own request when its response body is destroyed", async () => {
  const body = new PassThrough();
  body.write(gzipSync('{"a":1', { finishFlush: constants.Z_SYNC_FLUSH }));
  const response = await normalizeResponse({ statusCode: 200, headers: { "content-encoding": "gzip" }, body });
  expect([response.headers, String(await once(response.body, "data"))]).toEqual([JSON_TYPE, '{"a":1']);
  response.body.destroy();
  await nextTurn();
  expect(body.destroyed).toBe(true);
});

it("makes each message readable as the type that it names, whatever the server named and however it is split", async () => {
  const value = fc.jsonValue({ maxDepth: 2, stringUnit: fc.constantFrom('"', "\\", "\n", "{", "]", "é") });
  const response = fc.record({
    messages: fc.array(fc.record({ result: value }), { minLength: 1, maxLength: 3 }),
    declared: fc.constantFrom("application/json", "text/event-stream", "text/plain", undefined),
    isEvents: fc.boolean(),
    mark: fc.constantFrom("", "\uFEFF"),
    indent: fc.constantFrom(0, 1),
    cuts: fc.array(fc.nat(40), { maxLength: 12 }),
  });
  await fc.assert(
    fc.property(response, ({ messages, declared, isEvents, mark, indent, cuts }) => {
      const sent = isEvents || declared === "text/event-stream" ? messages : messages.slice(0, 1);
      const write = (one: object) =>
        isEvents ? `data: ${JSON.stringify(one)}\n\n` : JSON.stringify(one, null, indent);
      const bytes = Buffer.from(mark + sent.map(write).join("\r\n"));
      const { server, seen } = start({ "content-type": declared });
      const ends = [0, ...new Set(cuts.filter((cut) => cut > 0 && cut < bytes.length).sort((a, b) => a - b))];
      for (const [at, from] of ends.entries()) server.onBody(bytes.subarray(from, ends[at + 1]));
      server.onEnd();

      const text = new TextDecoder().decode(Buffer.concat(seen.pieces));
      const read: string[] = seen.type === "application/json" ? [text] : [];
      if (seen.type === "text/event-stream") createParser({ onEvent: ({ data }) => read.push(data) }).feed(text);
      expect(read.map((one) => JSON.stringify(parseJson(one)))).toEqual(sent.map((one) => JSON.stringify(one)));
    }),
  );
});
