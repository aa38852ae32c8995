import {
  createServer,
  type IncomingHttpHeaders,
  type RequestListener,
  type Server,
  type ServerResponse,
} from "node:http";
import { createServer as createTlsServer, type ServerOptions } from "node:https";
import { buffer } from "node:stream/consumers";
import { listen } from "@scopeward/core";

export interface RecordedRequest {
  method?: string;
  url?: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export type Responder = (response: ServerResponse, request: RecordedRequest) => unknown;

const acknowledge: Responder = (response, { body }) => {
  const { id = null } = body.length > 0 ? JSON.parse(body.toString()) : {};
  response
    .writeHead(200, { "content-type": "application/json" })
    .end(JSON.stringify({ jsonrpc: "2.0", id, result: { reached: true } }));
};

/** A server that records all that reaches it, and answers as a test tells it to. */
export class RecordingUpstream {
  port = 0;
  seen: RecordedRequest[] = [];
  respond = acknowledge;
  server!: Server;
  readonly #record: RequestListener = async (request, response) => {
    const seen = {
      method: request.method,
      url: request.url,
      headers: request.headers,
      body: Buffer.alloc(0) as Buffer,
    };
    this.seen.push(seen);
    seen.body = await buffer(request).catch(() => seen.body);
    this.respond(response, seen);
  };

  static async start(tls?: ServerOptions): Promise<RecordingUpstream> {
    const upstream = new RecordingUpstream();
    upstream.server = tls ? createTlsServer(tls, upstream.#record) : createServer(upstream.#record);
    upstream.port = await listen(upstream.server, { host: "127.0.0.1", port: 0 }, "a test");
    return upstream;
  }

  reset(): void {
    this.seen = [];
    this.respond = acknowledge;
  }

  replyWith(headers: object, body: string | Buffer, status = 200): void {
    this.respond = (response) => response.writeHead(status, { ...headers }).end(body);
  }

  /** Resolves to the next request's response, which the test then writes itself. */
  next(): Promise<ServerResponse> {
    return new Promise((resolve) => {
      this.respond = (response) => {
        this.respond = acknowledge;
        resolve(response);
      };
    });
  }

  async stop(): Promise<void> {
    this.server.close().closeAllConnections();
  }
}
