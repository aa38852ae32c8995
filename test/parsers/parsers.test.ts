import { once } from "node:events";
import { Agent, request } from "node:http";
import { text } from "node:stream/consumers";
import * as fc from "fast-check";
import { decodeJwt } from "jose";
import { beforeAll, expect, it } from "vitest";
import { untilFileEnds } from "../harness/scratch.ts";
import { SCOPES, Stack } from "../harness/stack.ts";
import type { RecordedRequest } from "../harness/upstream.ts";
import { type Message, type Reader, type Readings, startReaders, type Target } from "./readers.ts";
import { FORGED, PUBLIC_ROOTS, type RawRequest, requests } from "./requests.ts";

const SEED = Number(process.env.FUZZ_SEED || 1);
const RUNS = Number(process.env.FUZZ_RUNS || 2000);

const teardown = untilFileEnds();
const agent = new Agent({ keepAlive: true });
teardown.defer(() => agent.destroy());
let stack: Stack;
let read: Reader;
beforeAll(async () => {
  read = startReaders(teardown);
  stack = await Stack.start(teardown);
  const resources = PUBLIC_ROOTS.map((root) => `${root}*`);
  await stack.putServer({
    scopes: SCOPES.map((scope) => (scope.name === "tickets:read" ? { ...scope, resources } : scope)),
  });
  await stack.startSidecar();
  stack.upstream.respond = (response) =>
    response.writeHead(200, { "content-type": "application/json" }).end('{"jsonrpc":"2.0","id":1,"result":{}}');
});

// What `reader` may do is written out here, so that a fault in the product's policy code cannot hide itself.
const METHODS = [
  ...["ping", "tools/list", "notifications/initialized", "subscriptions/listen", "completion/complete"],
  ...["tools/call", "prompts/get", "resources/read", "resources/subscribe", "resources/unsubscribe"],
];
const MIRRORED = ["tools/call", "prompts/get", "resources/read"];

function isForbidden({ kind, name, forms = [] }: Target): boolean {
  if (kind === "tool") return name !== "get_ticket" && !name.startsWith("search_");
  if (kind === "prompt") return name !== "summarise";
  return !PUBLIC_ROOTS.some((root) => [name, ...forms].every((form) => form.startsWith(root)));
}

const isAllowed = ({ method, targets }: Message) =>
  (method === undefined || METHODS.includes(method)) && !targets.some(isForbidden);

function checkBody(readings: Readings): void {
  const forbidden = Object.entries(readings).filter(([, messages]) => !messages.every(isAllowed));
  expect(Object.fromEntries(forbidden), "forbidden calls that reached the server").toEqual({});
  const callsOf = (messages: Message[]) =>
    messages.map(({ method, targets }) => [method, targets.map(({ name }) => name)]);
  // These two refuse some JSON that the others read, such as a lone surrogate.
  const { Pydantic, "Go SDK": sdk, ...lenient } = readings;
  expect(readings.JavaScript).not.toEqual([]);
  for (const [parser, messages] of Object.entries(lenient))
    expect(callsOf(messages), `what ${parser} reads`).toEqual(callsOf(readings.JavaScript));
}

function checkHeaders({ headers }: RecordedRequest, messages: Message[], subject: unknown): void {
  // As a CGI-style server finds them.
  const valuesOf = (wanted: string) =>
    Object.entries(headers).flatMap(([name, value]) => (name.replace(/[^a-z0-9]/g, "-") === wanted ? value : []));
  const decode = (value: string) =>
    value.replace(/^=\?base64\?(.*)\?=$/i, (_, encoded) => Buffer.from(encoded, "base64").toString());

  for (const { method, targets } of messages) {
    for (const value of valuesOf("mcp-method")) expect(value, "Mcp-Method").toBe(method);
    for (const value of MIRRORED.includes(method) ? valuesOf("mcp-name") : [])
      expect(decode(Buffer.from(value, "latin1").toString()), "Mcp-Name").toBe(targets[0].name);
  }
  expect(valuesOf("x-scopeward-subject")).toEqual([subject]);
  expect(valuesOf("authorization")).toEqual([]);
  expect(Object.entries(headers).filter(([, value]) => value.includes(FORGED))).toEqual([]);
  // The readers take the bytes as they are, so nothing may tell a server to take them otherwise.
  expect(headers["content-encoding"] ?? "identity").toBe("identity");
  expect(headers["content-type"] ?? "application/json").toMatch(/^application\/json(; ?charset="?utf-8"?)?$/i);
}

