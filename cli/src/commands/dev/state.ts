import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { generateSecret } from "@scopeward/auth-server/catalog";
import { messageOf, type Service, StartupError } from "@scopeward/core";
import * as z from "zod";
import { SUMMARY_FILE } from "./summary.ts";

const stored = z.looseObject({
  format: z.literal(1),
  masterKey: z.string(),
  adminKey: z.string(),
  databasePassword: z.string(),
  /** By the client's ref. */
  clientSecrets: z.record(z.string(), z.string()),
  /** By the service account's username. */
  serviceAccountTokens: z.record(z.string(), z.string()).default({}),
  /** By the server's ref, for a server whose URL is not on loopback. */
  ports: z.record(z.string(), z.number()),
});

function isMissing(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === "ENOENT";
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** The folder in which `scopeward dev` keeps what must outlive a restart. One process has it at a time. */
export class DevState implements Service {
  readonly folder: string;
  readonly values: z.output<typeof stored>;

  constructor(folder: string) {
    this.folder = resolve(folder);
    try {
      // It holds secrets, and by default it lies in the user's repository.
      if (mkdirSync(this.folder, { recursive: true, mode: 0o700 })) this.write(".gitignore", "*\n");
      this.#lock();
    } catch (error) {
      throw error instanceof StartupError
        ? error
        : new StartupError(`The state folder cannot be used: ${messageOf(error)}`);
    }
    this.values = this.#read();
    this.save();
  }

  save(): void {
    this.write("state.json", `${JSON.stringify(this.values, null, 2)}\n`);
  }

  /** Writes a file atomically, readable only by the user. Returns its path. */
  write(name: string, content: string): string {
    const path = join(this.folder, name);
    writeFileSync(`${path}.new`, content, { mode: 0o600, flush: true });
    renameSync(`${path}.new`, path);
    return path;
  }

  async stop(): Promise<void> {
    for (const name of [SUMMARY_FILE, "dev.pid"]) rmSync(join(this.folder, name), { force: true });
  }

  #lock(): void {
    const path = join(this.folder, "dev.pid");
    try {
      const holder = Number(readFileSync(path, "utf8"));
      if (isRunning(holder)) {
        throw new StartupError(
          `Process ${holder} is using ${this.folder}. Stop it or choose another --state; if it is not scopeward, delete ${path}.`,
        );
      }
      rmSync(path);
    } catch (error) {
      if (!isMissing(error)) throw error;
    }
    writeFileSync(path, String(process.pid), { flag: "wx" });
  }

  #read(): z.output<typeof stored> {
    const path = join(this.folder, "state.json");
    try {
      return stored.parse(JSON.parse(readFileSync(path, "utf8")));
    } catch (error) {
      if (!isMissing(error))
        throw new StartupError(
          `${path} is damaged, or from a later release. Repair it, or delete its folder to start again.`,
        );
      return {
        format: 1,
        masterKey: generateSecret(),
        adminKey: generateSecret(),
        databasePassword: generateSecret(),
        clientSecrets: {},
        serviceAccountTokens: {},
        ports: {},
      };
    }
  }
}
