import type { IncomingMessage } from "node:http";
import type { HttpRoute, ToolCall } from "@scopeward/core";
import type { ProtectedResource } from "../control-plane/protected-server.ts";
import type { Call } from "../mcp/request/call.ts";
import type { CachedToken } from "./authenticator.ts";

/** One of `spec.routes`, with the path that was requested below it. */
export interface RequestedRoute extends HttpRoute {
  readonly path: string;
}

/** What is known of a request, for its audit events. A request that is refused early has only the first two fields. */
export interface RequestInfo {
  readonly request: IncomingMessage;
  readonly requestId: string;
  readonly resource?: ProtectedResource;
  readonly route?: RequestedRoute;
  readonly token?: CachedToken;
  readonly call?: Call;
  /** Absent again once the call is forwarded, so that its arguments can be freed. */
  readonly toolCalls?: readonly ToolCall[];
}
