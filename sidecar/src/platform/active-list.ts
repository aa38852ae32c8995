/** Removes its member from the list. It is idempotent. */
export type Remove = () => void;

interface Entry<T> {
  member: T;
  at: number;
}

/**
 * An unordered list of things in progress. A Set would not do: as it churns, V8's discarded hash tables keep old
 * members alive until a full collection. With one member for each request, that doubles the sidecar's memory.
 */
export class ActiveList<T> implements Iterable<T> {
  readonly #entries: Entry<T>[] = [];

  get size(): number {
    return this.#entries.length;
  }

  add(member: T): Remove {
    const entries = this.#entries;
    const entry = { member, at: entries.length };
    entries.push(entry);
    return () => {
      if (entries[entry.at] !== entry) return;
      const last = entries.pop() as Entry<T>;
      if (last === entry) return;
      last.at = entry.at;
      entries[entry.at] = last;
    };
  }

  /** Members may be added and removed during iteration. */
  *[Symbol.iterator](): Iterator<T> {
    for (const entry of this.#entries.slice()) if (this.#entries[entry.at] === entry) yield entry.member;
  }
}
