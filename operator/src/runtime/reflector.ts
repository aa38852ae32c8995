import { backoffMs, FailureLogger, type Logger, repeat, type Service } from "@scopeward/core";
import { refOf } from "@scopeward/crds";
import type { Collection, KubernetesApi } from "../kubernetes/api.ts";
import { isStatus } from "../kubernetes/transport.ts";
import type { KubernetesObject } from "../kubernetes/types.ts";
import type { Cache } from "./cache.ts";

export interface ReflectorOptions<Raw, T extends KubernetesObject> {
  api: KubernetesApi;
  collection: Collection;
  cache: Pick<Cache<T>, "set" | "replace">;
  /** Reduces an object to what the cache keeps. Returning undefined treats the object as absent. */
  transform: (raw: Raw) => T | undefined;
  log: Logger;
  /** The timeout that is requested for each watch. A watch that lasts much longer is treated as a dead connection. */
  watchSeconds?: number;
}

const FIRST_RETRY_MS = 200;
const MAX_RETRY_MS = 5000;

/**
 * An informer: it keeps a cache in sync by listing, watching, and listing again after any failure. We do not use the
 * informer of @kubernetes/client-node, which stops permanently after a failed list and backs off after an idle watch.
 */
export class Reflector<Raw extends KubernetesObject, T extends KubernetesObject> implements Service {
  readonly #options: ReflectorOptions<Raw, T>;
  readonly #failureLog: FailureLogger;
  readonly #firstList = Promise.withResolvers<void>();
  readonly #firstAttempt = Promise.withResolvers<void>();
  readonly #loop: Service;
  #resourceVersion: string | undefined;
  #failures = 0;
  #isServed = false;
  #hasSynced = false;

  constructor(options: ReflectorOptions<Raw, T>) {
    const { type, namespace } = options.collection;
    this.#options = options;
    this.#failureLog = new FailureLogger(options.log, `Watching ${type.plural}${namespace ? ` in ${namespace}` : ""}`);
    this.#loop = repeat((signal) => this.#step(signal));
  }

  /**
   * Resolves once a complete list has been read. Until then, an object that is missing from the cache may still exist.
   */
  get synced(): Promise<void> {
    return this.#firstList.promise;
  }

  get hasSynced(): boolean {
    return this.#hasSynced;
  }

  /** Resolves once the first list has been read or has failed. */
  get attempted(): Promise<void> {
    return this.#firstAttempt.promise;
  }

  /** Undefined for all namespaces. */
  get namespace(): string | undefined {
    return this.#options.collection.namespace;
  }

  /** False while the cluster lacks the kind. */
  get isServed(): boolean {
    return this.#isServed;
  }

  get isStale(): boolean {
    return this.#failureLog.isFailing;
  }

  stop(): Promise<void> {
    return this.#loop.stop();
  }

  async #step(signal: AbortSignal): Promise<number> {
    const startedAt = performance.now();
    try {
      this.#resourceVersion ??= await this.#list(signal);
      await this.#watch(this.#resourceVersion, signal);
      // Back off if watches keep ending immediately, to avoid a busy loop.
      if (performance.now() - startedAt > FIRST_RETRY_MS) this.#failures = 0;
      else this.#failures++;
    } catch (error) {
      if (signal.aborted) return 0;
      // A 410 only means that the resourceVersion is too old. List again after any failure: etcd may have been
      // restored.
      if (this.#options.collection.optional && isStatus(error, 404)) this.#accept([], false);
      else if (!isStatus(error, 410)) this.#failureLog.failed(error);
      this.#firstAttempt.resolve();
      this.#resourceVersion = undefined;
      this.#failures++;
    }
    return this.#failures === 0 ? 0 : backoffMs(this.#failures, FIRST_RETRY_MS, MAX_RETRY_MS);
  }

  async #list(signal: AbortSignal): Promise<string> {
    const { api, collection, transform } = this.#options;
    const items: T[] = [];
    const resourceVersion = await api.list<Raw>(
      collection,
      (page) => items.push(...page.flatMap((raw) => transform(raw) ?? [])),
      signal,
    );
    this.#accept(items, true);
    return resourceVersion;
  }

  #accept(items: T[], isServed: boolean): void {
    this.#options.cache.replace(items, this.#options.collection.namespace);
    this.#isServed = isServed;
    this.#failureLog.recovered();
    this.#hasSynced = true;
    this.#firstList.resolve();
    this.#firstAttempt.resolve();
  }

  async #watch(from: string, stopping: AbortSignal): Promise<void> {
    const { api, collection, cache, transform, watchSeconds = 20 } = this.#options;
    const deadline = AbortSignal.timeout(watchSeconds * 1500);
    try {
      for await (const { type, object } of api.watch<Raw>(
        collection,
        from,
        watchSeconds,
        AbortSignal.any([stopping, deadline]),
      )) {
        if (type !== "BOOKMARK") cache.set(refOf(object.metadata), type === "DELETED" ? undefined : transform(object));
        this.#resourceVersion = object.metadata.resourceVersion;
      }
    } catch (error) {
      throw deadline.aborted
        ? new Error("the watch did not end at its timeout, so its connection is presumed dead")
        : error;
    }
  }
}

/** A reflector of any kind. */
export type Watch = Pick<
  Reflector<KubernetesObject, KubernetesObject>,
  "namespace" | "attempted" | "synced" | "hasSynced" | "isStale" | "isServed" | "stop"
>;
