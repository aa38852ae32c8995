import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { chmodSync, readFileSync } from "node:fs";
import { connect, type Socket } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { type LauncherReply, launcherReply, type Teardown } from "@scopeward/core";
import { expect } from "vitest";
import { startLauncher } from "../../cli/src/commands/dev/launcher/launcher.ts";
import { launcherProgram } from "../harness/launcher.ts";
import { run } from "../harness/process.ts";
import { eventually, scratchFolder } from "../harness/scratch.ts";

export const VARIABLE = "API_KEY";
const ENVIRONMENT = { PATH: process.env.PATH, FROM_CONTAINER: "yes" };
/** Root may read any process's environment. This also makes the launcher's UID differ from its client's. */
const USER = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};

export interface Launcher {
  socket: string;
  log: string[];
  stop(): Promise<unknown>;
}

/** The command is a shell, so a test writes its program to the process's standard input. */
export async function startDevLauncher(teardown: Teardown, command = ["sh"]): Promise<Launcher> {
  const [socket, log] = [join(scratchFolder(teardown), "socket"), [] as string[]];
  const options = { command, environment: ENVIRONMENT, credentialVariable: VARIABLE };
  const { stop } = await startLauncher({ ...options, socketPath: socket, log: (line) => log.push(line) });
  teardown.defer(stop);
  return { socket, log, stop };
}

/** A folder like a pod's volumes, with the program that `install` has put there. */
export async function installLauncher(teardown: Teardown): Promise<string> {
  const folder = scratchFolder(teardown);
  chmodSync(folder, 0o777);
  expect(await run(launcherProgram(), ["install", join(folder, "launcher")])).toMatchObject({ code: 0, stderr: "" });
  return folder;
}

export async function startGoLauncher(teardown: Teardown, command = ["sh"], installed?: string) {
  const folder = installed ?? (await installLauncher(teardown));
  const [socket, log] = [join(folder, "socket"), [] as string[]];
  const args = ["serve", "--socket", socket, "--credential-variable", VARIABLE, "--", ...command];
  const child = spawn(join(folder, "launcher"), args, { ...USER, env: ENVIRONMENT, cwd: folder });
  createInterface(child.stderr).on("line", (line) => log.push(line));
  const ended = once(child, "close").then(([code]) => code);
  const stop = (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    return ended;
  };
  teardown.defer(() => stop());
  await eventually(() => expect(log.join("\n")).toContain("listening on"));
  return { socket, log, stop, ended, folder, pid: Number(child.pid) };
}

export class Connection {
  readonly socket: Socket;
  readonly #lines: AsyncIterator<string>;

  constructor(launcher: Launcher, request?: object) {
    this.socket = connect(launcher.socket).on("error", () => this.socket.destroy());
    const lines = createInterface(this.socket).on("error", () => lines.close());
    this.socket.once("close", () => lines.close());
    this.#lines = lines[Symbol.asyncIterator]();
    if (request) this.socket.write(`${JSON.stringify(request)}\n`);
  }

  /** Undefined once the other end has closed. */
  line(): Promise<string | undefined> {
    return this.#lines.next().then(
      ({ value }) => value,
      () => undefined,
    );
  }

  async reply(): Promise<LauncherReply | undefined> {
    const line = await this.line();
    return line === undefined ? undefined : launcherReply.parse(JSON.parse(line));
  }
}

/** Does what the sidecar does. `reply` is the first one on the control connection. */
export async function requestProcess(launcher: Launcher, value?: string, variable = VARIABLE) {
  const id = randomUUID();
  const [stdin, stdout] = ["stdin", "stdout"].map((type) => new Connection(launcher, { type, id }));
  expect([await stdin.reply(), await stdout.reply()]).toEqual([{ type: "ready" }, { type: "ready" }]);
  const control = new Connection(launcher, { type: "start", id, credential: value && { variable, value } });
  return { id, stdin, stdout, control, reply: await control.reply() };
}

export async function startShell(launcher: Launcher, credential?: string) {
  const { reply, ...connections } = await requestProcess(launcher, credential);
  if (reply?.type !== "started") throw new Error(`The process did not start: ${JSON.stringify(reply)}`);
  const write = (script: string) => void connections.stdin.socket.write(`${script}\n`);
  const prefix = `[${reply.pid}] `;
  return {
    ...connections,
    pid: reply.pid,
    write,
    /** Resolves to the next line of standard output. */
    ask(script: string) {
      write(script);
      return connections.stdout.line();
    },
    logged: () => launcher.log.filter((line) => line.startsWith(prefix)).map((line) => line.slice(prefix.length)),
  };
}

/** The fields of /proc/PID/stat. Undefined if there is no such process. */
export function statOf(pid: number): { state: string; group: number; session: number } | undefined {
  try {
    const [state, , group, session] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
    return { state, group: Number(group), session: Number(session) };
  } catch {
    return undefined;
  }
}

export const isRunning = (pid: number) => !["Z", "X", undefined].includes(statOf(pid)?.state);
