import { basename, join, resolve } from "node:path";

/**
 * BASELINE lists other checkouts that `make setup` has built, separated by commas. Their sidecars are measured in turns
 * with this one's. Each entry is a name for the report, and the checkout's command.
 */
export const BASELINES = (process.env.BASELINE?.split(",") ?? [])
  .filter(Boolean)
  .map((folder) => [`Sidecar of ${basename(folder)}`, join(resolve(folder), "bin/scopeward")] as const);
