import { once } from "node:events";
import { request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { beforeAll, describe, expect, it } from "vitest";
import { messagesIn, rpc, send } from "../harness/calls.ts";
import { Process } from "../harness/process.ts";
import { goProgram, HAS_GO_PROGRAMS, HAS_PYTHON, python } from "../harness/programs.ts";
import { eventually, reservePort, untilFileEnds } from "../harness/scratch.ts";
import { grant, Stack } from "../harness/stack.ts";
import { CALL, type ClientRow, ORDINARY, SDKS, UNSAFE } from "./client-rows.ts";

const stock = (file: string) => join(import.meta.dirname, "../stock", file);
const COMMANDS = {
  "TypeScript 1": [process.execPath, stock("typescript-v1.ts"), "sessions"],
  "TypeScript 2": [process.execPath, stock("typescript-v2.ts"), "stateless"],
  "Python 2": HAS_PYTHON && [python("v2"), stock("python_v2.py"), "streamable-http"],
  Go: HAS_GO_PROGRAMS && [goProgram("server"), "sessions"],
};
const POLICY = { scopes: [{ name: "use", tools: ["echo"], prompts: ["greet"] }], grants: [grant("reader", "use")] };
const HANDSHAKE = { protocolVersion: "2025-11-25", capabilities: {}, clientInfo: { name: "compat", version: "1" } };

const teardown = untilFileEnds();
const ports: Record<string, number> = {};
let stack: Stack;
let token: string;
beforeAll(async () => {
  for (const sdk of SDKS.filter((one) => COMMANDS[one])) {
    ports[sdk] = await reservePort();
    const [program, ...args] = COMMANDS[sdk];
    const server = new Process(program, [...args, String(ports[sdk])]);
    teardown.defer(() => server.stop("SIGKILL"));
  }
  stack = await Stack.withSidecar(teardown);
  await stack.enforce(POLICY);
  token = await stack.token("reader");
});

/** Node's own client sends headers and targets as they are given. */
async function sendRow(address: string, row: ClientRow, own: object) {
  const url = new URL(address);
  const { method = "POST", body = CALL, target } = row;
  const bytes = typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body);
  const headers = {
    ...{ accept: "application/json, text/event-stream", "content-type": "application/json" },
    ...(!row.headers?.["transfer-encoding"] && { "content-length": Buffer.byteLength(bytes) }),
    ...own,
    ...row.headers,
  };
  const sent = request(url, { method, path: target?.(url) ?? url.pathname, headers, agent: false });
  const [response] = await once(sent.end(bytes), "response");
  const reply = await text(response);
  const isJson = reply && response.headers["content-type"]?.includes("json");
  return { status: response.statusCode, messages: isJson ? [JSON.parse(reply)].flat() : messagesIn(reply) };
}

async function inSession(url: string, row: ClientRow, credentials: object = {}) {
  const { headers } = await send(url, { headers: { ...credentials }, body: rpc("initialize", HANDSHAKE) });
  const own = { ...credentials, ...(headers["mcp-session-id"] && { "mcp-session-id": headers["mcp-session-id"] }) };
  await send(url, { headers: own, body: { jsonrpc: "2.0", method: "notifications/initialized" } });
  return sendRow(url, row, own);
}

for (const sdk of SDKS) {
  describe.skipIf(!COMMANDS[sdk])(`a server on ${sdk}`, () => {
    const accepted = (rows: Record<string, ClientRow>) =>
      Object.entries(rows).filter(([, { acceptedBy = SDKS }]) => acceptedBy.includes(sdk));
    const authorization = () => ({ authorization: `Bearer ${token}` });
    let url: string;
    beforeAll(async () => {
      url = `http://127.0.0.1:${ports[sdk]}/mcp`;
      await stack.enforce({ ...POLICY, upstream: { port: ports[sdk] } });
      await eventually(() => send(new URL("/", url).href, {}), 60_000);
    });

    it.each(accepted(ORDINARY))("answers a request with %s the same through the sidecar", async (_name, row) => {
      const direct = await inSession(url, row);
      expect(direct.status).toBeLessThan(300);
      expect(await inSession(stack.url, row, authorization())).toEqual(direct);
    });

    it.each(accepted(UNSAFE))("accepts a request with %s directly", async (_name, row) => {
      expect((await inSession(url, row)).status).toBeLessThan(300);
    });

    it("answers HEAD with 405, and so does the sidecar", async () => {
      const head = { method: "HEAD", body: "" };
      const replies = [await inSession(url, head), await inSession(stack.url, head, authorization())];
      expect(replies.map(({ status }) => status)).toEqual([405, 405]);
    });
  });
}

describe("the sidecar", () => {
  beforeAll(() => stack.enforce(POLICY));

  it.each(Object.entries(UNSAFE))("refuses a request with %s, for security", async (_name, row) => {
    const { status, messages } = await sendRow(stack.url, row, { authorization: `Bearer ${token}` });
    expect(`${status} ${messages[0].error.data.reason}`).toBe(row.outcome);
    expect(stack.upstream.seen).toEqual([]);
  });

  it("gives a HEAD with no token the challenge that a GET gets", async () => {
    const [head, get] = await Promise.all(["HEAD", "GET"].map((method) => stack.send({ method })));
    expect([head.status, head.headers["www-authenticate"]]).toEqual([401, get.headers["www-authenticate"]]);
    expect((await stack.send({ method: "HEAD", token })).headers.allow).toBe("GET, POST, DELETE");
    expect(stack.upstream.seen).toEqual([]);
  });

  it("tells the server of no charset or encoding in which the body was not checked", async () => {
    const headers = {
      "content-type": 'application/json; a="; charset=utf-7"; charset=latin1',
      "content-encoding": "utf-8",
    };
    expect((await stack.send({ token, body: CALL, headers })).outcome).toBe("200");
    const [seen] = stack.upstream.seen.splice(0);
    expect([seen.headers["content-type"], seen.headers["content-encoding"]]).toEqual(["application/json", undefined]);
  });
});
