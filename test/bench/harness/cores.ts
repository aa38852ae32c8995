import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import type { Teardown } from "@scopeward/core";
import type { Process } from "../../harness/process.ts";

const ALL = `0-${availableParallelism() - 1}`;

const pin = (pid: number | undefined, cores: string) => execFileSync("taskset", ["-a", "-p", "-c", cores, `${pid}`]);

/** Moves this process, and all that it starts from now on, to the second core. */
export function clearFirstCore(teardown: Teardown): void {
  if (!readFileSync("/proc/self/status", "utf8").includes(`Cpus_allowed_list:\t${ALL}\n`))
    throw new Error("This benchmark needs two cores or more, and all of the machine's.");
  pin(process.pid, "1");
  teardown.defer(() => pin(process.pid, ALL));
}

export function giveFirstCoreTo<T extends Process>(subject: T): T {
  pin(subject.child.pid, "0");
  return subject;
}

/** They then run only while the load and the upstream do not, so that their work is not taken for a proxy's latency. */
export function makeGiveWay(...pids: number[]): void {
  for (const pid of pids) execFileSync("chrt", ["--all-tasks", "--idle", "--pid", "0", `${pid}`]);
}
