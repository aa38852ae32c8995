import { existsSync, readFileSync } from "node:fs";

const STATUS = "/proc/self/status";

/** The peak resident memory of this process. On Linux `maxRSS` starts at the size of the parent, which would count the test runner. */
export function peakRssBytes(): number {
  const kib = existsSync(STATUS) ? /^VmHWM:\s*(\d+)/m.exec(readFileSync(STATUS, "utf8"))?.[1] : undefined;
  return Number(kib ?? process.resourceUsage().maxRSS) * 1024;
}
