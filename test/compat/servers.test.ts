import { digestOfTool } from "@scopeward/core";
import { calculateJwkThumbprint } from "jose";
import { beforeAll, describe, expect, it } from "vitest";
import { parseAllDocuments } from "yaml";
import { newDpopKey } from "../../cli/src/commands/connect/oauth/dpop-key.ts";
import { generateManifests } from "../../cli/src/commands/init/command.ts";
import { answer, messagesIn, rpc, SSE, toolCall } from "../harness/calls.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { grant, Stack } from "../harness/stack.ts";
import { connectTransport } from "./connect-transport.ts";
import { eventOf, HIDDEN, NOTE, type Quirk, QuirkyServer, READ, WRITE } from "./quirky-server.ts";
import { type ClientOptions, type Outcome, SDKS, useServer } from "./sdk-clients.ts";
import { ANSWERED_ON_GET, MISLABELLED, type Refused, UNANSWERED, UNSAFE, USABLE } from "./server-rows.ts";

/** The names that `init` gives, so that one token serves for its files too. */
const SCOPES = [
  { name: "notes:read", tools: [READ.name], resources: [NOTE] },
  { name: "notes:write", tools: [WRITE.name] },
];
const grants = [grant("reader", ...SCOPES.map(({ name }) => name))];
/** The timeout for a client that is expected to get no answer. */
const NO_ANSWER_TIMEOUT_MS = 150;

const teardown = untilFileEnds();
let stack: Stack;
let server: QuirkyServer;
let token: string;
let plain: Outcome[];
let signedIn: object;
beforeAll(async () => {
  server = teardown.add(await QuirkyServer.start());
  stack = await Stack.withSidecar(teardown);
  await protect(server.add({}));
  token = await stack.token("reader");
  plain = await directly(server.add({}));
  const key = newDpopKey();
  signedIn = { key, tokens: { accessToken: await stack.mint({ cnf: { jkt: await calculateJwkThumbprint(key) } }) } };
});

const urlOf = (path: string, host = "127.0.0.1") => `http://${host}:${server.port}${path}`;
const withEachSdk = (clientOptions: Omit<ClientOptions, "calls">) =>
  Promise.all(SDKS.map((sdk) => useServer(sdk, { calls: [READ.name, WRITE.name], ...clientOptions })));
const directly = (path: string, timeout?: number) => withEachSdk({ url: urlOf(path), timeout });

/** The first tool that a client calls is not pinned, and the second is. */
function protect(path: string, { transport }: Quirk = {}): Promise<void> {
  const tools = [{ name: WRITE.name, digest: digestOfTool(WRITE) }];
  return stack.enforce({ upstream: { port: server.port, path, transport }, scopes: SCOPES, tools, grants });
}

async function throughSidecar(): Promise<Outcome[]> {
  let received = "";
  const outcomes = await withEachSdk({ url: stack.url, token, onText: (text) => (received += text) });
  expect(received).not.toContain(HIDDEN.name);
  return outcomes;
}

async function throughConnect(): Promise<object[]> {
  const transport = () => connectTransport(stack.url, signedIn);
  return comparable([await useServer("1.x", { url: stack.url, transport, calls: [READ.name, WRITE.name] })]);
}

/** The sidecar adds metadata to a pinned tool's `_meta`, and the order of `required` does not matter. */
function comparable(outcomes: Outcome[]): object[] {
  return outcomes.map(({ tools, ...rest }) => ({
    ...rest,
    tools: tools
      ?.filter(({ name }) => name !== HIDDEN.name)
      .map(({ _meta, inputSchema, ...tool }) => ({
        ...tool,
        ...inputSchema,
        required: inputSchema.required.toSorted(),
      })),
  }));
}

/** Applies the file that `init --pin` writes, and resolves to the names of its tools. */
async function applyInit(url: string): Promise<string[]> {
  const { yaml } = await generateManifests(url, { name: "notes", pin: true });
  const { spec } = parseAllDocuments(yaml)[0].toJS();
  await stack.enforce({ ...spec, grants });
  return spec.tools.map(({ name }) => name);
}

async function expectInitToWork(url: string): Promise<void> {
  expect((await applyInit(url)).sort()).toEqual([HIDDEN.name, READ.name, WRITE.name]);
  const { failure, calls } = await useServer("1.x", { url: stack.url, token, calls: [WRITE.name] });
  expect({ failure, calls }).toEqual({ calls: plain[0].calls.slice(1) });
}

async function expectRefusal({ at, reason, says = "" }: Refused): Promise<void> {
  for (const { failure } of await throughSidecar()) {
    expect(failure).toEqual({ at, text: expect.stringContaining(reason) });
    expect(failure.text).toContain(says);
  }
}

