import { refOf } from "@scopeward/crds";
import type { KubernetesObject } from "../kubernetes/types.ts";

/** `before` is undefined for a new object, and `after` is undefined for a deleted one. */
export type ChangeHandler<T> = (before: T | undefined, after: T | undefined) => void;

export interface Index<T> {
  get(key: string): T[];
}

/** The objects of one kind as last seen, by `namespace/name`. */
export class Cache<T extends KubernetesObject> {
  readonly #items = new Map<string, T>();
  readonly #indexers: ChangeHandler<T>[] = [];
  readonly #handlers: ChangeHandler<T>[] = [];

  get(ref: string): T | undefined {
    return this.#items.get(ref);
  }

  refs(): string[] {
    return [...this.#items.keys()];
  }

  onChange(handler: ChangeHandler<T>): void {
    this.#handlers.push(handler);
  }

  /** Must be called before the cache is filled. An item may have any number of keys. */
  index(keysOf: (item: T) => string | string[] | undefined): Index<T> {
    const groups = new Map<string, Set<T>>();
    const allKeysOf = (item: T): string[] => [keysOf(item) ?? []].flat();
    this.#indexers.push((before, after) => {
      if (before)
        for (const key of allKeysOf(before)) {
          const group = groups.get(key);
          if (group?.delete(before) && group.size === 0) groups.delete(key);
        }
      if (after) for (const key of allKeysOf(after)) groups.set(key, (groups.get(key) ?? new Set<T>()).add(after));
    });
    return { get: (key) => [...(groups.get(key) ?? [])] };
  }

  set(ref: string, after: T | undefined): void {
    const before = this.#items.get(ref);
    if (
      before?.metadata.resourceVersion === after?.metadata.resourceVersion &&
      before?.metadata.uid === after?.metadata.uid
    )
      return;
    this.#store(ref, before, after);
    try {
      for (const handler of this.#handlers) handler(before, after);
    } catch (error) {
      // Roll back the change, so that the next list delivers it to the handlers again.
      this.#store(ref, after, before);
      throw error;
    }
  }

  /** Replaces the objects of one namespace, or of all namespaces, with the result of a complete list. */
  replace(items: T[], namespace: string | undefined): void {
    const listed = new Map(items.map((item) => [refOf(item.metadata), item]));
    for (const [ref, { metadata }] of this.#items) {
      if (!listed.has(ref) && (namespace === undefined || metadata.namespace === namespace)) this.set(ref, undefined);
    }
    for (const [ref, item] of listed) this.set(ref, item);
  }

  #store(ref: string, before: T | undefined, after: T | undefined): void {
    if (after) this.#items.set(ref, after);
    else this.#items.delete(ref);
    for (const indexer of this.#indexers) indexer(before, after);
  }
}
