import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { backoffMs, type Environment, type Logger, pause, repeat, type Service, StartupError } from "@scopeward/core";

export interface SidecarConfig {
  serverRef: string;
  /** `host:port`. */
  listen: string;
  metricsListen: string;
  environment: Environment;
}

const POLL_MS = 20;
const READY_TIMEOUT_MS = 30_000;

/** One `scopeward sidecar` process, started again if it dies, as the kubelet would. */
export class SidecarProcess implements Service {
  readonly config: SidecarConfig;
  readonly #loop: Service;
  #child: ChildProcess | undefined;
  #exits = 0;

  constructor(config: SidecarConfig, log: Logger, onRestart: () => void) {
    this.config = config;
    const env = {
      ...config.environment,
      SCOPEWARD_SERVER: config.serverRef,
      SCOPEWARD_LISTEN: config.listen,
      SCOPEWARD_METRICS_LISTEN: config.metricsListen,
    };
    this.#loop = repeat(async (signal) => {
      // The IPC channel closes however this process ends, and that stops the sidecar.
      const child = fork(process.argv[1] ?? "", ["sidecar"], { env, stdio: ["ignore", 2, 2, "ipc"] });
      const terminate = (): boolean => child.kill("SIGTERM");
      this.#child = child;
      if (this.#exits > 0) onRestart();
      signal.addEventListener("abort", terminate);
      await once(child, "exit").catch(() => undefined);
      signal.removeEventListener("abort", terminate);
      if (!signal.aborted && child.exitCode !== 0)
        log.warn({ server: config.serverRef }, "its sidecar exited, and will be started again");
      return backoffMs(++this.#exits, 1000, 10_000);
    });
  }

  get pid(): number | undefined {
    return this.#child?.pid;
  }

  get metricsUrl(): string {
    return `http://${this.config.metricsListen}/metrics`;
  }

  /** Resolves once the sidecar says that it enforces this version. */
  async untilEnforcing(version: string, signal: AbortSignal): Promise<void> {
    const exitsBefore = this.#exits;
    const deadline = AbortSignal.any([signal, AbortSignal.timeout(READY_TIMEOUT_MS)]);
    while (!deadline.aborted && this.#exits === exitsBefore) {
      const metrics = await fetch(this.metricsUrl, { signal: deadline })
        .then((response) => response.text())
        .catch(() => "");
      if (metrics.includes(`scopeward_sidecar_policy_info{version="${version}"}`)) return;
      await pause(POLL_MS, deadline);
    }
    throw new StartupError(`The sidecar of ${this.config.serverRef} did not become ready. Its log, above, says why.`);
  }

  stop(): Promise<void> {
    return this.#loop.stop();
  }
}
