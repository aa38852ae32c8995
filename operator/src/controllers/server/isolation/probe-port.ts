import { get } from "node:http";
import { SIDECAR_DETECTION } from "@scopeward/core";

/** Anything that accepts the connection and is not a sidecar counts as the server, even if it sends no response. */
export type Responder = "server" | "sidecar" | "nobody";

const TIMEOUT_MS = 2000;

export function probePort(host: string, port: number, signal: AbortSignal): Promise<Responder> {
  return new Promise((resolve) => {
    let responder: Responder = "nobody";
    const request = get({
      host,
      port,
      path: SIDECAR_DETECTION.path,
      agent: false,
      signal: AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]),
    });
    request.on("socket", (socket) =>
      socket.once("connect", () => {
        responder = "server";
      }),
    );
    request.on("response", (response) => {
      if (response.headers[SIDECAR_DETECTION.header]) responder = "sidecar";
      request.destroy();
    });
    request.on("error", () => undefined).on("close", () => resolve(responder));
  });
}
