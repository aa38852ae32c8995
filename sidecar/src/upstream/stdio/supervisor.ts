import type { Service, StdioUpstream } from "@scopeward/core";
import type { Authenticator } from "../../authn/authenticator.ts";
import type { FeedState } from "../../control-plane/state.ts";
import { Refusal } from "../../platform/refusal.ts";
import type { ProcessStarter } from "./process/process-starter.ts";
import { callExpiryOf, processExpiryOf, type Revocations, sessionExpiryOf } from "./routing/expiry.ts";
import type { ProcessPool } from "./routing/process-pool.ts";
import type { Session } from "./routing/session.ts";
import type { SessionTable } from "./routing/session-table.ts";
import { stopped } from "./routing/stop-reasons.ts";

const CHECK_EVERY_MS = 250;
/**
 * A call that takes longer gets its event stream, which can be kept alive and resumed. A stateless call waits longer,
 * because its answer may still need an HTTP status of its own.
 */
const SLOW_CALL_MS = { inSession: 250, stateless: 10_000 };

export interface SupervisorDependencies {
  state: FeedState;
  authenticator: Authenticator;
  starter: ProcessStarter;
  sessions: SessionTable;
  pool: ProcessPool;
}

/** Ends the sessions and processes that are idle, hung, revoked or outdated, and keeps the spare process. */
export class Supervisor implements Service {
  readonly #dependencies: SupervisorDependencies;
  readonly #revocations: Revocations;
  readonly #timer = setInterval(() => this.check(), CHECK_EVERY_MS);
  /** The settings that a running process cannot follow if they change. */
  #fixedSettings: string | undefined;

  constructor(dependencies: SupervisorDependencies) {
    const { authenticator, state } = dependencies;
    this.#dependencies = dependencies;
    this.#revocations = {
      isTokenValid: (token) => !(authenticator.validateForSession(token) instanceof Refusal),
      isAccountUnlinked: (account) => state.revoked.has(account),
    };
  }

  /** Also call it at each change in the feed, so that a revocation applies at once. */
  check(): void {
    const { state, starter, sessions, pool } = this.#dependencies;
    const document = state.server instanceof Refusal ? undefined : state.server.document;
    const settings = document?.upstream.kind === "stdio" ? document.upstream : undefined;
    const fixedSettings =
      settings &&
      JSON.stringify([
        settings.processPer,
        settings.hidesRoots,
        settings.credentialVariable,
        document?.connector?.digest,
      ]);
    if (fixedSettings !== this.#fixedSettings) this.#endAll(stopped("reconfigured"));
    this.#fixedSettings = fixedSettings;
    if (!settings) return;

    for (const session of sessions) {
      const expiry = sessionExpiryOf(session, settings, this.#revocations);
      if (expiry) sessions.end(session, expiry);
      else checkCalls(session, settings);
    }
    for (const assigned of pool) {
      const expiry = processExpiryOf(assigned, settings, this.#revocations);
      if (expiry) assigned.process.stop(expiry);
    }
    pool.stopReplaced();

    starter.maxProcesses = settings.maxProcesses;
    // A process gets its credential when it starts, so a spare cannot serve a server with a connector.
    const wantsSpare = !settings.credentialVariable && (settings.processPer !== "Pod" || pool.size === 0);
    if (wantsSpare && pool.size < settings.maxProcesses) starter.keepSpare();
    else starter.stopSpare();
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    this.#endAll(stopped("shutting_down"));
  }

  #endAll(cause: Refusal): void {
    const { starter, sessions, pool } = this.#dependencies;
    for (const session of sessions) sessions.end(session, cause);
    for (const { process } of pool) process.stop(cause);
    starter.stopSpare();
  }
}

function checkCalls({ calls, isStateless }: Session, settings: StdioUpstream): void {
  const slowMs = isStateless ? SLOW_CALL_MS.stateless : SLOW_CALL_MS.inSession;
  for (const call of [...calls]) {
    const expiry = callExpiryOf(call, settings);
    if (expiry) call.cancel(expiry);
    else if (performance.now() - call.sentAt > slowMs) call.openEvents();
  }
}
