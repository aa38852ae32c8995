import { hash } from "node:crypto";
import type { Caller, Target } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import type { Call } from "../mcp/request/call.ts";
import { type Handle, type HandleKind, type HandleSealer, ownerOf } from "../platform/seal.ts";

export interface KnownTask {
  sealed: string;
  targets: readonly Target[];
}

/** A shorter id may be a counter, which starts again in another pod or after a restart. */
const MIN_UNIQUE_ID_LENGTH = 16;
const TARGETS_PER_SESSION = 32;

function mayBeReused(raw: string): boolean {
  return raw.length < MIN_UNIQUE_ID_LENGTH;
}

/** Tracks who owns the sessions and tasks that have passed through this sidecar. */
export class SessionRegistry {
  readonly sealer: HandleSealer;
  /** `host:port`, at which other replicas reach this sidecar. */
  pod = "";
  /** Maps a caller and the server's task id to the sealed id. Lists and notifications give only the server's id. */
  #tasks: LRUCache<string, KnownTask> | undefined;

  /** The latest owner of each id that the server may reuse. */
  readonly #owners = new LRUCache<string, string>({ maxSize: 20_000, sizeCalculation: () => 1 });
  /**
   * By sealed session id. A GET stream carries the answers to other requests, and does not say what their targets were.
   */
  readonly #recentTargets = new LRUCache<string, Target[]>({
    maxSize: 2_000_000,
    sizeCalculation: (targets, session) => targets.reduce((size, { name }) => size + name.length + 50, session.length),
  });

  constructor(sealer: HandleSealer) {
    this.sealer = sealer;
  }

  /** A task's id need be unique only within its session. */
  recordOwner(caller: Caller, kind: HandleKind, raw: string, session = ""): void {
    if (mayBeReused(raw)) this.#owners.set(`${kind} ${session} ${raw}`, keyOf(caller, ""));
  }

  /** Whether the server in this pod may have given this id to another caller. */
  mayBelongToAnother(caller: Caller, { kind, raw, pod }: Handle & { kind: HandleKind }, session = ""): boolean {
    if (!mayBeReused(raw) || kind === "state") return false;
    const owner = this.#owners.get(`${kind} ${session} ${raw}`);
    return pod !== this.pod || (owner !== undefined && owner !== keyOf(caller, ""));
  }

  recordTargets(session: string, { messages }: Call): void {
    const targets = messages.flatMap((message) =>
      message.targets.filter(({ kind }) => kind === "resource" || message.allowsTask),
    );
    if (targets.length === 0) return;
    const isRepeated = (old: Target): boolean =>
      targets.some(({ kind, name }) => kind === old.kind && name === old.name);
    const earlier = this.recentTargetsOf(session).filter((old) => !isRepeated(old));
    const byKind = Map.groupBy([...earlier, ...targets], ({ kind }) => kind);
    this.#recentTargets.set(
      session,
      [...byKind.values()].flatMap((all) => all.slice(-TARGETS_PER_SESSION)),
    );
  }

  /** The resources that a session has recently requested, and the tools that it has asked to run as tasks. */
  recentTargetsOf(session: string): Target[] {
    return this.#recentTargets.get(session) ?? [];
  }

  findTask(caller: Caller, raw: string): KnownTask | undefined {
    return this.#tasks?.get(keyOf(caller, raw));
  }

  rememberTask(caller: Caller, raw: string, task: KnownTask): KnownTask {
    this.#tasks ??= new LRUCache({ maxSize: 2_000_000, sizeCalculation: ({ sealed }) => sealed.length });
    this.#tasks.set(keyOf(caller, raw), task);
    return task;
  }
}

function keyOf(caller: Caller, raw: string): string {
  return hash("sha256", JSON.stringify([...ownerOf(caller), raw]), "base64");
}
