import { hash } from "node:crypto";
import type { Caller, Target } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import type { Call } from "../mcp/request/call.ts";
import { type Handle, type HandleKind, holderOf, type Seal } from "../platform/seal.ts";

export interface KnownTask {
  sealed: string;
  targets: readonly Target[];
}

/** A shorter id may be a counter, which starts again in another pod or after a restart. */
const LEAST_UNIQUE_ID = 16;
const TARGETS_PER_SESSION = 32;

function mayRecur(raw: string): boolean {
  return raw.length < LEAST_UNIQUE_ID;
}

/** What this sidecar seals handles with, and what it remembers of those that have come through it. */
export class SessionRegistry {
  readonly seal: Seal;
  /** `host:port`, at which other replicas reach this sidecar. */
  pod = "";
  /** A server names a task by its own id in lists and notifications, and only this says whose that is. */
  #tasks: LRUCache<string, KnownTask> | undefined;

  /** To whom each id that may recur was last given. */
  readonly #holders = new LRUCache<string, string>({ maxSize: 20_000, sizeCalculation: () => 1 });
  /** A stream that carries the answers to other requests does not say what they were for. By sealed session. */
  readonly #asked = new LRUCache<string, Target[]>({
    maxSize: 2_000_000,
    sizeCalculation: (targets, session) => targets.reduce((size, { name }) => size + name.length + 50, session.length),
  });

  constructor(seal: Seal) {
    this.seal = seal;
  }

  /** A task's id need be unique only within its session. */
  noteHolder(caller: Caller, kind: HandleKind, raw: string, session = ""): void {
    if (mayRecur(raw)) this.#holders.set(`${kind} ${session} ${raw}`, keyOf(caller, ""));
  }

  /** Whether the server in this pod could mean someone else's by this id. */
  mayBeAnothers(caller: Caller, { kind, raw, pod }: Handle & { kind: HandleKind }, session = ""): boolean {
    if (!mayRecur(raw) || kind === "state") return false;
    const holder = this.#holders.get(`${kind} ${session} ${raw}`);
    return pod !== this.pod || (holder !== undefined && holder !== keyOf(caller, ""));
  }

  noteAsked(session: string, { messages }: Call): void {
    const targets = messages.flatMap((message) =>
      message.targets.filter(({ kind }) => kind === "resource" || message.allowsTask),
    );
    if (targets.length === 0) return;
    const isRepeated = (old: Target): boolean =>
      targets.some(({ kind, name }) => kind === old.kind && name === old.name);
    const earlier = this.askedIn(session).filter((old) => !isRepeated(old));
    const byKind = Map.groupBy([...earlier, ...targets], ({ kind }) => kind);
    this.#asked.set(
      session,
      [...byKind.values()].flatMap((all) => all.slice(-TARGETS_PER_SESSION)),
    );
  }

  /** The resources that a session has lately asked for, and the tools that it has asked to run as tasks. */
  askedIn(session: string): Target[] {
    return this.#asked.get(session) ?? [];
  }

  recallTask(caller: Caller, raw: string): KnownTask | undefined {
    return this.#tasks?.get(keyOf(caller, raw));
  }

  rememberTask(caller: Caller, raw: string, task: KnownTask): KnownTask {
    this.#tasks ??= new LRUCache({ maxSize: 2_000_000, sizeCalculation: ({ sealed }) => sealed.length });
    this.#tasks.set(keyOf(caller, raw), task);
    return task;
  }
}

function keyOf(caller: Caller, raw: string): string {
  return hash("sha256", JSON.stringify([...holderOf(caller), raw]), "base64");
}
