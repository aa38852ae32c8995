/** Takes its member off the roster. It may be called again. */
export type Remove = () => void;

interface Seat<T> {
  member: T;
  at: number;
}

/**
 * Those that are in progress, in no order. Not a Set: the tables that V8 leaves behind as a Set churns keep what they
 * held alive until a full collection, which for one member a request doubles the sidecar's memory.
 */
export class ActiveList<T> implements Iterable<T> {
  readonly #seats: Seat<T>[] = [];

  get size(): number {
    return this.#seats.length;
  }

  add(member: T): Remove {
    const seats = this.#seats;
    const seat = { member, at: seats.length };
    seats.push(seat);
    return () => {
      if (seats[seat.at] !== seat) return;
      const last = seats.pop() as Seat<T>;
      if (last === seat) return;
      last.at = seat.at;
      seats[seat.at] = last;
    };
  }

  /** Members may come and go meanwhile. */
  *[Symbol.iterator](): Iterator<T> {
    for (const seat of this.#seats.slice()) if (this.#seats[seat.at] === seat) yield seat.member;
  }
}
