import type { Logger, Tracing } from "@scopeward/core";
import type { Gate } from "./access/gate.ts";
import type { Accounts } from "./accounts/accounts.ts";
import type { KnownApps } from "./apps/known-apps.ts";
import type { Recorder } from "./audit/recorder.ts";
import type { RefusalLog } from "./audit/refusal-log.ts";
import type { Exchange } from "./exchange.ts";
import type { FeedState } from "./feed/state.ts";
import type { TokenRelay } from "./feed/token-relay.ts";
import type { Cancellations } from "./guards/cancellations.ts";
import type { Guards } from "./guards/guards.ts";
import type { Keeper } from "./handles/keeper.ts";
import type { LegacyStream } from "./legacy-stream.ts";
import type { MemoryBudget } from "./memory/budget.ts";
import type { Connections } from "./memory/connections.ts";
import type { Metrics } from "./metrics.ts";
import type { Pins } from "./pins/pins.ts";
import type { BodyReader } from "./request/body.ts";
import type { Roster } from "./request/roster.ts";
import type { Peers } from "./upstream/peers.ts";
import type { Upstream } from "./upstream/upstream.ts";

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
