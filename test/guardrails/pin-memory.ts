/** Checks a pin against a server in this process, and prints how many MiB that added to the peak RSS. */
import { Readable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { digestOfTool } from "@scopeward/core";
import { Pins } from "../../sidecar/src/authz/pins/pins.ts";
import { peakRssBytes } from "../harness/peak-rss.ts";

const MIB = 1024 * 1024;
const TOOL = { name: "get" };

function* repeated(text: string, times: number): Generator<Buffer> {
  for (let count = 0; count < times; count++) yield Buffer.from(text);
}

const INPUTS: Record<string, { workspaces: number; padding: () => Iterable<Buffer> }> = {
  values: { workspaces: 1, padding: () => repeated("{},".repeat(20_000), 200) },
  lines: { workspaces: 1, padding: () => repeated(`${"\ndata:".repeat(10_000)} 0,`, 250) },
  workspaces: { workspaces: 40, padding: () => repeated(`"${"x".repeat(60_000)}",`, 100) },
};
const { workspaces, padding } = INPUTS[process.argv[2]];

function* listing(id: string): Generator<Buffer> {
  yield Buffer.from(`data: {"id":${JSON.stringify(id)},"result":{"tools":[{"name":"other","x":[`);
  yield* padding();
  yield Buffer.from(`0]},${JSON.stringify(TOOL)}]}}\n\n`);
}

async function listTools(_resource: unknown, { body }: { body: string }) {
  await setImmediate();
  const { id, method } = JSON.parse(body);
  const chunks = method === "tools/list" ? listing(id) : repeated(`data: ${JSON.stringify({ id, result: {} })}\n\n`, 1);
  const headers = { "content-type": "text/event-stream" };
  return { statusCode: 200, headers, body: Readable.from(chunks, { objectMode: false }) };
}

const tools = new Map([[TOOL.name, { ...TOOL, digest: digestOfTool(TOOL) }]]);
const server = { document: { upstream: {} }, policy: { scopes: [], tools } };
const pins = new Pins(listTools as never, console as never);
const before = process.memoryUsage.rss();
const running = setInterval(() => undefined, 1000);
await Promise.all(
  Array.from({ length: workspaces }, (_, index) =>
    pins.verify({ server, audience: String(index) } as never, [{ tool: TOOL.name }] as never),
  ),
);
clearInterval(running);
console.log(Math.round((peakRssBytes() - before) / MIB));
