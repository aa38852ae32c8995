import { type ChildProcessWithoutNullStreams, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";

export const ROOT = join(import.meta.dirname, "../..");
export const SCOPEWARD = join(ROOT, "bin/scopeward");

type Variables = Record<string, string | undefined>;

/** Set by `make coverage`. */
const COVERAGE_FOLDER = process.env.CHILD_COVERAGE;
const FLUSH_TIMEOUT_MS = 3000;

/** The only variables that a child inherits. The tests start thousands, so vitest.config.ts sets some that save CPU. */
const INHERITED = {
  PATH: process.env.PATH,
  NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE,
  GOGC: process.env.GOGC,
  GOMAXPROCS: process.env.GOMAXPROCS,
  ...(COVERAGE_FOLDER && {
    NODE_V8_COVERAGE: COVERAGE_FOLDER,
    NODE_OPTIONS: `--require ${JSON.stringify(join(ROOT, "test/coverage/flush-on-signal.cjs"))}`,
    // V8 does not count the blocks of code that comes from the cache.
    NODE_COMPILE_CACHE: undefined,
  }),
};

/** V8 rejects code that was cached under other flags, and each server sets its own. `dev` starts sidecars. */
const COMMANDS_WITH_OWN_CACHE = ["operator", "auth-server", "sidecar", "dev"];

function environmentOf([name = ""]: string[], overrides?: Variables): Variables {
  const cache = INHERITED.NODE_COMPILE_CACHE;
  const ownCache = cache && COMMANDS_WITH_OWN_CACHE.includes(name) && { NODE_COMPILE_CACHE: join(cache, name) };
  return { ...INHERITED, ...ownCache, ...overrides };
}

/** A child that runs until it is stopped. */
export class Process {
  readonly stdout: string[] = [];
  readonly stderr: string[] = [];
  readonly child: ChildProcessWithoutNullStreams;
  /** Resolves to the exit code, or to null if a signal ended the child. */
  readonly ended: Promise<number | null>;

  constructor(command: string, args: string[], env: Variables = {}, cwd?: string) {
    this.child = spawn(command, args, { cwd, env: environmentOf(args, env) });
    for (const name of ["stdout", "stderr"] as const) {
      createInterface(this.child[name]).on("line", (line) => {
        this[name].push(line);
        this.child.emit("line");
      });
    }
    const kill = (): boolean => this.child.kill();
    process.once("exit", kill).setMaxListeners(0);
    this.ended = once(this.child, "close").then(([code]) => {
      process.off("exit", kill);
      return code;
    });
  }

  /**
   * The first line that matches, past or future. It throws if the process ends without one. Where an earlier test or
   * step may have written such a line, pass as `from` the number of lines that there were before this step.
   */
  async line(stream: "stdout" | "stderr", pattern: RegExp, from = 0): Promise<string> {
    for (let isOver = false; ; ) {
      const found = this[stream].find((line, at) => at >= from && pattern.test(line));
      if (found !== undefined) return found;
      if (isOver)
        throw new Error(
          `${this.child.spawnargs.join(" ")} ended with no line like ${pattern}:\n${this.stderr.join("\n")}`,
        );
      isOver = await Promise.race([once(this.child, "line").then(() => false), this.ended.then(() => true)]);
    }
  }

  get logs(): Record<string, unknown>[] {
    return this.stderr.filter((line) => line.startsWith("{")).map((line) => JSON.parse(line));
  }

  stop(signal: NodeJS.Signals = "SIGTERM"): Promise<number | null> {
    if (COVERAGE_FOLDER && signal === "SIGKILL" && this.child.spawnfile === SCOPEWARD) {
      this.child.kill("SIGUSR2");
      setTimeout(() => this.child.kill(signal), FLUSH_TIMEOUT_MS).unref();
    } else this.child.kill(signal);
    return this.ended;
  }
}

/** Starts one of the three servers, and resolves once it listens. */
export async function startServer(
  name: string,
  env: Variables,
  program = SCOPEWARD,
): Promise<Process & { ports: Record<string, number> }> {
  const server = new Process(program, [name], env);
  return Object.assign(server, { ports: JSON.parse(await server.line("stderr", /"msg":"listening"/)) });
}

export interface Outcome {
  code: number;
  stdout: string;
  stderr: string;
}

/** Rejects if the child has no exit code: a signal killed it, or it could not start. */
export function run(
  command: string,
  args: string[],
  options: { input?: string | Buffer; env?: Variables; cwd?: string } = {},
): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    const env = environmentOf(args, options.env);
    const child = execFile(command, args, { env, cwd: options.cwd, maxBuffer: 2 ** 28 }, (error, stdout, stderr) => {
      const code = error ? error.code : 0;
      if (typeof code === "number") return resolve({ code, stdout, stderr });
      const cause = error?.signal ? `was killed by ${error.signal}` : `failed with ${code}`;
      reject(new Error(`${[command, ...args].join(" ")} ${cause}:\n${stderr}`));
    });
    child.stdin?.on("error", () => undefined).end(options.input);
  });
}
