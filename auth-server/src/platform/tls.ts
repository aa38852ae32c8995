import { readFile } from "node:fs/promises";
import type { RequestListener } from "node:http";
import { createServer, type Server } from "node:https";
import { join } from "node:path";
import { FailureLogger, type Logger, messageOf, repeat, type Service, StartupError } from "@scopeward/core";

const RELOAD_MS = 10_000;

export interface TlsServer extends Service {
  create(handler: RequestListener): Server;
}

/** Serves `tls.crt` and `tls.key` from a folder, and follows them as the kubelet renews a mounted Secret. */
export async function tlsFromFolder(variable: string, folder: string, log: Logger): Promise<TlsServer> {
  const read = async (): Promise<{ cert: string; key: string }> => ({
    cert: await readFile(join(folder, "tls.crt"), "utf8"),
    key: await readFile(join(folder, "tls.key"), "utf8"),
  });
  let current: { cert: string; key: string };
  let server: Server;
  try {
    current = await read();
    server = createServer(current);
  } catch (error) {
    throw new StartupError(`${variable} has no usable certificate: ${messageOf(error)}`);
  }
  const failures = new FailureLogger(log, `Reloading ${variable}`);
  const reloading = repeat(async () => {
    try {
      const next = await read();
      if (next.cert !== current.cert) server.setSecureContext(next);
      current = next;
      failures.recovered();
    } catch (error) {
      failures.failed(error);
    }
    return RELOAD_MS;
  });
  return { create: (handler) => server.on("request", handler), stop: reloading.stop };
}
