import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { responseTo, type Send } from "@scopeward/sidecar";
import { type Json, valueAt } from "../../../output/json.ts";
import { ServerProcess } from "./server-process.ts";

/** Some servers ask for roots a moment after the handshake. */
const ROOTS_WAIT_MS = 500;

type Reply = Awaited<ReturnType<Send>>;

interface Run {
  process: ServerProcess;
  /** By the id of each request. */
  awaited: Map<unknown, (line: string) => void>;
  hasHandshake: boolean;
  offersRoots: boolean;
}

function reply(statusCode: number, headers: Reply["headers"] = {}, text = ""): Reply {
  return { statusCode, headers, body: Readable.from([Buffer.from(text)]) };
}

/**
 * Lets the HTTP client that lists tools talk to a stdio program. Each handshake gets a new process, and so does the
 * revision that has none. Only one process runs at a time, since a server may lock a file or a port.
 */
export class StdioSender {
  hasAskedForRoots = false;
  readonly #command: readonly string[];
  readonly #rootsRequest = Promise.withResolvers<void>();
  #run: Run | undefined;
  #isStopped = false;

  constructor(command: readonly string[]) {
    this.#command = command;
  }

  /** The one that was started last. */
  get process(): ServerProcess | undefined {
    return this.#run?.process;
  }

  readonly send: Send = async ({ method, headers, body = "", signal }) => {
    if (method !== "POST") return reply(405);
    const message: Json = JSON.parse(body);
    const run = await this.#runFor(message, "mcp-session-id" in headers, signal);
    const isRequest = message.id !== undefined;
    const answer = isRequest ? new Promise<string>((resolve) => run.awaited.set(message.id, resolve)) : undefined;
    run.process.write(body);
    if (!answer) return reply(202);
    const line = await Promise.race([answer, run.process.failure]);
    if (line instanceof Error)
      throw new Error(`${line.message}${run.process.hasStarted ? ` before it answered ${message.method}` : ""}`);
    return reply(200, { "content-type": "application/json", ...(run.hasHandshake && { "mcp-session-id": "1" }) }, line);
  };

  async awaitRootsRequest(): Promise<void> {
    if (this.#run?.offersRoots) await Promise.race([this.#rootsRequest.promise, sleep(ROOTS_WAIT_MS)]);
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.process?.stop();
  }

  async #runFor(message: Json, hasSession: boolean, signal: AbortSignal): Promise<Run> {
    const hasHandshake = message.method === "initialize";
    if (this.#run && !hasHandshake && hasSession === this.#run.hasHandshake) return this.#run;
    await this.process?.stop();
    signal.throwIfAborted();
    if (this.#isStopped) throw new Error("the listing has ended");
    const run: Run = {
      process: new ServerProcess(this.#command, (received, line) => this.#receive(run, received, line)),
      awaited: new Map(),
      hasHandshake,
      offersRoots: valueAt(message, "params", "capabilities", "roots") !== undefined,
    };
    this.#run = run;
    return run;
  }

  #receive({ process, awaited }: Run, { id, method }: Json, line: string): void {
    if (typeof method !== "string") {
      // A server that cannot read a request's id answers with none.
      for (const [asked, resolve] of awaited)
        if (id === null || String(id) === String(asked)) {
          awaited.delete(asked);
          resolve(line);
        }
      return;
    }
    if (method === "roots/list") {
      this.hasAskedForRoots = true;
      this.#rootsRequest.resolve();
    }
    if (id !== undefined) process.write(JSON.stringify({ jsonrpc: "2.0", ...responseTo({ id, method }) }));
  }
}
