import { readdir, readFile } from "node:fs/promises";

/** An environment variable with a random value, which a process's descendants inherit. */
export const PROCESS_MARKER = "SCOPEWARD_PROCESS_ID";

/** A descendant may fork while it is being killed. */
const MAX_ROUNDS = 10;

export function signalGroup(leader: number | undefined, signal: NodeJS.Signals): void {
  if (leader !== undefined) signalIfRunning(-leader, signal);
}

/** Kills the descendants that have left their process group. It finds none on a system without /proc, such as macOS. */
export async function killMarked(marker: string): Promise<void> {
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const pids = await findMarked(`${PROCESS_MARKER}=${marker}\0`);
    if (pids.length === 0) return;
    for (const pid of pids) signalIfRunning(pid, "SIGKILL");
  }
}

async function findMarked(entry: string): Promise<number[]> {
  const names = await readdir("/proc").catch(() => []);
  const pids = names.filter((name) => /^\d+$/.test(name)).map(Number);
  const environments = await Promise.all(pids.map((pid) => readFile(`/proc/${pid}/environ`).catch(() => undefined)));
  return pids.filter((_pid, index) => environments[index]?.includes(entry));
}

function signalIfRunning(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has already ended.
  }
}
