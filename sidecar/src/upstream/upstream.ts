import type { Service } from "@scopeward/core";
import type { CachedToken } from "../authn/authenticator.ts";
import type { Permit } from "../authz/authorizer.ts";
import type { FindToolSource } from "../authz/pins/tool-source.ts";
import type { ProtectedResource } from "../control-plane/protected-server.ts";
import type { InternalRequest, InternalResponse } from "../platform/http-client/internal-request.ts";
import type { ResponseHandler, UpstreamCall } from "../platform/http-client/transfer.ts";

/** The body is `permit.call.body`. The transport sets `Host` and the path. */
export interface UpstreamRequest {
  readonly permit: Permit;
  readonly token: CachedToken;
  /** The server's own id of the session. It is in `headers` too. */
  readonly sessionId: string | undefined;
  readonly method: string;
  /** With its question mark, or empty. */
  readonly query: string;
  /** Names and values, alternating. */
  readonly headers: readonly string[];
  /** For HTTP+SSE, the path and query that the server named for the session's messages. */
  readonly endpoint?: string;
}

/** A transport to the MCP server. It is shaped like HTTP, so that the code in `response/` serves every transport. */
export interface Upstream extends Service {
  /** Returns at once, and calls the handler later. It never resends a request that the server may have acted on. */
  send(request: UpstreamRequest, handler: ResponseHandler): UpstreamCall;
  /** For the sidecar's own requests. */
  fetch(resource: ProtectedResource, request: InternalRequest): Promise<InternalResponse>;
  /** For a transport in which callers may reach different instances of the server. */
  toolSourceOf?: FindToolSource;
  /** For a transport that keeps something for a caller between requests. It is called at each change in the feed. */
  recheck?(): void;
}
