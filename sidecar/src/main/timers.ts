import type { Service } from "@scopeward/core";
import type { Services } from "../pipeline/services.ts";
import { Refusal } from "../platform/refusal.ts";

/** How often open requests are checked for an expired token, a stale feed, a stalled body or a silent stream. */
const RECHECK_MS = 500;
const REMOVE_REVOCATIONS_MS = 10 * 60_000;

type Dependencies = Pick<Services, "state" | "openRequests" | "bodies" | "budget">;

/** The sidecar's periodic work. */
export class Timers implements Service {
  readonly #dependencies: Dependencies;
  readonly #keepAliveMs: number;
  readonly #intervals: NodeJS.Timeout[];
  #isShuttingDown = false;

  constructor(dependencies: Dependencies, keepAliveMs: number) {
    this.#dependencies = dependencies;
    this.#keepAliveMs = keepAliveMs;
    this.#intervals = [
      setInterval(() => this.#recheck(), RECHECK_MS),
      setInterval(() => dependencies.state.revoked.removeExpired(), REMOVE_REVOCATIONS_MS),
    ];
  }

  /** Ends the open-ended requests now, and at every later check. Calls in progress may still finish. */
  beginShutdown(): void {
    this.#isShuttingDown = true;
    this.#recheck();
  }

  async stop(): Promise<void> {
    for (const interval of this.#intervals) clearInterval(interval);
  }

  #recheck(): void {
    const { openRequests, bodies, budget } = this.#dependencies;
    for (const request of openRequests) {
      if (request.canEndWithoutLoss && this.#isShuttingDown) request.fail(new Refusal("shutting_down"));
      else request.recheck();
      request.keepAlive(this.#keepAliveMs);
    }
    bodies.refuseStalled();
    budget.removeUnusedSubjects();
  }
}
