import type { ClientRequest } from "node:http";
import type { Readable } from "node:stream";

import type { InternalResponse } from "./internal-request.ts";

export interface Timeouts {
  /** To connect, and write the request. */
  sendMs: number;
  /** The idle timeouts while waiting for the headers, and within the body. Zero means no timeout. */
  headMs: number;
  bodyMs: number;
}

/** Sends a request to the auth server, with timeouts. These requests are few, so they use Node's HTTP client. */
export function finishRequest(
  request: ClientRequest,
  body?: string | Buffer,
  timeouts?: Timeouts,
): Promise<InternalResponse> {
  return new Promise((resolve, reject) => {
    let current: ClientRequest | Readable = request;
    const giveUp = (): unknown => current.destroy(new Error("it did not answer in time"));
    // A socket's own timer lets a TLS handshake take twice as long.
    const sending = timeouts && setTimeout(giveUp, timeouts.sendMs);
    request
      .on("error", reject)
      .on("timeout", giveUp)
      .once("close", () => clearTimeout(sending));
    request.once("finish", () => {
      clearTimeout(sending);
      if (timeouts && current === request) request.setTimeout(timeouts.headMs);
    });
    request.once("response", (response) => {
      clearTimeout(sending);
      // This only prevents an unhandled error. The body's reader still gets the error.
      current = response.on("error", () => undefined);
      if (timeouts) request.setTimeout(timeouts.bodyMs);
      resolve({ statusCode: response.statusCode ?? 0, headers: response.headers, body: response });
    });
    request.end(body);
  });
}

export async function textOf({ body }: InternalResponse): Promise<string> {
  return Buffer.concat(await body.toArray()).toString();
}
