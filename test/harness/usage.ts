import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import type { Process } from "./process.ts";

const TICKS_A_SECOND = 100;

const read = ({ child }: Process, file: string) => readFileSync(`/proc/${child.pid}/${file}`, "utf8");

/** User and system CPU time of all its threads. */
export function cpuSecondsOf(process: Process): number {
  const [user, system] = read(process, "stat")
    .replace(/^.*\) /s, "")
    .split(" ")
    .slice(11, 13);
  return (Number(user) + Number(system)) / TICKS_A_SECOND;
}

/** Resident now, resident at the peak, or the part that no other process shares. In millions of bytes. */
export function memoryOf(process: Process, field: "VmRSS" | "VmHWM" | "RssAnon" = "VmRSS"): number {
  return (Number(new RegExp(`${field}:\\s*(\\d+)`).exec(read(process, "status"))?.[1]) * 1024) / 1e6;
}

export function socketsOf({ child }: Process): number {
  return readdirSync(`/proc/${child.pid}/fd`).filter((fd) => {
    try {
      return readlinkSync(`/proc/${child.pid}/fd/${fd}`).startsWith("socket:");
    } catch {
      return false;
    }
  }).length;
}

/** CPU time of its main thread. */
export function mainThreadCpuMsOf(process: Process): number {
  return Number.parseInt(read(process, `task/${process.child.pid}/schedstat`), 10) / 1e6;
}
