import { messageOf, type Service, Teardown } from "@scopeward/core";
import { splitRef } from "@scopeward/crds";
import { failed } from "../catalog/errors.ts";
import { clientController } from "../controllers/client/controller.ts";
import { ClusterCache } from "../controllers/cluster-cache.ts";
import type { Context, Controller } from "../controllers/context.ts";
import { type DriftRepair, repairDrift } from "../controllers/drift.ts";
import { policyController } from "../controllers/policy/controller.ts";
import { serverController } from "../controllers/server/controller.ts";
import { Prober } from "../controllers/server/isolation/prober.ts";
import { connectTriggers } from "../controllers/triggers.ts";
import { isStatus } from "../kubernetes/transport.ts";
import { invalid, outdatedSchema } from "../runtime/condition-result.ts";
import { WatchedNamespaces } from "../runtime/namespaces.ts";
import { isValid, type Observed } from "../runtime/observed.ts";
import { WorkQueue } from "../runtime/queue.ts";
import type { Watch } from "../runtime/reflector.ts";
import { type ReconcileResult, updateStatus } from "../runtime/status.ts";
import type { Metrics } from "./metrics.ts";

/** The three controllers, and the watches that drive them. */
export class Controllers implements Service {
  readonly context: Context;
  readonly #metrics: Metrics;
  readonly #teardown = new Teardown();
  readonly #prober: Prober;
  readonly #watches: Watch[];
  /** By queue, the refs that wait for their namespace to be listed. */
  readonly #deferred = new Map<WorkQueue, Set<string>>();
  #drift: DriftRepair | undefined;
  #isStopped = false;

  constructor(shared: Omit<Context, "clusterCache" | "namespaces" | "queues">, metrics: Metrics) {
    const clusterCache = new ClusterCache();
    const queues = { servers: new WorkQueue(), clients: new WorkQueue(), policies: new WorkQueue() };
    this.#prober = this.#teardown.add(new Prober((ref) => queues.servers.add(ref)));
    this.#metrics = metrics;
    connectTriggers(clusterCache, queues);
    this.#watches = clusterCache.watch(shared.api, shared.settings.SCOPEWARD_WATCH_NAMESPACES, shared.log);
    for (const watch of this.#watches) this.#teardown.add(watch);
    const namespaces = new WatchedNamespaces(this.#watches, shared.log, () => this.#resume());
    this.context = { ...shared, clusterCache, namespaces, queues };
    void namespaces.attempted.then(() => this.#isStopped || this.#startControllers());
  }

  get failing(): string[] {
    const isWatching = this.#drift && !this.#watches.some(({ isStale }) => isStale);
    return [...(isWatching ? [] : ["watch"]), ...(this.#drift?.isFailing ? ["db"] : [])];
  }

  stop(): Promise<void> {
    this.#isStopped = true;
    return this.#teardown.stop();
  }

  #startControllers(): void {
    const { context } = this;
    this.#start(serverController({ ...context, prober: this.#prober }));
    this.#start(clientController(context));
    this.#start(policyController(context));
    this.#teardown.add(
      context.catalog.watchReports(
        context.log,
        (ref) => context.clusterCache.servers.get(ref) && context.queues.servers.add(ref),
      ),
    );
    this.#drift = this.#teardown.add(repairDrift(context));
    this.#teardown.defer(() => Promise.all(Object.values(context.queues).map((queue) => queue.stop())));
  }

  /**
   * Runs when a namespace is listed late. All servers are queued, since routes in other namespaces may have waited for
   * it.
   */
  #resume(): void {
    const { clusterCache, queues } = this.context;
    for (const ref of clusterCache.servers.refs()) queues.servers.add(ref);
    for (const [queue, deferred] of this.#deferred) {
      const refs = [...deferred];
      deferred.clear();
      for (const ref of refs) queue.add(ref);
    }
  }

  #start<Spec>(controller: Controller<Spec>): void {
    const { kind } = controller.type;
    const deferred = new Set<string>();
    this.#deferred.set(controller.queue, deferred);
    controller.queue.start(async (ref) => {
      // Do not compile or remove anything on the basis of an incomplete list.
      if (!this.context.namespaces.isListed(splitRef(ref).namespace)) {
        deferred.add(ref);
        return undefined;
      }
      const stopTimer = this.#metrics.reconcileSeconds.startTimer({ kind });
      const span = this.context.tracing?.start();
      const end = (result: "ok" | "error"): void => {
        stopTimer({ result });
        span?.end(`reconcile ${kind}`, { "scopeward.resource": ref }, result === "ok" ? undefined : "reconcile_failed");
      };
      try {
        const requeueAfterMs = await reconcile(this.context, controller, ref);
        end("ok");
        return requeueAfterMs;
      } catch (error) {
        end("error");
        this.context.log.warn({ kind, ref, cause: messageOf(error) }, "reconciling failed, and will be retried");
        throw error;
      }
    });
  }
}

async function reconcile<Spec>(
  { api, missingFields }: Pick<Context, "api" | "missingFields">,
  controller: Controller<Spec>,
  ref: string,
): Promise<number | undefined> {
  const resource = controller.cache.get(ref);
  if (!isValid(resource)) await controller.unregister?.(ref);
  if (!resource || (isValid(resource) && controller.shouldDefer?.(resource))) return undefined;
  const report: ReconcileResult = isValid(resource)
    ? await controller.reconcile(resource).catch((error) => failureReport(resource, error))
    : { conditions: { Ready: invalid(resource, controller.effectOfInvalid?.(resource)) } };
  const missing = missingFields[controller.type.kind];
  if (missing) report.conditions.Ready = outdatedSchema(missing);
  await updateStatus(api, controller.type, resource, report);
  if (report.error) throw report.error;
  return report.requeueAfterMs;
}

/** Reports a failure and keeps the other status fields. A write conflict (409) is only retried, and not reported. */
function failureReport({ status = {} }: Observed<unknown>, error: unknown): ReconcileResult {
  if (isStatus(error, 409)) throw error;

  const fields = Object.entries(status).filter((field): field is [string, string] => typeof field[1] === "string");
  return { conditions: { Ready: failed(error) }, fields: Object.fromEntries(fields), error };
}
