import type { InternalResponse } from "../../platform/http-client/internal-request.ts";
import { readableResponse } from "../../platform/http-client/readable-response.ts";
import type { ResponseHandler, UpstreamCall } from "../../platform/http-client/transfer.ts";
import { Refusal } from "../../platform/refusal.ts";
import { Decompressor, type Memory } from "./decompressor.ts";
import { FormatSniffer } from "./format-sniffer.ts";

/** The sidecar's own requests are few, and belong to no subject. */
const UNCOUNTED: Memory = { take: () => undefined };

/** Calls `send`, and passes its response to `handler` decompressed and with a correct Content-Type. */
export function normalized(
  handler: ResponseHandler,
  memory: Memory,
  send: (handler: ResponseHandler) => UpstreamCall,
): UpstreamCall {
  const sniffer = new FormatSniffer(handler);
  const decompressor = new Decompressor(sniffer, memory);
  sniffer.source = decompressor;
  decompressor.source = send(decompressor);
  return sniffer;
}

/** The same, for the response to one of the sidecar's own requests. Its reader must limit the size of the body. */
export function normalizeResponse(response: InternalResponse): Promise<InternalResponse> {
  return readableResponse((handler) =>
    normalized(withPlainErrors(handler), UNCOUNTED, (first) => replay(response, first)),
  );
}

function withPlainErrors(handler: ResponseHandler): ResponseHandler {
  return {
    ...handler,
    onError: (error) => handler.onError(error instanceof Refusal ? new Error(error.message) : error),
  };
}

function replay({ statusCode, headers, body }: InternalResponse, handler: ResponseHandler): UpstreamCall {
  handler.onHead(statusCode, headers);
  body
    .on("data", (bytes: Buffer) => handler.onBody(bytes))
    .on("end", () => handler.onEnd())
    .on("error", (error) => handler.onError(error));
  return { abort: () => body.destroy(), pause: () => body.pause(), resume: () => body.resume() };
}
