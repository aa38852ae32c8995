import type { ServerResponse } from "node:http";
import type { ToolCall } from "@scopeward/core";
import type { AuthContext, CachedToken } from "../authn/authenticator.ts";
import type { RequestedRoute } from "../authn/request-info.ts";
import type { HeldCall } from "../authz/held-call.ts";
import type { ProtectedResource } from "../control-plane/protected-server.ts";
import type { Call, ReplyTo } from "../mcp/request/call.ts";
import type { IncomingRequest } from "../mcp/request/incoming-request.ts";
import type { RequestMemory } from "../platform/memory/request-memory.ts";
import type { ResponseContext } from "../response/context.ts";
import type { LegacyStream } from "../response/legacy-stream.ts";
import type { ResolvedCall } from "../sessions/resolve-handles.ts";
import type { RequestSpan } from "./span.ts";

// What the steps of pipeline.ts return. Each result extends the one before, and none is ever changed.

export interface Received {
  readonly request: IncomingRequest;
  readonly response: ServerResponse;
  readonly requestId: string;
  /** On the clock of `performance.now`. */
  readonly receivedAt: number;
  readonly span: RequestSpan | undefined;
}

export interface Routed extends Received {
  readonly resource: ProtectedResource;
  readonly query: string;
}

/** A request for one of `spec.routes`. It takes the steps of http-routes/serve.ts. */
export interface RoutedToHttp extends Routed {
  readonly route: RequestedRoute;
}

/** The token's signature, audience and DPoP proof are verified. Whether it is still valid is a separate check. */
export interface Authenticated extends Routed {
  readonly token: CachedToken;
}

/** Enough is known of the body to address a JSON-RPC error to it. */
export interface WithReplyTo extends Authenticated {
  readonly memory: RequestMemory;
  readonly replyTo: ReplyTo;
}

export interface Parsed extends WithReplyTo {
  readonly call: Call;
  readonly toolCalls: readonly ToolCall[];
}

export interface Revalidated extends Parsed {
  readonly auth: AuthContext;
  /** For HTTP+SSE, the stream that this request opens, or on which its answer comes. */
  readonly legacyStream: LegacyStream | undefined;
}

export interface Resolved extends Revalidated {
  readonly resolved: ResolvedCall;
}

/** This replica decides the call. */
export interface Accepted extends Resolved {
  readonly heldCall: HeldCall;
}

export interface Authorizable extends Accepted {
  /** The call as the server is to receive it. */
  readonly outgoing: Call;
  /** The linked account that the call's arguments chose. */
  readonly account: string | undefined;
}

export interface Prepared extends Accepted {
  readonly context: ResponseContext;
}

/** The result of whichever step ran last. A refusal is recorded and answered with what it holds. */
export type LatestResult = Received & Partial<Accepted & RoutedToHttp>;
