import { get } from "node:http";
import { WHO_ANSWERS } from "@scopeward/core";

/** Whatever takes the connection and is not a sidecar counts as the server, even if it then says nothing. */
export type Answerer = "server" | "sidecar" | "nobody";

const TIMEOUT_MS = 2000;

export function whoAnswers(host: string, port: number, signal: AbortSignal): Promise<Answerer> {
  return new Promise((resolve) => {
    let answerer: Answerer = "nobody";
    const request = get({
      host,
      port,
      path: WHO_ANSWERS.path,
      agent: false,
      signal: AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]),
    });
    request.on("socket", (socket) =>
      socket.once("connect", () => {
        answerer = "server";
      }),
    );
    request.on("response", (response) => {
      if (response.headers[WHO_ANSWERS.header]) answerer = "sidecar";
      request.destroy();
    });
    request.on("error", () => undefined).on("close", () => resolve(answerer));
  });
}
