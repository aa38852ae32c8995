import { Readable } from "node:stream";
import type { InternalResponse } from "./internal-request.ts";
import type { ResponseHandler, UpstreamCall } from "./transfer.ts";

/** Resolves when the headers arrive. The body applies backpressure, and destroying it closes the connection. */
export function readableResponse(
  send: (handler: ResponseHandler) => UpstreamCall,
  signal?: AbortSignal,
): Promise<InternalResponse> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const source = send({
      onHead: (statusCode, headers) => queueMicrotask(() => resolve({ statusCode, headers, body })),
      onBody: (bytes) => bytes.length === 0 || body.push(bytes) || source.pause(),
      onEnd: () => body.push(null),
      onError: (error) => body.destroy(error as Error),
    });
    const body = new Readable({
      signal,
      read: () => source.resume(),
      destroy: (error, done) => {
        source.abort();
        done(error);
      },
    }).on("error", reject);
  });
}
