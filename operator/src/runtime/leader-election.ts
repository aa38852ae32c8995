import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { FailureLogger, type Logger, repeat, type Service } from "@scopeward/core";
import type { KubernetesApi, Location } from "../kubernetes/api.ts";
import { isStatus } from "../kubernetes/transport.ts";
import { type KubernetesObject, LEASE } from "../kubernetes/types.ts";

interface Lease extends KubernetesObject {
  spec?: {
    holderIdentity?: string;
    leaseDurationSeconds?: number;
    acquireTime?: string;
    renewTime?: string;
    leaseTransitions?: number;
  };
}

export interface LeaderElectionOptions {
  api: KubernetesApi;
  lease: Location;
  durationMs: number;
  log: Logger;
  /** Starts the work that only the leader does. The returned service is stopped when leadership is lost. */
  lead: () => Service;
}

/** A Lease's times must have six fractional digits. */
function microTime(): string {
  return new Date().toISOString().replace("Z", "000Z");
}

/** Leader election on a Lease. Only this machine's monotonic clock is read, so clocks need not agree. */
export class LeaderElection implements Service {
  readonly #options: LeaderElectionOptions;
  readonly #identity = `${hostname()}_${randomUUID()}`;
  readonly #failureLog: FailureLogger;
  readonly #loop: Service;
  #seen = { resourceVersion: "", at: 0 };
  #heldAt = Number.NEGATIVE_INFINITY;
  #leaderWork: Service | undefined;
  #leaderWorkStopped: Promise<void> = Promise.resolve();
  #deadline: NodeJS.Timeout | undefined;

  constructor(options: LeaderElectionOptions) {
    this.#options = options;
    this.#failureLog = new FailureLogger(options.log, "Leader election");
    this.#loop = repeat(async (signal) => {
      try {
        await this.#acquireOrRenew(AbortSignal.any([signal, AbortSignal.timeout(Math.ceil(options.durationMs / 3))]));
        this.#failureLog.recovered();
      } catch (error) {
        if (!signal.aborted && !isStatus(error, 409)) this.#failureLog.failed(error);
      }
      return options.durationMs / 7.5;
    });
  }

  /** Whether any replica was seen to hold the Lease within the last lease duration. */
  get hasLeader(): boolean {
    return performance.now() - this.#heldAt < this.#options.durationMs;
  }

  async stop(): Promise<void> {
    await this.#loop.stop();
    await this.#stepDown();
    // A failed release is harmless: the next leader waits for the Lease to expire.
    await this.#release().catch(() => undefined);
  }

  async #acquireOrRenew(signal: AbortSignal): Promise<void> {
    const { api, lease: at, durationMs } = this.#options;
    const startedAt = performance.now();
    const lease = await api.get<Lease>(LEASE, at, signal);
    if (lease && this.#isHeldByAnother(lease)) return this.#stepDown();

    const isRenewal = lease?.spec?.holderIdentity === this.#identity;
    const spec = {
      ...(isRenewal
        ? lease.spec
        : { acquireTime: microTime(), leaseTransitions: (lease?.spec?.leaseTransitions ?? -1) + 1 }),
      holderIdentity: this.#identity,
      leaseDurationSeconds: Math.ceil(durationMs / 1000),
      renewTime: microTime(),
    };
    const manifest = { metadata: lease?.metadata ?? at, spec };
    await (lease ? api.replace(LEASE, manifest, signal) : api.create(LEASE, manifest, signal));
    this.#heldAt = startedAt;

    await this.#leaderWorkStopped;
    if (!this.#leaderWork) this.#options.log.info("leading");
    this.#leaderWork ??= this.#options.lead();
    // Step down unless the Lease is renewed well before another replica may take it, so that two never lead at once.
    clearTimeout(this.#deadline);
    this.#deadline = setTimeout(() => void this.#stepDown(), startedAt + (durationMs * 2) / 3 - performance.now());
  }

  #isHeldByAnother({ metadata: { resourceVersion }, spec }: Lease): boolean {
    if (!spec?.holderIdentity || spec.holderIdentity === this.#identity) return false;
    if (resourceVersion !== this.#seen.resourceVersion) {
      this.#seen = { resourceVersion, at: performance.now() };
      this.#heldAt = this.#seen.at;
    }
    return performance.now() - this.#seen.at < (spec.leaseDurationSeconds ?? 0) * 1000;
  }

  #stepDown(): Promise<void> {
    clearTimeout(this.#deadline);
    if (this.#leaderWork) {
      this.#options.log.info("no longer leading");
      this.#leaderWorkStopped = this.#leaderWork.stop();
      this.#leaderWork = undefined;
    }
    return this.#leaderWorkStopped;
  }

  async #release(): Promise<void> {
    const { api, lease: at } = this.#options;
    const signal = AbortSignal.timeout(2000);
    const lease = await api.get<Lease>(LEASE, at, signal);
    if (lease?.spec?.holderIdentity !== this.#identity) return;
    const released = { metadata: lease.metadata, spec: { ...lease.spec, holderIdentity: "" } };
    await api.replace(LEASE, released, signal);
  }
}
