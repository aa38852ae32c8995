import { randomInt } from "node:crypto";
import { createServer } from "node:net";
import { StartupError } from "@scopeward/core";

export const LOOPBACK = "127.0.0.1";

/** Below the ephemeral port range, so that an outgoing connection cannot take a port before its owner binds it. */
const RANGE = [20_000, 32_000] as const;
const handedOut = new Set<number>();

export function isFree(port: number, host = LOOPBACK): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createServer().once("error", () => resolve(false));
    probe.listen(port, host, () => probe.close(() => resolve(true)));
  });
}

export async function freePort(preferred?: number): Promise<number> {
  for (let attempt = 0; attempt < 100; attempt++) {
    const port = attempt === 0 && preferred ? preferred : randomInt(...RANGE);
    if (handedOut.has(port) || !(await isFree(port))) continue;
    handedOut.add(port);
    return port;
  }
  throw new StartupError(`No port between ${RANGE.join(" and ")} is free on ${LOOPBACK}.`);
}
