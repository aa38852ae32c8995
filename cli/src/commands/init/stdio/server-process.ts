import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "@scopeward/core";
import { isObject, type Json, tryParseJson } from "../../../output/json.ts";
import { processEnvironmentOf } from "../../dev/launcher/environment.ts";

const MAX_LINE_LENGTH = 16 * 1024 * 1024;
const MAX_SKIPPED_LENGTH = 1024 * 1024;
const KEPT_STDERR_LENGTH = 2000;
const STOP_GRACE_MS = 1000;
/** A child of the process can keep its pipes open, so they are not awaited for longer than this. */
const LAST_OUTPUT_MS = 200;

const SPAWN_ERRORS: Record<string, string> = { ENOENT: "was not found", EACCES: "is not executable" };

/** `line` is the message's exact text. */
export type MessageListener = (message: Json, line: string) => void;

/** One run of a stdio server, in a process group of its own, so that its children can be stopped with it. */
export class ServerProcess {
  /** Resolves to why it can no longer answer. */
  readonly failure: Promise<Error>;
  /** The end of its standard error. */
  stderr = "";
  /** The first line of its standard output that is not a JSON-RPC message. */
  banner: string | undefined;
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #fail: (error: Error) => void;
  readonly #onMessage: MessageListener;
  #partialLine = "";
  #skippedLength = 0;
  #stopped: Promise<void> | undefined;
  #isKilled = false;

  constructor([program = "", ...args]: readonly string[], onMessage: MessageListener) {
    const { promise, resolve } = Promise.withResolvers<Error>();
    this.failure = promise;
    this.#fail = resolve;
    this.#onMessage = onMessage;
    const child = spawn(program, args, { env: processEnvironmentOf(process.env), detached: true });
    this.#child = child;
    child.on("error", (error: NodeJS.ErrnoException) =>
      resolve(new Error(`the program ${SPAWN_ERRORS[error.code ?? ""] ?? `could not start: ${messageOf(error)}`}`)),
    );
    child.on("exit", (code, signal) => {
      const error = new Error(signal ? `it was ended by ${signal}` : `it exited with code ${code}`);
      child.once("close", () => resolve(error));
      setTimeout(resolve, LAST_OUTPUT_MS, error).unref();
    });
    // A write fails only if the process has closed its input, and its exit or its silence says more.
    child.stdin.on("error", () => undefined);
    child.stdout.setEncoding("utf8").on("data", (text: string) => this.#read(text));
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      this.stderr = (this.stderr + text).slice(-KEPT_STDERR_LENGTH);
    });
  }

  get hasStarted(): boolean {
    return this.#child.pid !== undefined;
  }

  /** Output that has no line end yet, such as a prompt. */
  get unfinishedOutput(): string {
    return this.#partialLine;
  }

  write(json: string): void {
    this.#child.stdin.write(`${json}\n`);
  }

  stop(): Promise<void> {
    this.#stopped ??= this.#stopGracefully();
    return this.#stopped;
  }

  /** Only the first call has an effect, because the group's id may later belong to another. */
  kill(): void {
    this.#signal("SIGKILL");
    this.#isKilled = true;
    for (const stream of [this.#child.stdout, this.#child.stderr]) stream.destroy();
  }

  async #stopGracefully(): Promise<void> {
    const child = this.#child;
    const isRunning = this.hasStarted && child.exitCode === null && child.signalCode === null;
    const exited = isRunning ? once(child, "exit") : undefined;
    child.stdin.end();
    this.#signal("SIGTERM");
    await Promise.race([exited, sleep(STOP_GRACE_MS, undefined, { ref: false })]);
    this.kill();
    await exited;
  }

  #signal(signal: NodeJS.Signals): void {
    const { pid } = this.#child;
    if (pid === undefined || this.#isKilled) return;
    try {
      process.kill(-pid, signal);
    } catch {
      // The group is empty, or the platform has no process groups.
      this.#child.kill(signal);
    }
  }

  #read(text: string): void {
    const pieces = text.split("\n");
    const rest = pieces.pop() ?? "";
    for (const piece of pieces) {
      this.#readLine((this.#partialLine + piece).trim());
      this.#partialLine = "";
    }
    this.#partialLine += rest;
    if (this.#partialLine.length > MAX_LINE_LENGTH) this.#abandon("it wrote a line longer than the limit of 16 MiB");
    if (this.#skippedLength > MAX_SKIPPED_LENGTH) this.#abandon("it wrote more than 1 MiB that is not JSON-RPC");
  }

  #readLine(line: string): void {
    const message = line.startsWith("{") ? tryParseJson(line) : undefined;
    if (isObject(message) && ("method" in message || "id" in message)) this.#onMessage(message, line);
    else {
      this.banner ||= line;
      this.#skippedLength += line.length + 1;
    }
  }

  #abandon(cause: string): void {
    this.#fail(new Error(cause));
    this.kill();
  }
}
