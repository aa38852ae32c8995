import type { InternalResponse } from "../../platform/http-client/internal-request.ts";
import { readableReply } from "../../platform/http-client/readable-response.ts";
import type { ResponseHandler, UpstreamCall } from "../../platform/http-client/transfer.ts";
import { Refusal } from "../../platform/refusal.ts";
import { Decompressor, type Memory } from "./decompressor.ts";
import { FormatSniffer } from "./format-sniffer.ts";

/** The sidecar's own requests are few, and belong to no subject. */
const UNCOUNTED: Memory = { take: () => undefined };

/** Gives `handler` the reply to what `send` sends, decompressed and with a Content-Type that is true. */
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

/** The same, for the reply to a request of our own. Its reader must bound the size of the body. */
export function normalizeReply(reply: InternalResponse): Promise<InternalResponse> {
  return readableReply((handler) => normalized(withPlainErrors(handler), UNCOUNTED, (first) => replay(reply, first)));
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
