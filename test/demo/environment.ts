import { mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { freePort, isFree } from "../../cli/src/commands/dev/ports.ts";
import type { DevSummary } from "../../cli/src/commands/dev/summary.ts";
import { startEverything } from "../harness/everything.ts";
import { Process, ROOT, SCOPEWARD } from "../harness/process.ts";

const EXAMPLES = join(ROOT, "deploy/examples");
const STDIO_SERVER = join(import.meta.dirname, "stdio-server.yaml");
const UPSTREAM_PORT = 3001;
const AUTH_PORT = 4000;
export const PERSON = { username: "demo", password: "demo", group: "admins" };

export interface DemoEnvironment {
  summary: DevSummary;
  dev: Process;
  /** The folder whose files are in force. */
  files: string;
}

/** Starts server-everything, and `scopeward dev` on the examples. With `keepRunning`, the state is in the checkout. */
export async function startEnvironment(teardown: Teardown, keepRunning: boolean): Promise<DemoEnvironment> {
  const scratch = await mkdtemp(join(tmpdir(), "scopeward-demo-"));
  teardown.defer(() => rm(scratch, { recursive: true, force: true }));
  const port = (await isFree(UPSTREAM_PORT)) ? UPSTREAM_PORT : await freePort();
  const files = port === UPSTREAM_PORT ? EXAMPLES : await copyExamples(scratch, port);
  const state = keepRunning ? join(ROOT, ".scopeward") : join(scratch, ".state");
  const authPort = keepRunning && (await isFree(AUTH_PORT)) ? AUTH_PORT : 0;

  const user = Object.values(PERSON).join(":");
  const args = [
    "-f",
    files,
    "-f",
    STDIO_SERVER,
    "--port",
    String(authPort),
    "--state",
    state,
    "--user",
    user,
    "--json",
  ];
  const dev = new Process(SCOPEWARD, ["dev", ...args], {}, ROOT);
  teardown.defer(() => dev.stop());
  const everything = await startEverything(port);
  teardown.defer(() => everything.stop());
  return { summary: JSON.parse(await dev.line("stdout", /^\{/)), dev, files };
}

async function copyExamples(folder: string, port: number): Promise<string> {
  for (const name of (await readdir(EXAMPLES)).filter((name) => name.endsWith(".yaml"))) {
    const text = await readFile(join(EXAMPLES, name), "utf8");
    await writeFile(join(folder, name), text.replaceAll(`port: ${UPSTREAM_PORT}`, `port: ${port}`));
  }
  return folder;
}
