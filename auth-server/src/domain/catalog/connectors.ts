import type { Database } from "../../platform/database/tables.ts";
import { sealEnvelope } from "../../platform/keys/envelope.ts";
import { cachedSecretHash } from "../../platform/keys/secret-hash-cache.ts";
import type { ServerEntry } from "./servers.ts";

export interface ProviderClientCredentials {
  clientId: string;
  /** Absent for a public client. */
  clientSecret?: string;
}

export interface ConnectorState {
  podUids: string[];
  /** Absent for an API key connector, and while the connector's Secret is missing. */
  client?: ProviderClientCredentials;
}

/**
 * Binds linked accounts to one server and one set of provider URLs. If the server is recreated or the URLs change,
 * existing accounts stop working.
 */
export function bindingOf(uid: string, digest: string): string {
  return `${uid} ${digest}`;
}

export async function putConnector(
  db: Database,
  { ref, uid, document }: ServerEntry,
  { podUids, client }: ConnectorState,
): Promise<void> {
  const text = client && JSON.stringify({ ...client, binding: bindingOf(uid, document.connector?.digest ?? "") });
  const pods = podUids.toSorted();
  const stamp = text ? await cachedSecretHash(text, uid) : null;
  const before = await db
    .selectFrom("connectors")
    .select(["pods", "stamp"])
    .where("server_ref", "=", ref)
    .executeTakeFirst();
  const isSameClient = before?.stamp === stamp;
  if (isSameClient && before?.pods.join() === pods.join()) return;
  const row = { pods, ...(!isSameClient && { stamp, sealed_client: text ? await sealEnvelope(db, text) : null }) };
  await db
    .insertInto("connectors")
    .values({ server_ref: ref, ...row })
    .onConflict((conflict) => conflict.column("server_ref").doUpdateSet(row))
    .execute();
}
