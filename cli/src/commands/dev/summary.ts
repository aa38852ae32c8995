import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { NamespacedName } from "@scopeward/crds";
import { CommandFailed } from "../../output/exit.ts";

export interface ServerSummary extends NamespacedName {
  url: string;
  metricsUrl?: string;
  pid?: number;
}

export interface ClientSummary extends NamespacedName {
  clientId: string;
  clientSecret?: string;
  /** In place of the token that Kubernetes would project. */
  tokenFile?: string;
}

/** What `scopeward dev --json` prints, and what it writes to the summary file for other commands. */
export interface DevSummary {
  issuer: string;
  adminKey: string;
  metricsUrl: string;
  servers: ServerSummary[];
  clients: ClientSummary[];
}

export const SUMMARY_FILE = "running.json";

/** Reads the summary of the `scopeward dev` that is running with this state folder. */
export function readSummary(state: string): Promise<DevSummary> {
  return readFile(join(state, SUMMARY_FILE), "utf8").then(JSON.parse, () => {
    throw new CommandFailed(
      `No scopeward dev is running with the state folder ${state}. Start one, or give its --state.`,
    );
  });
}
