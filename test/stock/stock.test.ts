import { join } from "node:path";
import { Client, SSEClientTransport, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { Client as ClientV1 } from "@modelcontextprotocol/sdk/client/index.js";
import { SSEClientTransport as SseTransportV1 } from "@modelcontextprotocol/sdk/client/sse.js";
import { StreamableHTTPClientTransport as HttpTransportV1 } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { ElicitRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { decodeJwt } from "jose";
import { Agent, fetch } from "undici";
import { beforeAll, describe, expect, it } from "vitest";
import { parseAllDocuments } from "yaml";
import { generateManifests } from "../../cli/src/commands/init/command.ts";
import { send } from "../harness/calls.ts";
import { Process } from "../harness/process.ts";
import { goProgram, HAS_GO_PROGRAMS, HAS_PYTHON, python } from "../harness/programs.ts";
import { eventually, reservePort, untilFileEnds } from "../harness/scratch.ts";
import { grant, Stack } from "../harness/stack.ts";

const STATELESS = "2026-07-28";
const LEGACY = "2025-11-25";
const SCOPE = { name: "use", tools: ["echo", "whoami", "ask"], resources: ["notes://*"], prompts: ["greet"] };
/** As a browser's request comes from an ingress. The SDKs refuse each of these by default. */
const PUBLIC = { host: "tickets.example.com", origin: "https://app.example.com" };

const here = (file: string) => join(import.meta.dirname, file);
const SDKS = {
  "TypeScript v2": { isThere: true, command: [process.execPath, here("typescript-v2.ts")] },
  "TypeScript v1": { isThere: true, command: [process.execPath, here("typescript-v1.ts")] },
  "Python 2": { isThere: HAS_PYTHON, command: [python("v2"), here("python_v2.py")] },
  "Python 1": { isThere: HAS_PYTHON, command: [python("v1"), here("python_v1.py")] },
  Go: { isThere: HAS_GO_PROGRAMS, command: [goProgram("server")] },
};

/** `newest` is the newest revision that it serves. With no sessions, a server cannot ask a legacy client anything. */
const SERVERS = [
  { sdk: "TypeScript v2", mode: "stateless", newest: STATELESS },
  { sdk: "TypeScript v2", mode: "sessions", newest: LEGACY },
  { sdk: "TypeScript v1", mode: "sessions", newest: LEGACY },
  { sdk: "TypeScript v1", mode: "sse", newest: LEGACY },
  { sdk: "Python 2", mode: "streamable-http", newest: STATELESS },
  { sdk: "Python 2", mode: "sse", newest: LEGACY },
  { sdk: "Python 1", mode: "streamable-http", newest: LEGACY },
  { sdk: "Python 1", mode: "sse", newest: LEGACY },
  { sdk: "Go", mode: "stateless", newest: STATELESS },
  { sdk: "Go", mode: "sessions", newest: LEGACY },
  { sdk: "Go", mode: "sse", newest: LEGACY },
] as const;

const teardown = untilFileEnds();
let stack: Stack;
beforeAll(async () => {
  stack = await Stack.withSidecar(teardown);
});

const agent = new Agent();
teardown.defer(() => agent.destroy());
const ingress = agent.compose(
  (dispatch) => (options, handler) => dispatch({ ...options, headers: { ...options.headers, ...PUBLIC } }, handler),
);

function newClient(kind: string, isSse: boolean, token: string) {
  const url = new URL(stack.url);
  const options = {
    requestInit: { headers: { authorization: `Bearer ${token}`, "x-scopeward-subject": "forged" } },
    fetch: (to, init) => fetch(to, { ...init, dispatcher: ingress }),
  };
  const info = { name: "scopeward-test", version: "1.0.0" };
  const capabilities = { elicitation: { form: {} } };
  const answer = ({ params }) => ({ action: "accept", content: { colour: `${params.message} Teal.` } });
  if (kind === "v1") {
    const client = new ClientV1(info, { capabilities });
    client.setRequestHandler(ElicitRequestSchema, answer);
    return { client, transport: new (isSse ? SseTransportV1 : HttpTransportV1)(url, options) };
  }
  const client = new Client(info, {
    capabilities,
    ...(kind === "v2 auto" && { versionNegotiation: { mode: "auto" } }),
  });
  client.setRequestHandler("elicitation/create", answer);
  return { client, transport: new (isSse ? SSEClientTransport : StreamableHTTPClientTransport)(url, options) };
}

for (const { sdk, mode, newest } of SERVERS) {
  describe.skipIf(!SDKS[sdk].isThere)(`a server on ${sdk}, ${mode}`, () => {
    const isSse = mode === "sse";
    const untilSuiteEnds = untilFileEnds();
    let direct: string;
    let token: string;
    beforeAll(async () => {
      const port = await reservePort();
      const [program, ...args] = SDKS[sdk].command;
      const server = new Process(program, [...args, mode, String(port)]);
      untilSuiteEnds.defer(() => server.stop("SIGKILL"));
      direct = `http://127.0.0.1:${port}${isSse ? "/sse" : "/mcp"}`;
      await stack.enforce({
        upstream: isSse ? { port, path: "/sse", transport: "SSE" } : { port },
        allowedOrigins: [PUBLIC.origin],
        scopes: [SCOPE],
        grants: [grant("reader", SCOPE.name)],
      });
      token = await stack.token("reader");
      await eventually(() => send(`http://127.0.0.1:${port}/`, {}).catch(() => expect.fail(server.stderr.join("\n"))));
    });

    it("refuses the public host name when there is no sidecar", async () => {
      const response = await fetch(direct, { dispatcher: ingress });
      await response.body?.cancel();
      expect(response.status).toBe(sdk.startsWith("Python") ? 421 : 403);
    });

    it.each(isSse ? ["v1", "v2"] : ["v1", "v2", "v2 auto"])("serves the client %s under policy", async (kind) => {
      const { client, transport } = newClient(kind, isSse, token);
      const call = async (name: string, input = {}) =>
        (await client.callTool({ name, arguments: input })).content[0].text;
      const revision = kind === "v2 auto" ? newest : LEGACY;
      await client.connect(transport);
      try {
        // The SSE transport of v1 has no getter for it.
        expect(client.getNegotiatedProtocolVersion?.() ?? transport._protocolVersion).toBe(revision);
        expect((await client.listTools()).tools.map(({ name }) => name).sort()).toEqual(SCOPE.tools.toSorted());
        await expect(call("secret")).rejects.toMatchObject({ code: 403, data: { reason: "not_granted" } });
        expect(await call("echo", { text: "grüße\n😀" })).toBe("grüße\n😀");
        expect(JSON.parse(await call("whoami"))).toEqual({ subject: decodeJwt(token).sub, sawAuthorization: false });
        if (mode !== "stateless" || revision === STATELESS) expect(await call("ask")).toBe("Which colour? Teal.");

        expect((await client.listResources()).resources).toMatchObject([{ uri: "notes://today" }]);
        expect((await client.readResource({ uri: "notes://today" })).contents).toMatchObject([{ text: "a note" }]);
        expect((await client.listPrompts()).prompts).toMatchObject([{ name: "greet" }]);
        expect((await client.getPrompt({ name: "greet" })).messages).toMatchObject([{ content: { text: "hello" } }]);

        expect(transport.sessionId !== undefined).toBe(!isSse && mode !== "stateless" && revision === LEGACY);
        await transport.terminateSession?.();
      } finally {
        await client.close();
      }
    });

    it("is fully usable under the manifests that init writes, with its pins", async () => {
      const { yaml, notes } = await generateManifests(direct, { name: "stock", pin: true });
      const { spec } = parseAllDocuments(yaml)[0].toJS();
      expect([notes, spec.scopes[0]]).toMatchObject([[], { resources: ["notes://today"], prompts: ["greet"] }]);
      await stack.enforce({ ...spec, allowedOrigins: [PUBLIC.origin], grants: [grant("reader", "stock:write")] });
      const { client, transport } = newClient(isSse ? "v2" : "v2 auto", isSse, await stack.token("reader"));
      await client.connect(transport);
      untilSuiteEnds.defer(() => client.close());
      expect((await client.listTools()).tools).toHaveLength(SCOPE.tools.length + 1);
      expect((await client.callTool({ name: "echo", arguments: { text: "hi" } })).content).toMatchObject([
        { text: "hi" },
      ]);
    });
  });
}
