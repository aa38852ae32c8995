import { isDeepStrictEqual } from "node:util";
import { FailureLogger, repeat, type Service } from "@scopeward/core";
import type { Context } from "../controllers/context.ts";
import { readInstalledCrds } from "../controllers/installed-crds.ts";
import type { SidecarTemplate } from "../pod-spec/sidecar.ts";
import { Controllers } from "./controllers.ts";
import type { Metrics } from "./metrics.ts";

export interface LeadershipOptions extends Pick<Context, "api" | "catalog" | "settings" | "log" | "tracing"> {
  metrics: Metrics;
  /** Undefined until there are certificates. */
  template: () => SidecarTemplate | undefined;
}

const CERTIFICATE_POLL_MS = 200;

/**
 * Runs the controllers while this replica leads. They restart when the CA or the CRDs change: objects that were read
 * through an old CRD lack fields, and no watch event reports that.
 */
export class Leadership implements Service {
  readonly #failureLog: FailureLogger;
  readonly #loop: Service;
  #controllers: Controllers | undefined;
  #fingerprint: string | undefined;

  constructor({ metrics, template: currentTemplate, ...shared }: LeadershipOptions) {
    this.#failureLog = new FailureLogger(shared.log, "Reading the CRDs");
    this.#loop = repeat(async (signal) => {
      const template = currentTemplate();
      if (!template) return CERTIFICATE_POLL_MS;
      try {
        const { missingFields, fingerprint } = await readInstalledCrds(shared.api, signal);
        this.#failureLog.recovered();
        if (!isDeepStrictEqual([this.context?.template, this.#fingerprint], [template, fingerprint])) {
          if (Object.keys(missingFields).length > 0)
            shared.log.error({ missingFields }, "the CRDs are older than the operator");
          await this.#controllers?.stop();
          this.#controllers = new Controllers({ ...shared, template, missingFields }, metrics);
          this.#fingerprint = fingerprint;
        }
      } catch (error) {
        if (!signal.aborted) this.#failureLog.failed(error);
      }
      return shared.settings.SCOPEWARD_DRIFT_INTERVAL;
    });
  }

  get context(): Context | undefined {
    return this.#controllers?.context;
  }

  get failing(): string[] {
    const isCurrent = !this.#failureLog.isFailing && Object.keys(this.context?.missingFields ?? {}).length === 0;
    return [...(isCurrent ? [] : ["crds"]), ...(this.#controllers?.failing ?? ["watch"])];
  }

  async stop(): Promise<void> {
    await Promise.all([this.#loop.stop(), this.#controllers?.stop()]);
    // The loop may have started new controllers while it was stopping.
    await this.#controllers?.stop();
  }
}
