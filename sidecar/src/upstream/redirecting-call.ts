import type { IncomingHttpHeaders } from "node:http";
import type { ResponseHandler, UpstreamCall } from "../platform/http-client/transfer.ts";

export interface Redirectable {
  send(path: string, handler: ResponseHandler): UpstreamCall;
  /** The path to send the request to again, if this response is a redirect that is safe to follow. */
  redirectOf(status: number, location: unknown): string | undefined;
}

/** A request that follows at most one redirect. Its handler sees only the last response. */
export class RedirectingCall implements UpstreamCall, ResponseHandler {
  readonly #handler: ResponseHandler;
  #call: UpstreamCall;
  /** Dropped when the response begins: it holds the request's body, and a response can last for hours. */
  #request: Redirectable | undefined;

  constructor(request: Redirectable, path: string, handler: ResponseHandler) {
    this.#handler = handler;
    this.#request = request;
    this.#call = request.send(path, this);
  }

  pause(): void {
    this.#call.pause();
  }

  resume(): void {
    this.#call.resume();
  }

  abort(): void {
    this.#request = undefined;
    this.#call.abort();
  }

  onHead(status: number, headers: IncomingHttpHeaders): void {
    const request = this.#request;
    this.#request = undefined;
    const path = request?.redirectOf(status, headers.location);
    if (request && path !== undefined) this.#resend(request, path);
    else this.#handler.onHead(status, headers);
  }

  onBody(bytes: Buffer): void {
    this.#handler.onBody(bytes);
  }

  onEnd(): void {
    this.#handler.onEnd();
  }

  onError(error: unknown): void {
    this.#handler.onError(error);
  }

  #resend(request: Redirectable, path: string): void {
    this.#call.abort();
    try {
      this.#call = request.send(path, this.#handler);
    } catch (error) {
      this.#handler.onError(error);
    }
  }
}
