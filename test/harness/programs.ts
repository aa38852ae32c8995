import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./process.ts";

const pathOf = (name: string) => spawnSync("sh", ["-c", 'command -v "$0"', name], { encoding: "utf8" }).stdout.trim();

/** The headless shell is preferred: it has the same engine without the browser's own UI, and takes far less CPU. */
export const CHROMIUM = pathOf(process.env.CHROMIUM || pathOf("chromium-headless-shell") || "chromium");
export const HAS_CHROMIUM = CHROMIUM !== "";
export const HAS_GO = pathOf("go") !== "";
export const HAS_REDIS = pathOf("redis-server") !== "";

const environmentOf = (version: string) => join(ROOT, `node_modules/.cache/python-${version}`);

/** A Python with that major version of the official SDK. */
export const python = (version: "v1" | "v2") => join(environmentOf(version), "bin/python");
export const HAS_PYTHON = ["v1", "v2"].every((version) => existsSync(join(environmentOf(version), "installed")));

/** A program that test/go/build.sh has built. */
export const goProgram = (name: "server" | "reader") => join(ROOT, "node_modules/.cache/go", name);
export const HAS_GO_PROGRAMS = existsSync(join(ROOT, "node_modules/.cache/go/built"));

/** What test/monitoring/install.sh has unpacked, or else the machine's own. */
const unpacked = (name: string) => pathOf(join(ROOT, "node_modules/.cache/prometheus", name)) || pathOf(name);
export const PROMETHEUS = unpacked("prometheus");
export const PROMTOOL = unpacked("promtool");
export const HAS_PROMETHEUS = PROMETHEUS !== "" && PROMTOOL !== "";
