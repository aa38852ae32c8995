import { createServer, type Server } from "node:http";
import { IncomingRequest } from "../mcp/request/incoming-request.ts";
import { handleRequest } from "../pipeline/pipeline.ts";
import type { Services } from "../pipeline/services.ts";

const OPTIONS = {
  IncomingMessage: IncomingRequest,
  // Longer than an ingress's idle timeout of 60 s, so that it never sends on a connection that the sidecar is closing.
  keepAliveTimeout: 75_000,
  connectionsCheckingInterval: 1000,
  // Enough for a token with all of a server's 256 scopes.
  maxHeaderSize: 96 * 1024,
};

/** The HTTP server for MCP requests. It is not listening yet. */
export function createHttpServer(services: Services, sendTimeoutMs: number): Server {
  const { connections } = services;
  const headersTimeout = Math.ceil(sendTimeoutMs);
  const options = { ...OPTIONS, headersTimeout, requestTimeout: 4 * headersTimeout };
  const server = createServer(options, (request, response) => {
    if (connections.accepts(response)) handleRequest(services, request, response);
  });
  return server.on("connection", (socket) => connections.add(socket));
}
