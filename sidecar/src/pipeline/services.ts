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
import type { RefusalLog } from "../platform/refusal-log.ts";
import type { KnownApps } from "../response/apps/known-apps.ts";
import type { LegacyStream } from "../response/legacy-stream.ts";
import type { SessionRegistry } from "../sessions/session-registry.ts";
import type { LocalHttpUpstream } from "../upstream/local-http.ts";
import type { Peers } from "../upstream/peers.ts";
import type { Exchange } from "./pipeline.ts";

/** What all exchanges share. */
export interface Services {
  state: FeedState;
  authenticator: Authenticator;
  authorizer: Authorizer;
  cancellations: Cancellations;
  apps: KnownApps;
  pins: Pins;
  accounts: Accounts;
  sessions: SessionRegistry;
  upstream: LocalHttpUpstream;
  peers: Peers;
  bodies: BodyReader;
  budget: MemoryBudget;
  connections: Connections;
  tokenRelay: TokenRelay;
  /** The exchanges that are held or have been forwarded, and have not ended. */
  inFlight: ActiveList<Exchange>;
  /** The streams of HTTP+SSE, by the sealed endpoint that each has given out. */
  legacyStreams: Map<string, LegacyStream>;
  recorder: AuditRecorder;
  tracing: Tracing | undefined;
  metrics: Metrics;
  log: Logger;
  refusalLog: RefusalLog;
}
