import type { IncomingHttpHeaders } from "node:http";
import { headOf, type Outgoing } from "./request.ts";

/** It hears of one end or one error, and of nothing once it has aborted. None of these may throw. */
export interface ResponseHandler {
  onHead(status: number, headers: IncomingHttpHeaders): void;
  onBody(bytes: Buffer): void;
  onEnd(): void;
  onError(error: unknown): void;
}

/** The connection, for as long as it carries this transfer. */
export interface Line {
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

/** One request and its reply. */
export class Transfer implements UpstreamCall {
  /** Until it is over. */
  handler: ResponseHandler | undefined;
  line: Line | undefined;
  /** Until it is written. */
  request: { head: string; body: Buffer | null } | undefined;

  /** It throws for a request that cannot be written. */
  constructor(request: Outgoing, handler: ResponseHandler) {
    this.request = { head: headOf(request), body: request.body };
    this.handler = handler;
  }

  pause(): void {
    this.line?.pause();
  }

  resume(): void {
    this.line?.resume();
  }

  /** A request that has not been written never is. */
  abort(): void {
    const { line } = this;
    this.end();
    line?.close();
  }

  /** Returns who is to be told, unless it was over already. */
  end(): ResponseHandler | undefined {
    const { handler } = this;
    this.handler = this.line = this.request = undefined;
    return handler;
  }
}
