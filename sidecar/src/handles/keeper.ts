import { hash } from "node:crypto";
import type { Caller, Target } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import type { Seal } from "./seal.ts";

export interface KnownTask {
  sealed: string;
  target?: Target;
}

/** What this sidecar seals handles with, and the tasks that have come through it. */
export class Keeper {
  readonly seal: Seal;
  /** `host:port`, at which other replicas reach this sidecar. */
  pod = "";
  /** A server names a task by its own id in lists and notifications, and only this says whose that is. */
  #tasks: LRUCache<string, KnownTask> | undefined;

  constructor(seal: Seal) {
    this.seal = seal;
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

function keyOf({ subject, clientId }: Caller, raw: string): string {
  return hash("sha256", JSON.stringify([subject, clientId, raw]), "base64");
}
