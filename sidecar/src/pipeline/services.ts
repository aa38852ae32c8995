import type { Logger, Tracing } from "@scopeward/core";
import type { Recorder } from "../audit/recorder.ts";
import type { Gate } from "../authn/authenticator.ts";
import type { Guards } from "../authz/authorizer.ts";
import type { Cancellations } from "../authz/cancellations.ts";
import type { Pins } from "../authz/pins/pins.ts";
import type { Accounts } from "../connected-accounts/accounts.ts";
import type { FeedState } from "../control-plane/state.ts";
import type { TokenRelay } from "../control-plane/token-relay.ts";
import type { BodyReader } from "../mcp/request/body.ts";
import type { Roster } from "../platform/active-list.ts";
import type { MemoryBudget } from "../platform/memory/budget.ts";
import type { Connections } from "../platform/memory/connections.ts";
import type { Metrics } from "../platform/metrics.ts";
import type { RefusalLog } from "../platform/refusal-log.ts";
import type { KnownApps } from "../response/apps/known-apps.ts";
import type { LegacyStream } from "../response/legacy-stream.ts";
import type { Keeper } from "../sessions/session-registry.ts";
import type { Upstream } from "../upstream/local-http.ts";
import type { Peers } from "../upstream/peers.ts";
import type { Exchange } from "./pipeline.ts";

/** What all exchanges share. */
export interface Checkpoint {
  state: FeedState;
  gate: Gate;
  guards: Guards;
  cancellations: Cancellations;
  apps: KnownApps;
  pins: Pins;
  accounts: Accounts;
  keeper: Keeper;
  upstream: Upstream;
  peers: Peers;
  bodies: BodyReader;
  budget: MemoryBudget;
  connections: Connections;
  tokenRelay: TokenRelay;
  /** The exchanges that are held or have been forwarded, and have not ended. */
  open: Roster<Exchange>;
  /** The streams of HTTP+SSE, by the sealed endpoint that each has given out. */
  legacyStreams: Map<string, LegacyStream>;
  recorder: Recorder;
  tracing: Tracing | undefined;
  metrics: Metrics;
  log: Logger;
  refusalLog: RefusalLog;
}
