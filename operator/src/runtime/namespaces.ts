import type { Logger } from "@scopeward/core";
import type { Watch } from "./reflector.ts";

/**
 * Tracks which watched namespaces have been listed completely. Until then, an object that is missing from the caches
 * may still exist, so nothing in that namespace may be compiled or removed. If all namespaces are watched, they count
 * as one, named `undefined`.
 */
export class WatchedNamespaces {
  /**
   * Resolves once every first list has succeeded or failed, so that no URL is assigned before older claims are loaded.
   */
  readonly attempted: Promise<unknown>;
  readonly #watches: Map<string | undefined, Watch[]>;

  constructor(watches: Watch[], log: Logger, onLateList: (namespace: string | undefined) => void) {
    this.#watches = Map.groupBy(watches, ({ namespace }) => namespace);
    this.attempted = Promise.all(watches.map(({ attempted }) => attempted)).then(() => {
      for (const [namespace, ofNamespace] of this.#watches) {
        if (allSynced(ofNamespace)) continue;
        const what = namespace === undefined ? "the cluster" : "a watched namespace";
        log.error({ namespace }, `${what} cannot be read, so its resources are left as they are until it can`);
        void Promise.all(ofNamespace.map(({ synced }) => synced)).then(() => {
          log.info({ namespace }, `${what} has now been read`);
          onLateList(namespace);
        });
      }
    });
  }

  /** Also true for a namespace that is not watched, since none of its resources should be in force. */
  isListed(namespace: string): boolean {
    return allSynced(this.#watches.get(undefined) ?? this.#watches.get(namespace) ?? []);
  }

  /** The watched namespaces that have not been listed yet. Empty if all namespaces are watched. */
  get unlisted(): string[] {
    return [...this.#watches.keys()].flatMap((name) => (name === undefined || this.isListed(name) ? [] : name));
  }

  /** A namespace is readable if it has been listed and none of its watches is failing. */
  get readability(): { namespace: string | undefined; isReadable: boolean }[] {
    return [...this.#watches].map(([namespace, watches]) => ({
      namespace,
      isReadable: allSynced(watches) && !watches.some(({ isStale }) => isStale),
    }));
  }
}

function allSynced(watches: Watch[]): boolean {
  return watches.every(({ hasSynced }) => hasSynced);
}
