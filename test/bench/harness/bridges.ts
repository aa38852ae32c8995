import { execFileSync } from "node:child_process";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { Process, ROOT } from "../../harness/process.ts";
import { reservePort } from "../../harness/scratch.ts";
import { type Listener, listening } from "./proxies.ts";

const FOLDER = join(ROOT, "node_modules/.cache/bridges");
const LOOPBACK_ONLY = join(ROOT, "test/demo/loopback-only.ts");

/** Other projects' bridges from Streamable HTTP to `command`, by name. They check nothing, and log as little as they can. */
export async function startBridges(teardown: Teardown, command: string[]): Promise<Record<string, Listener>> {
  execFileSync(join(import.meta.dirname, "install-bridges.sh"), { stdio: "inherit" });
  const start = async (program: string, argsOf: (port: string) => string[]) => {
    const port = await reservePort();
    return listening(teardown, port, new Process(program, argsOf(String(port))));
  };
  const fromNpm = (name: string) => ["--import", LOOPBACK_ONLY, join(FOLDER, "node_modules/.bin", name)];
  return {
    supergateway: await start(process.execPath, (port) => [
      ...fromNpm("supergateway"),
      ...["--port", port, "--outputTransport", "streamableHttp", "--stateful", "--logLevel", "none"],
      ...["--stdio", `exec ${command.map((word) => `'${word}'`).join(" ")}`],
    ]),
    "mcp-proxy (npm)": await start(process.execPath, (port) => [
      ...fromNpm("mcp-proxy"),
      ...["--host", "127.0.0.1", "--port", port, "--server", "stream", "--no-eventStore", "--", ...command],
    ]),
    "mcp-proxy (PyPI)": await start(join(FOLDER, "python/bin/mcp-proxy"), (port) => [
      ...["--host", "127.0.0.1", "--port", port, "--log-level", "ERROR", "--", ...command],
    ]),
  };
}
