import { pipeline, type Transform } from "node:stream";
import zlib from "node:zlib";

const MAX_CODINGS = 3;
/** RFC 9659 limits the window of `zstd` in HTTP to 8 MiB. */
const ZSTD = { params: { [zlib.constants.ZSTD_d_windowLogMax]: 23 } };

/** Each is given the first byte. Some servers send `deflate` without the zlib header, whose low four bits are 8. */
const DECODERS = new Map<string, (first: number) => Transform>([
  ["gzip", () => zlib.createGunzip()],
  ["x-gzip", () => zlib.createGunzip()],
  ["deflate", (first) => ((first & 0x0f) === 8 ? zlib.createInflate() : zlib.createInflateRaw())],
  ["br", () => zlib.createBrotliDecompress()],
  ["zstd", () => zlib.createZstdDecompress(ZSTD)],
]);

/** Those of a `Content-Encoding` that can be undone. As in `fetch`, any other is ignored. */
export function codingsIn(header: unknown): string[] {
  const codings = String(header)
    .toLowerCase()
    .split(",")
    .map((coding) => coding.trim());
  return codings.filter((coding) => DECODERS.has(coding));
}

export function decompress(body: AsyncIterable<Buffer>, codings: string[]): AsyncIterable<Buffer> {
  if (codings.length > MAX_CODINGS) throw new Error(`its answer is compressed more than ${MAX_CODINGS} times`);
  return codings.reduceRight(decode, body);
}

async function* decode(source: AsyncIterable<Buffer>, coding: string): AsyncGenerator<Buffer> {
  const chunks = source[Symbol.asyncIterator]();
  const first = await chunks.next();
  const decoder = !first.done && DECODERS.get(coding)?.(first.value[0] ?? 0);
  if (!decoder) return;
  decoder.write(first.value);
  // A failure destroys the decoder, and so reaches whoever reads it.
  yield* pipeline({ [Symbol.asyncIterator]: () => chunks }, decoder, () => undefined);
}
