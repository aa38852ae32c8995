import { accessDigestIn, type OutboundSettings, type ServerDocument, type UpstreamAccess } from "@scopeward/core";
import { sql } from "kysely";
import { openUpstreamSecrets } from "../domain/catalog/upstream-secrets.ts";
import type { Database } from "../platform/database/tables.ts";
import type { MasterKey } from "../platform/keys/master-key.ts";

export interface FollowedServer {
  /** Changes whenever the server's row is written. */
  stamp: string;
  uid: string;
  document: ServerDocument;
}

export interface PodAccess {
  stamp: string;
  podUids: ReadonlySet<string>;
  /** Undefined while the stored secrets are bound to another version of the server. */
  access: UpstreamAccess | undefined;
}

/** Reads the UpstreamAccess of the servers that sidecars follow, and decrypts only what has changed. */
export class UpstreamAccessReader {
  readonly #masterKey: MasterKey;
  readonly #outbound: OutboundSettings;

  constructor(masterKey: MasterKey, outbound: OutboundSettings) {
    this.#masterKey = masterKey;
    this.#outbound = outbound;
  }

  /** All three maps are by the server's ref. */
  async read(
    db: Database,
    servers: ReadonlyMap<string, FollowedServer>,
    known: ReadonlyMap<string, PodAccess>,
  ): Promise<Map<string, PodAccess>> {
    const read = new Map<string, PodAccess>();
    const refs = [...servers].flatMap(([ref, { document }]) => (accessDigestIn(document.upstream) ? [ref] : []));
    if (refs.length === 0) return read;
    const rows = db.selectFrom("upstream_secrets").select(["server_ref", "xmin"]);
    const stampOf = (row: { server_ref: string; xmin: string }): string =>
      `${servers.get(row.server_ref)?.stamp} ${row.xmin}`;

    const changed: string[] = [];
    for (const row of await rows.where(isAmong(refs)).execute()) {
      const cached = known.get(row.server_ref);
      if (cached?.stamp === stampOf(row)) read.set(row.server_ref, cached);
      else changed.push(row.server_ref);
    }
    if (changed.length === 0) return read;
    for (const row of await rows.select(["pods", "sealed_secrets"]).where(isAmong(changed)).execute()) {
      const access = await this.#open(servers.get(row.server_ref) as FollowedServer, row.sealed_secrets);
      read.set(row.server_ref, { stamp: stampOf(row), podUids: new Set(row.pods), access });
    }
    return read;
  }

  /** The proxy's URL may have a password, so only the pods of a remote server get it. */
  async #open(server: FollowedServer, sealed: Buffer): Promise<UpstreamAccess | undefined> {
    const stored = await openUpstreamSecrets(this.#masterKey, server, sealed);
    if (!stored || "problem" in stored || server.document.upstream.kind !== "remote") return stored;
    return { ...stored, outbound: this.#outbound };
  }
}

function isAmong(refs: string[]): ReturnType<typeof sql<boolean>> {
  return sql<boolean>`server_ref = any(${refs})`;
}
