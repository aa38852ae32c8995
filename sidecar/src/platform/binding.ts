import { readFile } from "node:fs/promises";
import type { UpstreamBinding } from "@scopeward/core";

/** A listening socket's line in /proc/net/tcp and tcp6: its address and port in hexadecimal, and the state 0A. */
const LISTENER = /^ *\d+: ([0-9A-F]+):([0-9A-F]{4}) \S+ 0A /gm;
/** 127.0.0.0/8, the same mapped to IPv6, and ::1. Each 32-bit word is written with its last byte first. */
const LOOPBACK = /^((0{16}FFFF0000)?[0-9A-F]{6}7F|0{24}01000000)$/;

export function bindingIn(socketTables: string, port: number): UpstreamBinding {
  const addresses = [...socketTables.matchAll(LISTENER)].filter(([, , hex = ""]) => Number.parseInt(hex, 16) === port);
  if (addresses.length === 0) return "none";
  return addresses.every(([, address = ""]) => LOOPBACK.test(address)) ? "loopback" : "network";
}

/** Whether the port is bound to loopback or to the network in this pod. Undefined if /proc cannot be read. */
export async function findBinding(port: number): Promise<UpstreamBinding | undefined> {
  try {
    const ipv4 = await readFile("/proc/net/tcp", "latin1");
    const ipv6 = await readFile("/proc/net/tcp6", "latin1").catch((error) =>
      error.code === "ENOENT" ? "" : Promise.reject(error),
    );
    return bindingIn(ipv4 + ipv6, port);
  } catch {
    return undefined;
  }
}
