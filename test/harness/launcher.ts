import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "./process.ts";
import { HAS_GO } from "./programs.ts";

const ARCHITECTURE = process.arch === "x64" ? "amd64" : process.arch;

/** The Go launcher runs on Linux only. */
export const HAS_LAUNCHER = process.platform === "linux" && HAS_GO;

let isBuilt = false;

/**
 * The path of the Go launcher for this machine, which is built unless it is up to date. Start it as
 * `serve --socket PATH [--credential-variable NAME] -- PROGRAM ARGUMENT...`. It logs "listening on" when it is ready.
 */
export function launcherProgram(): string {
  if (!isBuilt)
    execFileSync(join(ROOT, "launcher/build.sh"), [ARCHITECTURE], { stdio: ["ignore", "ignore", "inherit"] });
  isBuilt = true;
  return join(ROOT, "launcher/dist", ARCHITECTURE, "scopeward-launcher");
}
