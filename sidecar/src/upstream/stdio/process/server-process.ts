import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import { scalarOf } from "../../../mcp/client/json-slices.ts";
import type { RequestMemory } from "../../../platform/memory/request-memory.ts";
import { Refusal, refusalOf } from "../../../platform/refusal.ts";
import type { LaunchedProcess } from "./launcher-client.ts";
import { type Json, messageWith, parseMessages, type RpcMessage } from "./message.ts";
import { OutputReader } from "./output-reader.ts";

const NEWLINE = Buffer.from("\n");
/** The socket's own buffer takes a message of this size at once. */
const UNCOUNTED_BYTES = 64 * 1024;
/** A process closes its output as it exits. This is how long to wait for the launcher to say how it exited. */
const EXIT_REPORT_MS = 5000;
const MAX_LOGGED_LINES = 5;
const MAX_LOGGED_LENGTH = 200;

/** A request that has been written to a process, and has no answer yet. */
export interface PendingRequest {
  onAnswer(answer: RpcMessage): void;
  onFailure(refusal: Refusal): void;
}

export interface ServerProcessOptions {
  /** Resolves to undefined if `isWanted` became false before the process could start. */
  start(isWanted: () => boolean): Promise<LaunchedProcess | undefined>;
  memory: RequestMemory;
  log: Logger;
  /** It is kept out of the log. */
  credential?: string;
}

/** The JSON-RPC connection to one stdio process. The sidecar chooses the id of every request, so no two can collide. */
export class ServerProcess {
  /** Receives the process's own requests and notifications. */
  onMessage: ((message: RpcMessage) => void) | undefined;
  onEnd: ((cause: Refusal) => void) | undefined;
  readonly pending = new Map<number, PendingRequest>();
  /** Resolves once it runs, or has failed to start. */
  readonly started: Promise<void>;
  /** When the first request was written that no output has followed. */
  silentSince: number | undefined;
  readonly #log: Logger;
  readonly #credential: string | undefined;
  /** The latest cancelled requests. Many servers answer one anyway, and that is no flood. */
  readonly #cancelled = new LRUCache<number, true>({ maxSize: 1000, sizeCalculation: () => 1 });
  #memory: RequestMemory;
  #launched: LaunchedProcess | undefined;
  #reader: OutputReader | undefined;
  #cause: Refusal | undefined;
  #lastId = 0;
  #skippedLines = 0;

  constructor({ start, memory, log, credential }: ServerProcessOptions) {
    this.#memory = memory;
    this.#log = log;
    this.#credential = credential;
    this.started = start(() => !this.hasEnded).then(
      (launched) => launched && this.#attach(launched),
      (error) => this.stop(refusalOf(error)),
    );
  }

  get pid(): number | undefined {
    return this.#launched?.pid;
  }

  get hasEnded(): boolean {
    return this.#cause !== undefined;
  }

  /** Counts the process's buffers against another subject from now on. */
  useMemory(memory: RequestMemory): void {
    this.#memory.release();
    this.#memory = memory;
    this.#reader?.useMemory(memory);
  }

  /** Writes the request that `build` makes with a new id, and returns that id. Throws a Refusal if it was not written. */
  request(pending: PendingRequest, build: (id: number) => Buffer): number {
    const id = ++this.#lastId;
    this.write(build(id));
    this.pending.set(id, pending);
    this.silentSince ??= performance.now();
    return id;
  }

  /** Makes a request of the sidecar's own. It resolves to the answer, which may be an error, or rejects with a Refusal. */
  async ask(method: string, params: Json, timeoutMs: number): Promise<RpcMessage> {
    const { promise, resolve, reject } = Promise.withResolvers<RpcMessage>();
    let id = 0;
    const deadline = setTimeout(() => reject(this.unresponsive(`answer ${method} within`, timeoutMs)), timeoutMs);
    void this.started
      .then(() => {
        const build = (next: number): Buffer =>
          messageWith({ id: String(next), method: JSON.stringify(method), params });
        id = this.request({ onAnswer: resolve, onFailure: reject }, build);
      })
      .catch(reject);
    try {
      return await promise;
    } finally {
      clearTimeout(deadline);
      this.pending.delete(id);
    }
  }

