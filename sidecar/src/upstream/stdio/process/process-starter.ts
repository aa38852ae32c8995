import { backoffMs, FailureLogger, type Logger } from "@scopeward/core";
import type { MemoryBudget } from "../../../platform/memory/budget.ts";
import { MIB } from "../../../platform/memory/limits.ts";
import { RequestMemory } from "../../../platform/memory/request-memory.ts";
import { Refusal } from "../../../platform/refusal.ts";
import type { CredentialVariable, LaunchedProcess } from "./launcher-client.ts";
import { ServerProcess } from "./server-process.ts";

const FIRST_RETRY_MS = 500;
const MAX_RETRY_MS = 60_000;
/** The memory budget's subject for a process that belongs to no one subject. */
export const NO_SUBJECT = "";

export interface ProcessStarterOptions {
  launch(credential: CredentialVariable | undefined): Promise<LaunchedProcess>;
  budget: MemoryBudget;
  log: Logger;
}

/** Starts processes, never more than `maxProcesses` at once, and keeps one spare. */
export class ProcessStarter {
  maxProcesses = 0;
  readonly #options: ProcessStarterOptions;
  readonly #spareFailures: FailureLogger;
  /** Includes the spare, and processes that have been told to stop and have not exited yet. */
  #runningCount = 0;
  readonly #waitingForExit: (() => void)[] = [];
  /** It has been sent nothing, so it knows no caller, and may be given to any. */
  #spare: ServerProcess | undefined;
  #spareRetry = { failures: 0, at: 0 };

  constructor(options: ProcessStarterOptions) {
    this.#options = options;
    this.#spareFailures = new FailureLogger(options.log, "The spare process");
  }

  get hasSpare(): boolean {
    return this.#spare !== undefined;
  }

  /** Returns the spare if there is no credential, or else a new process. Throws a Refusal if the memory budget is full. */
  take(subject: string, credential: CredentialVariable | undefined): ServerProcess {
    const memory = new RequestMemory(this.#options.budget, subject, [], 0);
    const spare = credential ? undefined : this.#spare;
    if (!spare) return this.#start(memory, credential);
    this.#spare = spare.onEnd = undefined;
    spare.useMemory(memory);
    return spare;
  }

  /** Call it when a process has completed its handshake, which shows that the command works. */
  noteSuccess(): void {
    this.#spareRetry = { failures: 0, at: 0 };
    this.#spareFailures.recovered();
  }

  /** Starts a spare, unless there is one, there is no room, or the last one failed a short time ago. */
  keepSpare(): void {
    const { budget } = this.#options;
    const hasRoom = this.#runningCount < this.maxProcesses && !budget.limitExceededBy(budget.usageOf(NO_SUBJECT), MIB);
    if (this.#spare || !hasRoom || performance.now() < this.#spareRetry.at) return;
    this.#spare = this.#start(new RequestMemory(budget, NO_SUBJECT, [], 0), undefined);
    this.#spare.onEnd = (cause) => {
      const failures = this.#spareRetry.failures + 1;
      this.#spare = undefined;
      this.#spareRetry = { failures, at: performance.now() + backoffMs(failures, FIRST_RETRY_MS, MAX_RETRY_MS) };
      this.#spareFailures.failed(cause.message);
    };
  }

  stopSpare(): void {
    const spare = this.#spare;
    if (!spare) return;
    this.#spare = spare.onEnd = undefined;
    spare.stop(new Refusal("process_stopped"));
  }

  #start(memory: RequestMemory, credential: CredentialVariable | undefined): ServerProcess {
    const start = (isWanted: () => boolean): Promise<LaunchedProcess | undefined> => this.#launch(credential, isWanted);
    return new ServerProcess({ start, memory, log: this.#options.log, credential: credential?.value });
  }

  async #launch(
    credential: CredentialVariable | undefined,
    isWanted: () => boolean,
  ): Promise<LaunchedProcess | undefined> {
    while (this.#runningCount >= this.maxProcesses) {
      await new Promise<void>((resolve) => this.#waitingForExit.push(resolve));
      if (!isWanted()) return undefined;
    }
    this.#runningCount++;
    const launching = this.#options.launch(credential);
    void launching
      .then(
        ({ exited }) => exited,
        () => undefined,
      )
      .then(() => this.#noteExit());
    return launching;
  }

  #noteExit(): void {
    this.#runningCount--;
    for (const wake of this.#waitingForExit.splice(0)) wake();
  }
}
