import { LRUCache } from "lru-cache";
import type { MemoryBudget } from "../../../platform/memory/budget.ts";
import { RequestMemory } from "../../../platform/memory/request-memory.ts";
import { Refusal } from "../../../platform/refusal.ts";
import { NO_SUBJECT } from "../process/process-starter.ts";
import { Session, type SessionOptions } from "./session.ts";
import { stopped } from "./stop-reasons.ts";

/** Sessions that share a process cost little, but abandoned ones must not fill their subject's share of the memory budget. */
const MAX_SESSIONS_PER_SUBJECT = 512;

/** The open sessions, by id. */
export class SessionTable implements Iterable<Session> {
  onEnd: ((session: Session, cause: Refusal) => void) | undefined;
  readonly #budget: MemoryBudget;
  readonly #byId = new Map<string, Session>();
  readonly #bySubject = new Map<string, Set<Session>>();
  /** Why each recent session ended, for the caller's next request. */
  readonly #endMessages = new LRUCache<string, string>({ max: 1000 });

  constructor(budget: MemoryBudget) {
    this.#budget = budget;
  }

  get size(): number {
    return this.#byId.size;
  }

  [Symbol.iterator](): Iterator<Session> {
    return [...this.#byId.values()].values();
  }

  /** Throws a Refusal if the memory budget has no room for it. */
  open(options: Omit<SessionOptions, "memory">): Session {
    const subject = options.token?.caller.subject ?? NO_SUBJECT;
    const own = this.#bySubject.get(subject) ?? new Set();
    if (own.size >= MAX_SESSIONS_PER_SUBJECT) {
      const oldest = own.values().reduce((a, b) => (a.activeAt <= b.activeAt ? a : b));
      this.end(oldest, stopped("too_many_sessions"));
    }
    const memory = new RequestMemory(this.#budget, subject, [], options.handshake.length, true);
    const session = new Session({ ...options, memory });
    this.#byId.set(session.id, session);
    this.#bySubject.set(subject, own.add(session));
    return session;
  }

  find(id: string): Session | undefined {
    return this.#byId.get(id);
  }

  notFound(id: string): Refusal {
    const ending = this.#endMessages.get(id);
    return new Refusal("session_not_found", {
      message: ending && `${ending} Start a new session.`,
      wasDelivered: false,
    });
  }

  end(session: Session, cause: Refusal): void {
    if (session.hasEnded) return;
    const own = this.#bySubject.get(session.subject);
    own?.delete(session);
    if (own?.size === 0) this.#bySubject.delete(session.subject);
    this.#byId.delete(session.id);
    this.#endMessages.set(session.id, cause.message);
    session.end(cause);
    this.onEnd?.(session, cause);
  }
}