  /** Throws a Refusal if the process has ended, or if its unread input does not fit in the memory budget. */
  write(json: Buffer): void {
    if (this.#cause || !this.#launched) throw (this.#cause ?? new Refusal("process_not_started")).beforeDelivery();
    const { stdin } = this.#launched;
    const line = Buffer.concat([json, NEWLINE]);
    if (!stdin.writableCorked) {
      // The messages from one turn of the event loop share a system call, and wake the process once.
      stdin.cork();
      setImmediate(() => stdin.uncork());
    }
    if (stdin.writableLength + line.length <= UNCOUNTED_BYTES) {
      stdin.write(line);
      return;
    }
    const memory = this.#memory;
    memory.take(line.length);
    stdin.write(line, () => memory.free(line.length));
  }

  /** A cancelled request gets no answer, so a ping follows. Otherwise the silence would look like a hang. */
  cancel(id: number): void {
    if (!this.pending.delete(id)) return;
    this.#cancelled.set(id, true);
    this.tryToWrite(messageWith({ method: '"notifications/cancelled"', params: `{"requestId":${id}}` }));
    if (this.silentSince !== undefined) this.tryToWrite(messageWith({ id: String(++this.#lastId), method: '"ping"' }));
  }

  /** For a message that nobody waits for. It is dropped if it cannot be written. */
  tryToWrite(json: Buffer): void {
    try {
      this.write(json);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }

  /** Stops the process, and fails its requests with `cause`. Only the first call has an effect. */
  stop(cause: Refusal): void {
    if (this.#cause) return;
    this.#cause = cause;
    this.#launched?.stop();
    this.#memory.release();
    const pending = [...this.pending.values()];
    this.pending.clear();
    for (const request of pending) request.onFailure(cause);
    this.onEnd?.(cause);
  }

  /** `what` completes "it did not … 10 s". */
  unresponsive(what: string, ms: number): Refusal {
    const message = `The MCP server's process did not ${what} ${ms / 1000} s.${this.#describeStrayOutput()}`;
    return new Refusal("process_unresponsive", { message });
  }

  #describeStrayOutput(): string {
    if (this.#reader?.partialBytes) return " Its last line on standard output has no line break.";
    return this.#skippedLines > 0
      ? " It wrote text that is not JSON-RPC to standard output, which is for MCP alone."
      : "";
  }

  #attach(launched: LaunchedProcess): void {
    this.#launched = launched;
    if (this.hasEnded) {
      launched.stop();
      return;
    }
    this.#reader = new OutputReader(launched.stdout, this.#memory, {
      onLine: (line) => this.#receive(line),
      onFailure: (refusal) => this.stop(refusal),
    });
    void howItEnds(launched).then((how) => {
      const message = `The MCP server's process ${how}. Its standard error is in the server's log.${this.#describeStrayOutput()}`;
      this.stop(new Refusal("process_exited", { message }));
    });
  }

  #receive(line: Buffer): number {
    const messages = parseMessages(line);
    if (messages.length === 0) {
      this.#skip(line);
      return 1;
    }
    this.silentSince = undefined;
    let unrequested = messages.length;
    for (const message of messages) {
      if (message.method !== undefined) this.onMessage?.(message);
      else if (this.#deliver(message)) unrequested--;
    }
    return unrequested;
  }

  /** Returns whether it is the first answer to a request. */
  #deliver(answer: RpcMessage): boolean {
    const id = Number(scalarOf(answer.id));
    const request = this.pending.get(id);
    this.pending.delete(id);
    request?.onAnswer(answer);
    return request !== undefined || this.#cancelled.delete(id);
  }

  /** Many servers print a banner. The official SDKs' clients skip it too. */
  #skip(line: Buffer): void {
    if (this.#skippedLines >= MAX_LOGGED_LINES) return;
    const secret = this.#credential ?? "";
    const start = line.toString("utf8", 0, MAX_LOGGED_LENGTH + secret.length).trim();
    if (start === "") return;
    this.#skippedLines++;
    const text = (secret ? start.replaceAll(secret, "*".repeat(secret.length)) : start).slice(0, MAX_LOGGED_LENGTH);
    this.#log.warn({ pid: this.pid, text }, "skipped a line on the process's standard output that is not JSON-RPC");
  }
}

/** Waits for the last output, so that an answer which was written just before the exit is still delivered. */
async function howItEnds({ stdout, exited }: LaunchedProcess): Promise<string> {
  const closed = new Promise((resolve) => (stdout.destroyed ? resolve(undefined) : stdout.once("close", resolve)));
  await Promise.race([closed, exited.then(() => sleep(EXIT_REPORT_MS, undefined, { ref: false }))]);
  return Promise.race([exited, sleep(EXIT_REPORT_MS, "closed its standard output", { ref: false })]);
}