describe.each(Object.entries(USABLE))("a server with %s", (name, quirk) => {
  it("gives the official clients the same through the sidecar, pinned or not", async () => {
    const path = server.add(quirk);
    const [direct] = await Promise.all([directly(path), protect(path, quirk)]);
    expect(direct.map(({ failure, tools }) => failure ?? tools.length)).toEqual([3, 3]);
    expect(comparable(await throughSidecar())).toEqual(comparable(direct));
    if (!(name in ANSWERED_ON_GET)) expect(await throughConnect()).toEqual(comparable(direct.slice(0, 1)));
  });

  it("gets a file from init that works", () => expectInitToWork(urlOf(server.add(quirk))));
});

describe.each(Object.entries(MISLABELLED))("a server with %s", (_name, quirk) => {
  it("fails the official clients directly, and serves them through the sidecar, pinned or not", async () => {
    const path = server.add(quirk);
    const [direct] = await Promise.all([directly(path, NO_ANSWER_TIMEOUT_MS), protect(path, quirk)]);
    expect(direct.map(({ failure }) => failure?.at)).toEqual(["connect", "connect"]);
    expect(comparable(await throughSidecar())).toEqual(comparable(plain));
    expect(await throughConnect()).toEqual(comparable(plain.slice(0, 1)));
  });

  it("gets a file from init that works", () => expectInitToWork(urlOf(server.add(quirk))));
});

it.each(Object.entries(UNANSWERED))(
  "a server with %s fails both ways, and the sidecar says why",
  async (_name, row) => {
    const path = server.add(row);
    const [direct] = await Promise.all([directly(path, NO_ANSWER_TIMEOUT_MS), protect(path)]);
    expect(direct.map(({ failure }) => failure !== undefined)).toEqual([true, true]);
    await expectRefusal(row);
  },
);

it.each(Object.entries(UNSAFE))("a server with %s works directly, and is refused for security", async (_name, row) => {
  const path = server.add(row);
  const [direct] = await Promise.all([directly(path), protect(path)]);
  expect(direct).toEqual(plain);
  await expectRefusal(row);
});

describe("init", () => {
  it("writes a file that works for a server that takes no Host but localhost", async () => {
    const path = server.add({
      intercept: ({ http }) => (http.headers.host === `localhost:${server.port}` ? undefined : { status: 403 }),
    });
    expect(await withEachSdk({ url: urlOf(path, "localhost") })).toEqual(plain);
    await expectInitToWork(urlOf(path, "localhost"));
  });

  it("covers a tool's view, and the resources that the server lists", async () => {
    const view = "ui://notes/view.html";
    const tools = [{ ...READ, _meta: { ui: { resourceUri: view } } }];
    await applyInit(urlOf(server.add({ result: ({ method }) => (method === "tools/list" ? { tools } : undefined) })));
    for (const uri of [view, NOTE]) {
      const { json } = await stack.send({ token, body: rpc("resources/read", { uri }) });
      expect(json).toMatchObject({ result: { contents: [{ uri }] } });
    }
  });
});

describe("what a caller may not see", () => {
  const list = answer({ tools: [READ, HIDDEN] });

  it.each([
    ["text/plain", 200, list],
    ["text/plain", 202, list],
    ["text/plain", 400, list],
    ["text/html", 403, eventOf(list)],
    ["text/event-stream", 400, list],
    ["application/json", 200, eventOf(list)],
  ])("is filtered from %s with status %i, whatever was asked", async (type, status, body) => {
    await protect(server.add({ frame: () => ({ status, headers: { "content-type": type }, body }) }));
    const reply = await stack.send({ token, body: rpc("ping") });
    expect([reply.status, reply.json ?? messagesIn(reply.text)[0]]).toEqual([
      status,
      JSON.parse(answer({ tools: [READ] })),
    ]);
  });

  it.each(['"trace":"a"', '"result":null', '"error":null'])(
    "is filtered from a notification that begins with %s",
    async (first) => {
      const updated = (uri: string) =>
        `{${first},"jsonrpc":"2.0","method":"notifications/resources/updated","params":{"uri":"${uri}"}}`;
      await protect(
        server.add({
          frame: (json) => ({ headers: SSE, body: [updated("notes://hidden"), updated(NOTE), json].map(eventOf) }),
        }),
      );
      const { text } = await stack.send({ token, body: toolCall(READ.name) });
      expect(messagesIn(text).map(({ params, id }) => params?.uri ?? id)).toEqual([NOTE, 1]);
    },
  );
});
