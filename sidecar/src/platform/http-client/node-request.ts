import type { ClientRequest, IncomingHttpHeaders } from "node:http";
import type { Readable } from "node:stream";

export interface Reply {
  statusCode: number;
  headers: IncomingHttpHeaders;
  body: Readable;
}

export interface Patience {
  /** To connect, and write the request. */
  sendMs: number;
  /** The longest silence from then on, until the head and within the body. Zero is for ever. */
  headMs: number;
  bodyMs: number;
}

/** Finishes one of the sidecar's requests to the auth server, which are few and are left to Node's client. */
export function ask(request: ClientRequest, body?: string | Buffer, patience?: Patience): Promise<Reply> {
  return new Promise((resolve, reject) => {
    let current: ClientRequest | Readable = request;
    const giveUp = (): unknown => current.destroy(new Error("it did not answer in time"));
    // A socket's own timer lets a TLS handshake take twice as long.
    const sending = patience && setTimeout(giveUp, patience.sendMs);
    request
      .on("error", reject)
      .on("timeout", giveUp)
      .once("close", () => clearTimeout(sending));
    request.once("finish", () => {
      clearTimeout(sending);
      if (patience && current === request) request.setTimeout(patience.headMs);
    });
    request.once("response", (response) => {
      clearTimeout(sending);
      // Whoever reads it still hears of its failure.
      current = response.on("error", () => undefined);
      if (patience) request.setTimeout(patience.bodyMs);
      resolve({ statusCode: response.statusCode ?? 0, headers: response.headers, body: response });
    });
    request.end(body);
  });
}

export async function textOf({ body }: Reply): Promise<string> {
  return Buffer.concat(await body.toArray()).toString();
}
