import type { IncomingHttpHeaders } from "node:http";
import { headOf, type OutgoingRequest } from "./request.ts";

/** Gets exactly one `onEnd` or `onError`, and no calls after an abort. No method may throw. */
export interface ResponseHandler {
  onHead(status: number, headers: IncomingHttpHeaders): void;
  onBody(bytes: Buffer): void;
  onEnd(): void;
  onError(error: unknown): void;
}

/** The connection, for as long as it carries this transfer. */
export interface TransferConnection {
  pause(): void;
  resume(): void;
  close(): void;
}

/** Controls a request that is in progress. */
export interface UpstreamCall {
  /** Stops reading the response. What has been read already may still be passed on. */
  pause(): void;
  resume(): void;
  /** The handler is not called again. */
  abort(): void;
}

/** One request and its response. */
export class Transfer implements UpstreamCall {
  /** Unset once the transfer has ended. */
  handler: ResponseHandler | undefined;
  connection: TransferConnection | undefined;
  /** Unset once it is written. */
  request: { head: string; body: Buffer | null } | undefined;

  /** Throws for a request that cannot be serialized. */
  constructor(request: OutgoingRequest, handler: ResponseHandler) {
    this.request = { head: headOf(request), body: request.body };
    this.handler = handler;
  }

  pause(): void {
    this.connection?.pause();
  }

  resume(): void {
    this.connection?.resume();
  }

  /** If the request has not been written yet, it never will be. */
  abort(): void {
    const { connection } = this;
    this.end();
    connection?.close();
  }

  /** Returns the handler to notify, unless the transfer had already ended. */
  end(): ResponseHandler | undefined {
    const { handler } = this;
    this.handler = this.connection = this.request = undefined;
    return handler;
  }
}
