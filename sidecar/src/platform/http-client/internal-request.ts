import type { IncomingHttpHeaders } from "node:http";
import type { Readable } from "node:stream";

/** A request that the sidecar makes to the MCP server on its own behalf, such as `tools/list` for pinned tools. */
export interface InternalRequest {
  method: "GET" | "POST" | "DELETE";
  /** For HTTP+SSE, the path and query that the server named for the session's messages. */
  endpoint?: string;
  headers: Record<string, string>;
  body?: string;
  signal: AbortSignal;
}

export interface InternalResponse {
  statusCode: number;
  headers: IncomingHttpHeaders;
  body: Readable;
}
