/** Parses one body as the sidecar does, and prints how many MiB that added to the peak RSS. */
import { parseStrictJson } from "../../sidecar/src/mcp/request/strict-json.ts";
import { peakRssBytes } from "../harness/peak-rss.ts";

const list = (length: number, item: (index: number) => string): string =>
  Array.from({ length }, (_, index) => item(index)).join();

const INPUTS: Record<string, () => string> = {
  accents: () => `{${list(240_000, (index) => `"\\u00e9${index.toString(36)}":0`)}}`,
  rows: () => `[${list(120_000, () => '{"\\u00e9":0}')}]`,
};
const body = Buffer.from(INPUTS[process.argv[2]]());
const before = process.memoryUsage.rss();
parseStrictJson(body);
console.log(Math.round((peakRssBytes() - before) / 2 ** 20));
