import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Teardown } from "@scopeward/core";
import pg from "pg";
import { afterAll, inject, onTestFinished, vi } from "vitest";
import { isFree } from "../../cli/src/commands/dev/ports.ts";

/** Retries until `check` stops throwing. */
export function eventually<T>(check: () => T | Promise<T>, timeout = 20_000): Promise<T> {
  return vi.waitFor(check, { timeout, interval: 20 });
}

export function untilFileEnds(): Teardown {
  const teardown = new Teardown();
  afterAll(() => teardown.stop());
  return teardown;
}

export function untilTestEnds(): Teardown {
  const teardown = new Teardown();
  onTestFinished(() => teardown.stop());
  return teardown;
}

export function scratchFolder(teardown: Teardown): string {
  const folder = mkdtempSync(join(tmpdir(), "scopeward-test-"));
  teardown.defer(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Two runs on one machine need a TEST_PORTS each. */
const FIRST_PORT = Number(process.env.TEST_PORTS ?? 10_000) + (Number(process.env.VITEST_POOL_ID ?? 0) % 10) * 1000;
let portsTried = 0;

/** Each worker has a range of its own, so no other takes the port before it is used. */
export async function reservePort(): Promise<number> {
  for (;;) {
    const port = FIRST_PORT + (portsTried++ % 1000);
    if (await isFree(port)) return port;
  }
}

export async function query(url: string, text: string, values?: unknown[]): Promise<pg.QueryResultRow[]> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** Resolves to the URL of a new database, which by default has no tables. */
export async function createDatabase(template = "template1"): Promise<string> {
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  await query(inject("postgresUrl"), `create database ${name} template ${template}`);
  return inject("postgresUrl").replace(/postgres$/, name);
}

/** Copying the schema is cheaper than running the migrations. */
export function createMigratedDatabase(): Promise<string> {
  return createDatabase("migrated");
}

/** Every row of every table, as text, followed by the decoded binary values. */
export async function dumpDatabase(url: string): Promise<string> {
  const [row] = await query(url, "select schema_to_xml('public', true, false, '')::text as dump");
  const binary = [...row.dump.matchAll(/>([\w+/=\s]{16,})</g)].map(([, value]) => Buffer.from(value, "base64"));
  return [row.dump, ...binary].join("\n");
}
