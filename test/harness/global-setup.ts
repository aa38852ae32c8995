import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import type { TestProject } from "vitest/node";
import { startEmbeddedPostgres } from "../../cli/src/commands/dev/embedded-postgres.ts";
import { HAS_KUBERNETES } from "./kubernetes-programs.ts";
import { HAS_CHROMIUM, HAS_GO_PROGRAMS, HAS_PROMETHEUS, HAS_PYTHON, HAS_REDIS } from "./programs.ts";

declare module "vitest" {
  interface ProvidedContext {
    postgresUrl: string;
    /** A temporary folder that is removed when the run ends. */
    runFolder: string;
  }
}

const MISSING = [
  [HAS_KUBERNETES, "kube-apiserver", "Install micromamba or Go, and run test/cluster/build.sh api."],
  [HAS_REDIS, "Redis", "On Debian: sudo apt-get install redis-server"],
  [HAS_CHROMIUM, "Chromium", "On Debian: sudo apt-get install chromium-headless-shell. Or set CHROMIUM to its path."],
  [HAS_PYTHON, "the Python SDK", "Install Python 3.10 or later, with venv, and run test/python/install.sh."],
  [HAS_GO_PROGRAMS, "the Go SDK or the launcher", "Install Go 1.25 or later, and run test/go/build.sh."],
  [HAS_PROMETHEUS, "Prometheus", "On Debian: run test/monitoring/install.sh. Or put it and promtool on the PATH."],
].flatMap(([isThere, what, fix]) => (isThere ? [] : `The tests that need ${what} cannot run. ${fix}`));

const SETTINGS = ["fsync=off", "full_page_writes=off", "autovacuum=off", "max_connections=300"];
const PASSWORD = "test";

/** Makes connecting cheap, and creates the template that `createMigratedDatabase` copies. */
async function prepareServer(url: string): Promise<void> {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(`set scram_iterations = 1; alter role current_user password '${PASSWORD}'`);
  await client.query("create database migrated");
  await client.end();
  // Imported here, so that `make unit` does not load it.
  const { migrate } = await import("../../auth-server/src/platform/database/migrate.ts");
  await migrate(url.replace(/postgres$/, "migrated"));
}

/** Starts one Postgres for the whole run, in which each test file creates its own database. Unit tests need none. */
export default async function setup(project: TestProject): Promise<(() => Promise<void>) | undefined> {
  if (project.vitest.projects.every(({ name }) => name === "unit")) return undefined;
  if (MISSING.length > 0 && process.env.CI === "true") throw new Error(MISSING.join("\n"));
  const folder = await mkdtemp(join(tmpdir(), "scopeward-test-"));
  const postgres = await startEmbeddedPostgres(join(folder, "postgres"), PASSWORD, SETTINGS);
  await prepareServer(postgres.url);
  project.provide("postgresUrl", postgres.url);
  project.provide("runFolder", folder);
  return async () => {
    await postgres.stop();
    await rm(folder, { recursive: true, force: true });
    for (const notice of MISSING) console.error(`\nSKIPPED: ${notice}\n`);
  };
}
