import { isDeepStrictEqual } from "node:util";
import type { PublicKey, Revocation, UpstreamAccess } from "@scopeward/core";
import { sql } from "kysely";
import { NOW } from "../platform/database/clock.ts";
import type { Database } from "../platform/database/tables.ts";
import { publicKeysOf } from "../platform/keys/key-ring.ts";
import type { FollowedServer, PodAccess, UpstreamAccessReader } from "./upstream-access.ts";

interface CachedServer extends FollowedServer {
  audience: string;
}

export interface AddressedRevocation extends Revocation {
  /** Null for every audience. */
  audience: string | null;
}

export interface Changes {
  keys: boolean;
  servers: Set<string>;
  revocations: AddressedRevocation[];
}

/** A replica's copy of what its sidecars need, brought up to date by reading only what changed. */
export class FeedCache {
  keys: PublicKey[] = [];
  servers = new Map<string, CachedServer>();
  readonly revocations = new Map<string, AddressedRevocation>();
  readonly #db: Database;
  readonly #accessReader: UpstreamAccessReader;
  #access = new Map<string, PodAccess>();
  /**
   * All transactions before this id had ended at the last read. A sequence number would not work: transactions commit
   * out of order, so a reader could pass a row before it commits and never see it.
   */
  #horizon = 0n;

  constructor(db: Database, accessReader: UpstreamAccessReader) {
    this.#db = db;
    this.#accessReader = accessReader;
  }

  async refresh(followed: string[]): Promise<Changes> {
    const from = this.#horizon;
    // Read everything after a failure: the database may have been restored from a dump, which restarts transaction ids.
    this.#horizon = 0n;
    const read = await this.#db
      .transaction()
      .setIsolationLevel("repeatable read")
      .execute(async (db) => {
        const horizon = await horizonOf(db);
        const revocations = await revocationsSince(db, horizon < from ? 0n : from);
        const servers = await this.#readServers(db, followed);
        const access = await this.#accessReader.read(db, servers, this.#access);
        return { horizon, revocations, keys: await publicKeysOf(db), servers, access };
      });

    const changes = {
      keys: !isDeepStrictEqual(read.keys, this.keys),
      servers: new Set(followed.filter((ref) => read.servers.get(ref) !== this.servers.get(ref))),
      revocations: read.revocations.filter(({ id }) => !this.revocations.has(id)),
    };
    this.#horizon = read.horizon;
    this.keys = read.keys;
    this.servers = read.servers;
    this.#access = read.access;
    for (const revocation of changes.revocations) this.revocations.set(revocation.id, revocation);
    return changes;
  }

  /** Undefined unless the operator has registered the pod for this server. */
  accessOf(serverRef: string, podUid: string): UpstreamAccess | undefined {
    const found = this.#access.get(serverRef);
    return found?.podUids.has(podUid) ? found.access : undefined;
  }

  evictExpired(): void {
    const now = Date.now() / 1000;
    for (const { id, until } of this.revocations.values()) if (until < now) this.revocations.delete(id);
  }

  async #readServers(db: Database, refs: string[]): Promise<Map<string, CachedServer>> {
    const stamp = sql<string>`version || ':' || xmin`.as("stamp");
    const among = (some: string[]): ReturnType<typeof sql<boolean>> => sql<boolean>`ref = any(${some})`;
    const servers = new Map<string, CachedServer>();
    const changed: string[] = [];
    for (const row of await db.selectFrom("servers").select(["ref", stamp]).where(among(refs)).execute()) {
      const known = this.servers.get(row.ref);
      if (known?.stamp === row.stamp) servers.set(row.ref, known);
      else changed.push(row.ref);
    }
    if (changed.length === 0) return servers;
    const rows = await db
      .selectFrom("servers")
      .select(["ref", stamp, "uid", "audience", "document"])
      .where(among(changed))
      .execute();
    for (const row of rows) servers.set(row.ref, row);
    return servers;
  }
}

async function horizonOf(db: Database): Promise<bigint> {
  const oldestRunning = sql<string>`pg_snapshot_xmin(pg_current_snapshot())::text`;
  return BigInt((await db.selectNoFrom(oldestRunning.as("id")).executeTakeFirstOrThrow()).id);
}

async function revocationsSince(db: Database, horizon: bigint): Promise<AddressedRevocation[]> {
  const rows = await db
    .selectFrom("revocations")
    .select(["id", "audience", "expires_at"])
    .where("transaction_id", ">=", String(horizon))
    .where("expires_at", ">", NOW)
    .execute();
  return rows.map(({ id, audience, expires_at }) => ({ id, audience, until: Math.ceil(expires_at.getTime() / 1000) }));
}
