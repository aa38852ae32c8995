import { randomUUID } from "node:crypto";
import {
  type ConditionCompiler,
  type FeedEvent,
  hasConditions,
  type KeySet,
  keySetOf,
  messageOf,
  type PublicKey,
  type Revocation,
  RevocationSet,
  serverDocument,
  type UpstreamAccess,
} from "@scopeward/core";
import { Refusal } from "../platform/refusal.ts";
import { HandleSealer } from "../platform/seal.ts";
import { ProtectedServer } from "./protected-server.ts";

const STALE = new Refusal("feed_stale");

/** The current policy, signing keys and revocations, as received from the feed. */
export class FeedState {
  keys: KeySet = keySetOf([]);
  keyIds: ReadonlySet<string> = new Set();
  /** The last policy received, even if it is stale. `current` checks for staleness. */
  server: ProtectedServer | Refusal = new Refusal("feed_not_loaded");
  readonly revoked = new RevocationSet();
  /** A random value until the feed provides the key, so that nothing verifies before then. */
  sealKey: string = randomUUID();
  readonly sealer = new HandleSealer();
  readonly #maxStalenessMs: number;
  #compile: ConditionCompiler | undefined;
  #issuer = "";
  #confirmedAt = performance.now();

  constructor(maxStalenessMs: number) {
    this.#maxStalenessMs = maxStalenessMs;
  }

  /** The server, or a Refusal if its policy is missing or stale. */
  current(): ProtectedServer | Refusal {
    return this.#issuer && this.silenceMs() > this.#maxStalenessMs ? STALE : this.server;
  }

  silenceMs(): number {
    return performance.now() - this.#confirmedAt;
  }

  /** Loads CEL on demand, when the first policy with a condition arrives. */
  async prepareFor({ data }: FeedEvent): Promise<void> {
    const policy = "server" in data && !this.#compile && serverDocument.safeParse(data.server).data?.policy;
    if (policy && hasConditions(policy)) this.#compile = (await import("@scopeward/core/cel")).compileCondition;
  }

  apply(event: FeedEvent): void {
    if (event.name === "snapshot") this.#issuer = event.data.issuer;
    if (event.name === "snapshot" && event.data.sealKey) {
      this.sealKey = event.data.sealKey;
      this.sealer.useKey(this.sealKey);
    }
    if ("revocations" in event.data) this.#revoke(event.data.revocations);
    if ("keys" in event.data) this.#trust(event.data.keys);
    if ("server" in event.data) this.server = this.#load(event.data.server, event.data.access);
    if (event.name === "snapshot" || event.name === "heartbeat") this.#confirmedAt = performance.now();
  }

  /**
   * Even a snapshot only adds revocations, so that restoring the database from a backup cannot make a token valid
   * again.
   */
  #revoke(revocations: Revocation[]): void {
    for (const { id, until } of revocations) this.revoked.add(id, until);
  }

  #trust(keys: PublicKey[]): void {
    this.keys = keySetOf(keys);
    this.keyIds = new Set(keys.map(({ kid }) => kid));
  }

  #load(document: unknown, access: UpstreamAccess | undefined): ProtectedServer | Refusal {
    if (document === null) return new Refusal("server_not_registered");
    try {
      return new ProtectedServer(serverDocument.parse(document), this.#issuer, this.#compile, access);
    } catch (error) {
      return new Refusal("policy_unsupported", { cause: messageOf(error) });
    }
  }
}
