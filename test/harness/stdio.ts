import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { expect } from "vitest";
import { startLauncher } from "../../cli/src/commands/dev/launcher/launcher.ts";
import { type CallOptions, follow, messagesIn, rpc, send } from "./calls.ts";
import { ROOT } from "./process.ts";
import { scratchFolder } from "./scratch.ts";
import type { Stack } from "./stack.ts";

const resolve = createRequire(import.meta.url).resolve;

export const SCRIPTED = [process.execPath, join(ROOT, "test/stdio/scripted-server.cjs")];
export const EVERYTHING = [process.execPath, resolve("@modelcontextprotocol/server-everything/dist/index.js"), "stdio"];
export const FILESYSTEM = [process.execPath, resolve("@modelcontextprotocol/server-filesystem/dist/index.js")];

export const ALL = [{ name: "all", tools: ["*"], resources: ["*"], prompts: ["*"] }];

/** The launcher of `scopeward dev`, in this process. A change to `command` applies to the next process that it starts. */
export async function startStdio(teardown: Teardown, given: string[]) {
  const folder = scratchFolder(teardown);
  const files = { INPUT_FILE: join(folder, "input"), DESCRIPTION_FILE: join(folder, "description") };
  const command = [...given];
  const stderr: string[] = [];
  const socketPath = join(folder, "socket");
  const options = {
    socketPath,
    command,
    credentialVariable: "API_KEY",
    environment: { PATH: process.env.PATH, NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE, ...files },
    log: (line: string) => stderr.push(line),
  };
  const launcher = teardown.add(await startLauncher(options));
  return {
    launcher,
    files,
    stderr,
    variables: { SCOPEWARD_LAUNCHER_SOCKET: socketPath },
    setCommand: (next: string[]) => void command.splice(0, command.length, ...next),
    /** Every message that the scripted server's processes have read, with the `pid` of each. */
    input: () =>
      (existsSync(files.INPUT_FILE) ? readFileSync(files.INPUT_FILE, "utf8") : "")
        .split("\n")
        .slice(0, -1)
        .map((line) => ({ pid: Number.parseInt(line, 10), ...JSON.parse(line.slice(line.indexOf(" "))) })),
  };
}

export type Stdio = Awaited<ReturnType<typeof startStdio>>;

/** A zombie has ended, whether or not anything has reaped it. */
export function isRunning(pid: number): boolean {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

export const initializeRequest = (capabilities = {}, protocolVersion = "2025-11-25") =>
  rpc("initialize", { protocolVersion, capabilities, clientInfo: { name: "test", version: "1" } });

/** The last message of a response in either format. */
export const answerIn = ({ json, text }: { json?: object; text: string }) => json ?? messagesIn(text).at(-1);

/** A session over plain HTTP, for tests that must see each message. */
export async function openSession(
  { url }: Pick<Stack, "url">,
  token: string,
  initialize: object = initializeRequest(),
) {
  const opened = await send(url, { token, body: initialize });
  expect(answerIn(opened)).toHaveProperty("result");
  const headers = { "mcp-session-id": String(opened.headers["mcp-session-id"]) };
  const session = {
    id: headers["mcp-session-id"],
    token,
    result: answerIn(opened).result,
    send: (options: CallOptions) =>
      send(url, { token: session.token, ...options, headers: { ...headers, ...options.headers } }),
    follow: (options: CallOptions = {}) =>
      follow(url, { token: session.token, ...options, headers: { ...headers, ...options.headers } }),
    call: (name: string, args = {}) => session.send({ body: rpc("tools/call", { name, arguments: args }) }),
    /** What a tool of the scripted server returned. */
    value: async (name: string, args = {}) => {
      const answer = answerIn(await session.call(name, args));
      expect(answer).toHaveProperty("result");
      return JSON.parse(answer.result.content[0].text);
    },
    pid: async (): Promise<number> => (await session.value("whoami")).pid,
    close: () => session.send({ method: "DELETE" }),
  };
  return session;
}

/** A request of revision 2026-07-28, with its headers. */
export function stateless(method: string, params: Record<string, unknown> = {}, meta: object = {}): CallOptions {
  const _meta = {
    "io.modelcontextprotocol/protocolVersion": "2026-07-28",
    "io.modelcontextprotocol/clientCapabilities": {},
    ...meta,
  };
  const headers = {
    "mcp-protocol-version": _meta["io.modelcontextprotocol/protocolVersion"],
    "mcp-method": method,
    ...(typeof params.name === "string" && { "mcp-name": params.name }),
  };
  return { body: rpc(method, { ...params, _meta }), headers };
}
