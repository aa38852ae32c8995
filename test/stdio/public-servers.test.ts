import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { Client as ClientV1 } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport as TransportV1 } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import {
  CreateMessageRequestSchema,
  ElicitRequestSchema,
  ListRootsRequestSchema,
} from "@modelcontextprotocol/sdk/types.js";
import { beforeAll, describe, expect, it } from "vitest";
import { stringify } from "yaml";
import type { DevSummary } from "../../cli/src/commands/dev/summary.ts";
import { postForm } from "../harness/calls.ts";
import { allow, client, server } from "../harness/manifests.ts";
import { Process, SCOPEWARD } from "../harness/process.ts";
import { HAS_PYTHON, python } from "../harness/programs.ts";
import { scratchFolder, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { ALL, EVERYTHING, FILESYSTEM, isRunning, openSession, SCRIPTED } from "../harness/stdio.ts";

const teardown = untilFileEnds();
const folder = scratchFolder(teardown);
const data = join(folder, "data");
let dev: Process;
let summary: DevSummary;

const SERVERS = {
  everything: { command: EVERYTHING },
  files: { command: [...FILESYSTEM, "$(DATA_FOLDER)"], hideRoots: true },
  scripted: { command: [...SCRIPTED, "--stubborn"] },
  ...(HAS_PYTHON && { time: { command: [python("v2"), "-m", "mcp_server_time", "--local-timezone=UTC"] } }),
};

function save(servers: Record<string, object>): void {
  const resources = Object.entries(servers).flatMap(([name, upstream]) => [
    server("default", name, { upstream: { transport: "Stdio", ...upstream }, scopes: ALL }),
    allow("default", name, "bot", "all"),
  ]);
  writeFileSync(
    join(folder, ".draft"),
    [client("default", "bot"), ...resources].map((one) => stringify(one)).join("---\n"),
  );
  renameSync(join(folder, ".draft"), join(folder, "servers.yaml"));
}

async function accessTo(name: string) {
  const { url } = summary.servers.find((one) => one.name === name);
  const [{ clientId: client_id, clientSecret: client_secret }] = summary.clients;
  const form = { grant_type: "client_credentials", resource: url, client_id, client_secret };
  const token: string = (await postForm(`${summary.issuer}/token`, form)).json.access_token;
  return { url, token, options: { requestInit: { headers: { authorization: `Bearer ${token}` } } } };
}

const INFO = { name: "test", version: "1" };
const capabilities = { sampling: {}, elicitation: { form: {} }, roots: {} };
const SAMPLED = {
  role: "assistant",
  model: "test",
  content: { type: "text", text: "from the client's model" },
} as const;
const ELICITED = { action: "accept", content: { name: "Ann Example" } } as const;
const ROOTS = { roots: [{ uri: "file:///", name: "the client's root" }] };

const CLIENTS = {
  "SDK 1, with a session": async (name: string) => {
    const { url, options } = await accessTo(name);
    const sdk = new ClientV1(INFO, { capabilities });
    sdk.setRequestHandler(CreateMessageRequestSchema, () => SAMPLED);
    sdk.setRequestHandler(ElicitRequestSchema, () => ELICITED);
    sdk.setRequestHandler(ListRootsRequestSchema, () => ROOTS);
    await sdk.connect(new TransportV1(new URL(url), options));
    untilTestEnds().defer(() => sdk.close());
    return (tool: string, args = {}, onprogress?: () => void) =>
      sdk.callTool({ name: tool, arguments: args }, undefined, { onprogress }).then(JSON.stringify);
  },
  "SDK 2, on 2026-07-28": async (name: string) => {
    const { url, options } = await accessTo(name);
    const sdk = new Client(INFO, { capabilities, versionNegotiation: { mode: { pin: "2026-07-28" } } });
    sdk.setRequestHandler("sampling/createMessage", () => SAMPLED);
    sdk.setRequestHandler("elicitation/create", () => ELICITED);
    sdk.setRequestHandler("roots/list", () => ROOTS);
    await sdk.connect(new StreamableHTTPClientTransport(new URL(url), options));
    untilTestEnds().defer(() => sdk.close());
    expect((await sdk.listTools()).tools.length).toBeGreaterThan(1);
    return (tool: string, args = {}, onprogress?: () => void) =>
      sdk.callTool({ name: tool, arguments: args }, { onprogress }).then(JSON.stringify);
  },
};

beforeAll(async () => {
  mkdirSync(data);
  writeFileSync(join(data, "note.txt"), "a shared note");
  save(SERVERS);
  const env = { DATA_FOLDER: data, SCOPEWARD_MASTER_KEY: "a master key that no process may see, ever" };
  dev = new Process(SCOPEWARD, ["dev", "-f", "servers.yaml", "--port", "0", "--json"], env, folder);
  teardown.defer(() => dev.stop());
  summary = JSON.parse(await dev.line("stdout", /^\{/));
});

describe.each(Object.entries(CLIENTS))("under scopeward dev, %s", (_title, connect) => {
  it("uses server-everything, with progress, sampling, elicitation and roots", async () => {
    const call = await connect("everything");
    let reports = 0;
    expect(await call("trigger-long-running-operation", { duration: 0.1, steps: 2 }, () => reports++)).toContain(
      "completed",
    );
    expect(reports).toBeGreaterThan(0);
    expect(await call("trigger-sampling-request", { prompt: "Hello" })).toContain("from the client's model");
    expect(await call("trigger-elicitation-request")).toContain("Ann Example");
    expect(await call("get-roots-list")).toContain("the client's root");
    const environment = await call("get-env");
    expect([environment.includes("DATA_FOLDER"), /MASTER_KEY|FEED/.test(environment)]).toEqual([true, false]);
  });

  it("uses server-filesystem, and cannot widen its folders with a root", async () => {
    const call = await connect("files");
    expect(await call("read_text_file", { path: join(data, "note.txt") })).toContain("a shared note");
    expect(await call("read_text_file", { path: join(folder, "servers.yaml") })).toContain("Access denied");
  });

  it.runIf(HAS_PYTHON)("uses mcp-server-time", async () => {
    const call = await connect("time");
    const args = { source_timezone: "UTC", time: "12:00", target_timezone: "Asia/Tokyo" };
    expect(await call("convert_time", args)).toContain("T21:00:00+09:00");
  });
});

it("prints a process's standard error, with the server's name", async () => {
  expect(await dev.line("stderr", /^files \[\d+\] /)).toContain("Filesystem Server");
});

it("names the field when a server has no command", async () => {
  save({ ...SERVERS, bare: {} });
  expect(await dev.line("stderr", /spec\.upstream\.command/)).toContain("is required under scopeward dev");
});

it("applies an edit to the command, and leaves no process when it stops", async () => {
  const { url, token } = await accessTo("scripted");
  const before = await (await openSession({ url }, token)).pid();
  save({ ...SERVERS, scripted: { command: [...SERVERS.scripted.command, "--banner"] } });
  await dev.line("stderr", /the edit is in force/);
  const after = await (await openSession({ url }, token)).pid();
  expect(isRunning(before)).toBe(false);
  await dev.line("stderr", /Starting the server/);
  expect([await dev.stop(), isRunning(after)]).toEqual([0, false]);
});
