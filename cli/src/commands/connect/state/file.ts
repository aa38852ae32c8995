import { chmod, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "@scopeward/core";
import { lock } from "proper-lockfile";
import { tryParseJson } from "../../../output/json.ts";
import { ConnectError } from "../errors.ts";
import { isAccessibleToOthers, prepareFolder } from "./folder.ts";
import { type State, stateFormat, VERSION } from "./format.ts";

/** The holder refreshes the lock every second, so that the lock of a killed process soon becomes stale. */
const LOCK = { realpath: false, update: 1000, stale: 5000, onCompromised: (): void => undefined };
const LOCK_WAIT_MS = 60_000;

/** Undefined removes the file. */
export type Save = (state: State | undefined) => Promise<void>;

const codeOf = (error: unknown): unknown => (error as NodeJS.ErrnoException).code;

export class StateFile {
  readonly path: string;
  readonly #resource: string;
  #queue: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  constructor(path: string, resource: string) {
    this.path = path;
    this.#resource = resource;
  }

  async read(): Promise<State | undefined> {
    try {
      if (isAccessibleToOthers(await stat(this.path))) await chmod(this.path, 0o600);
      return this.#parse(await readFile(this.path, "utf8"));
    } catch (error) {
      if (codeOf(error) === "ENOENT") return undefined;
      throw this.#unusable(error);
    }
  }

  /** Runs `step` on the current state, under a lock that excludes other processes. */
  locked<T>(step: (state: State | undefined, save: Save) => Promise<T>): Promise<T> {
    const queued = this.#queue.then(async () => {
      const release = await this.#lock();
      try {
        return await step(await this.read(), (state) => this.#write(state));
      } finally {
        await release().catch(() => undefined);
      }
    });
    this.#queue = queued.catch(() => undefined);
    return queued;
  }

  /** Waits for the step in progress. Exiting before a rotated refresh token is saved would lose the grant. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#queue;
  }

  #parse(text: string): State {
    const json = tryParseJson(text);
    const { version } = Object(json);
    if (version > VERSION) throw new Error(`it is from a newer release (format ${version}). Upgrade scopeward`);
    const { data } = stateFormat.safeParse(json);
    if (data?.resource !== this.#resource) throw new Error("it is damaged. Remove it to start again");
    return data;
  }

  async #write(state: State | undefined): Promise<void> {
    const tempPath = `${this.path}.new`;
    try {
      await rm(tempPath, { force: true });
      if (!state) return await rm(this.path, { force: true });
      await writeFile(tempPath, `${JSON.stringify(state, null, 2)}\n`, { mode: 0o600, flag: "wx", flush: true });
      await rename(tempPath, this.path);
    } catch (error) {
      throw this.#unusable(error);
    }
  }

  async #lock(): Promise<() => Promise<void>> {
    await prepareFolder(dirname(this.path));
    for (const deadline = Date.now() + LOCK_WAIT_MS; !this.#isClosed; await sleep(50)) {
      try {
        return await lock(this.path, LOCK);
      } catch (error) {
        if (codeOf(error) !== "ELOCKED" || Date.now() > deadline) throw this.#unusable(error);
      }
    }
    throw this.#unusable("the command is ending");
  }

  #unusable(error: unknown): ConnectError {
    return new ConnectError("state_unusable", `The state file ${this.path} cannot be used: ${messageOf(error)}.`);
  }
}