async function post({ headers, body }: RawRequest, token: string) {
  const own = ["Host", new URL(stack.url).host, "Authorization", `Bearer ${token}`, "Content-Length", `${body.length}`];
  const sent = request(stack.url, { method: "POST", agent, headers: [...own, ...headers.flat()] }).end(body);
  const [response] = await once(sent, "response");
  return { status: response.statusCode, reply: await text(response) };
}

it(
  "lets through only what policy allows, however JavaScript, Python or Go reads it",
  async () => {
    const counts: Record<string, number> = {};
    const count = (label: string) => {
      counts[label] = (counts[label] ?? 0) + 1;
    };
    let token: string;
    let parsers: string[];

    async function check(sent: RawRequest): Promise<void> {
      // A long run outlasts a token.
      if ((counts.sent ?? 0) % 5000 === 0) token = await stack.token("reader");
      count("sent");
      const [{ status, reply }, readings] = await Promise.all([post(sent, token), read(sent.body)]);
      parsers = Object.keys(readings);
      const [seen, ...more] = stack.upstream.seen.splice(0);
      expect(more).toEqual([]);
      if (seen) {
        // Parsers disagree on a byte-order mark, so it alone is removed.
        const isMarked = sent.body.toString("hex", 0, 3) === "efbbbf";
        expect(seen.body.equals(sent.body.subarray(isMarked ? 3 : 0)), "the server has the bytes that were sent").toBe(
          true,
        );
        const received = isMarked ? await read(seen.body) : readings;
        checkBody(received);
        checkHeaders(seen, received.JavaScript, decodeJwt(token).sub);
        count("forwarded");
        if (seen.headers["mcp-name"]) count("forwarded with Mcp-Name");
        if (sent.headers.flat().includes(FORGED)) count("forwarded without its forged header");
        return;
      }
      const reason = [JSON.parse(reply)].flat()[0].error.data.reason;
      expect(reason).toMatch(/^[a-z_]+$/);
      expect(status, reason).toBeLessThan(500);
      count(`refused: ${reason}`);
      const misled = parsers.filter((parser) =>
        readings[parser].some(({ targets }) => targets.some((target) => target.name !== "" && isForbidden(target))),
      );
      if (misled.length > 0) count("refused, and forbidden for some parser");
      for (const parser of misled) {
        count(`forbidden for ${parser}`);
        if (!misled.includes("JavaScript")) count(`forbidden for ${parser}, and not for JavaScript`);
      }
    }

    await fc.assert(fc.asyncProperty(requests, check), { seed: SEED, numRuns: RUNS, unbiased: true });
    if (process.env.FUZZ_RUNS) console.table(Object.fromEntries(Object.entries(counts).sort()));

    const minShares = {
      forwarded: 0.2,
      "forwarded with Mcp-Name": 0.02,
      "forwarded without its forged header": 0.05,
      // A union over the three parsers. Where one is not installed, the share of each of the others is still checked.
      ...(parsers.length === 3 && { "refused, and forbidden for some parser": 0.12 }),
      "refused: ambiguous_key": 0.05,
      "refused: ambiguous_uri": 0.01,
      "refused: header_mismatch": 0.02,
      "refused: not_granted": 0.02,
      ...Object.fromEntries(parsers.map((parser) => [`forbidden for ${parser}`, 0.07])),
      ...(parsers.includes("Go") && { "forbidden for Go, and not for JavaScript": 0.02 }),
      ...(parsers.includes("Python") && { "forbidden for Python, and not for JavaScript": 0.005 }),
    };
    for (const [label, least] of Object.entries(minShares))
      expect.soft((counts[label] ?? 0) / RUNS, `the share of "${label}"`).toBeGreaterThan(least);
  },
  60_000 + RUNS * 20,
);
