import { join } from "node:path";
import { expect } from "vitest";
import { run } from "../../harness/process.ts";

export const CONNECTIONS = 32;

export interface Load {
  type: string;
  /** `"NEW_ID"` in it is replaced by an id that no other request has. */
  body: string;
  /** Values of `Authorization`, used in turns. */
  credentials: string[];
  /** The session of each credential, under revision 2025-11-25. */
  sessions?: string[];
  /** Every reply must hold this. A refusal can have the status 200. */
  expected: string;
}

/** As fast as replies come, or at about `rate` requests a second. */
export async function wrk(url: string, load: Load, seconds: number, rate?: number) {
  const script = join(import.meta.dirname, "wrk.lua");
  const env = {
    TYPE: load.type,
    BODY: load.body,
    CREDENTIALS: load.credentials.join("\n"),
    SESSIONS: load.sessions?.join("\n"),
    FIRST_ID: String(Date.now() * 1000),
    EXPECTED: load.expected,
    PAUSE_MS: rate && `${(CONNECTIONS * 1000) / rate}`,
  };
  const { stdout, stderr } = await run("wrk", ["-t1", `-c${CONNECTIONS}`, `-d${seconds}s`, "-s", script, url], { env });
  const result = JSON.parse(/^\{.*/m.exec(stdout)?.[0] ?? "{}");
  expect(result, stdout + stderr).toMatchObject({ failed: 0 });
  return result as { requests: number; seconds: number; p50Ms: number; p99Ms: number };
}
