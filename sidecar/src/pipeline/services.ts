import type { Logger, Tracing } from "@scopeward/core";
import type { AuditRecorder } from "../audit/recorder.ts";
import type { Authenticator } from "../authn/authenticator.ts";
import type { Authorizer } from "../authz/authorizer.ts";
import type { Cancellations } from "../authz/cancellations.ts";
import type { Pins } from "../authz/pins/pins.ts";
import type { Accounts } from "../connected-accounts/accounts.ts";
import type { FeedState } from "../control-plane/state.ts";
import type { TokenRelay } from "../control-plane/token-relay.ts";
import type { BodyReader } from "../mcp/request/body.ts";
import type { ActiveList } from "../platform/active-list.ts";
import type { MemoryBudget } from "../platform/memory/budget.ts";
import type { Connections } from "../platform/memory/connections.ts";
import type { Metrics } from "../platform/metrics.ts";
import type { Refusal } from "../platform/refusal.ts";
import type { RefusalLog } from "../platform/refusal-log.ts";
import type { KnownApps } from "../response/apps/known-apps.ts";
import type { LegacyStream } from "../response/legacy-stream.ts";
import type { SessionRegistry } from "../sessions/session-registry.ts";
import type { Peers } from "../upstream/peers.ts";
import type { Upstream } from "../upstream/upstream.ts";
import type { RouteForwarder } from "./http-routes/forwarder.ts";

/** A request that is held or forwarded, and has not ended. */
export interface OpenRequest {
  /** Whether ending it loses no work: it is a stream with no end of its own, or it has not been forwarded. */
  readonly canEndWithoutLoss: boolean;
  /** Ends it if its token, scopes or linked account no longer allow it. */
  recheck(): void;
  /** Writes an SSE comment to a stream that has been silent for so long. */
  keepAlive(silenceMs: number): void;
  fail(refusal: Refusal): void;
}

/** What all requests share. Each step picks the few that it uses. */
export interface Services {
  state: FeedState;
  authenticator: Authenticator;
  authorizer: Authorizer;
  cancellations: Cancellations;
  apps: KnownApps;
  pins: Pins;
  accounts: Accounts;
  sessions: SessionRegistry;
  upstream: Upstream;
  routeForwarder: RouteForwarder;
  peers: Peers;
  bodies: BodyReader;
  budget: MemoryBudget;
  connections: Connections;
  tokenRelay: TokenRelay;
  openRequests: ActiveList<OpenRequest>;
  /** The open HTTP+SSE streams, by the sealed endpoint that each gave to its client. */
  legacyStreams: Map<string, LegacyStream>;
  recorder: AuditRecorder;
  tracing: Tracing | undefined;
  metrics: Metrics;
  log: Logger;
  refusalLog: RefusalLog;
}
