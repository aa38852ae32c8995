import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import type { Socket } from "node:net";
import type { Readable } from "node:stream";
import { type Environment, type LauncherReply, STOP_DELAYS_MS } from "@scopeward/core";
import { killMarked, PROCESS_MARKER, signalGroup } from "./descendants.ts";
import { logStandardError } from "./standard-error.ts";

export interface ProcessOptions {
  command: readonly string[];
  environment: Environment;
  /** Receives each line of the processes' standard error, with the prefix `[pid]`. */
  log(line: string): void;
}

interface Attachments {
  stdin: Socket;
  stdout: Socket;
  credential?: { variable: string; value: string };
}

/** One stdio process on this machine, with its descendants. */
export class LocalProcess {
  /** Resolves to `failed` or `exited`, once no descendant is left. */
  readonly ended: Promise<LauncherReply>;
  readonly #child: ChildProcess;
  readonly #timers: NodeJS.Timeout[] = [];
  #hasExited = false;

  constructor({ command, environment, log }: ProcessOptions, { stdin, stdout, credential }: Attachments) {
    // Node's own error for this would quote the value.
    if (credential?.value.includes("\0"))
      throw new Error("the credential has a NUL character, which an environment variable cannot hold");
    const [program = "", ...args] = command;
    const marker = randomUUID();
    const env = {
      ...environment,
      ...(credential && { [credential.variable]: credential.value }),
      [PROCESS_MARKER]: marker,
    };
    // `detached` gives it a process group of its own.
    this.#child = spawn(program, args, { env, stdio: [stdin, stdout, "pipe"], detached: true });
    void logStandardError(this.#child.stderr as Readable, credential?.value, (line) => log(`[${this.pid}] ${line}`));
    this.ended = new Promise<LauncherReply>((resolve) => {
      this.#child.once("error", (error) => resolve({ type: "failed", message: describeSpawnError(program, error) }));
      this.#child.once("exit", (code, signal) =>
        resolve({ type: "exited", code: code ?? undefined, signal: signal ?? undefined }),
      );
    }).finally(() => this.#cleanUp(marker));
  }

  /** Undefined if it could not be started. */
  get pid(): number | undefined {
    return this.#child.pid;
  }

  async stop(): Promise<void> {
    if (this.#timers.length === 0 && !this.#hasExited)
      this.#timers.push(
        setTimeout(() => signalGroup(this.pid, "SIGTERM"), STOP_DELAYS_MS.terminate),
        setTimeout(() => signalGroup(this.pid, "SIGKILL"), STOP_DELAYS_MS.kill),
      );
    await this.ended;
  }

  async #cleanUp(marker: string): Promise<void> {
    this.#hasExited = true;
    for (const timer of this.#timers) clearTimeout(timer);
    signalGroup(this.pid, "SIGKILL");
    await killMarked(marker);
  }
}

function describeSpawnError(program: string, { code, message }: NodeJS.ErrnoException): string {
  if (code === "ENOENT") return `the program ${JSON.stringify(program)} was not found`;
  return code === "EACCES" ? `the program ${JSON.stringify(program)} is not executable` : message;
}
