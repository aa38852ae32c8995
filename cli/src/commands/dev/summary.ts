import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { CommandFailed } from "../../output/exit.ts";
import type { DevSummary } from "./command.ts";

export const SUMMARY_FILE = "running.json";

/** What the `scopeward dev` that has this state folder is running. */
export function readSummary(state: string): Promise<DevSummary> {
  return readFile(join(state, SUMMARY_FILE), "utf8").then(JSON.parse, () => {
    throw new CommandFailed(
      `No scopeward dev is running with the state folder ${state}. Start one, or give its --state.`,
    );
  });
}
