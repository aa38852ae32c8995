import type { ClientRequest, IncomingHttpHeaders } from "node:http";
import type { Readable } from "node:stream";

export interface Reply {
  statusCode: number;
  headers: IncomingHttpHeaders;
  body: Readable;
}

/** How long the other side may be silent at each stage. Zero is for ever. */
export interface Patience {
  /** From the end of the request. */
  headMs: number;
  bodyMs: number;
}

/** Finishes one of the sidecar's own requests, which are few and are left to Node's client. */
export function ask(request: ClientRequest, body?: string | Buffer, patience?: Patience): Promise<Reply> {
  return new Promise((resolve, reject) => {
    let current: ClientRequest | Readable = request;
    request.on("error", reject).on("timeout", () => current.destroy(new Error("it did not answer in time")));
    if (patience) request.once("finish", () => current === request && request.setTimeout(patience.headMs));
    request.once("response", (response) => {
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
