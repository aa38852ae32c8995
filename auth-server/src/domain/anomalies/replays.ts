import type { FastifyRequest } from "fastify";
import type { Database } from "../../platform/database/tables.ts";
import type { Metrics } from "../../platform/metrics.ts";
import type { Grant } from "../grants/grants.ts";
import { revokeGrants } from "../grants/revocation.ts";
import type { People } from "../people/people.ts";
import { raiseAnomaly } from "./anomalies.ts";

export type ReplayKind = "code_replayed" | "refresh_token_replayed";

export interface ReplayDependencies {
  db: Database;
  people: People;
  metrics: Metrics;
}

/**
 * Revokes a grant whose code or refresh token was replayed, and raises one anomaly for it. Two parties have the same
 * credential and we cannot tell which is the attacker, so both lose access.
 */
export async function revokeOnReplay(
  { db, metrics, people }: ReplayDependencies,
  grant: Grant,
  kind: ReplayKind,
  request: FastifyRequest,
): Promise<void> {
  const { id, subject, client_id: client, audience } = grant;
  const evidence = { grant: id, address: request.ip, requestId: request.id };
  const username = (await people.find(subject))?.username;
  const isFirstReplay = await db.transaction().execute(async (transaction) => {
    if ((await revokeGrants(transaction, { id }, kind, { requestId: request.id })) === 0) return false;
    await raiseAnomaly(transaction, { kind, subject, username, client, audience, evidence });
    return true;
  });
  if (!isFirstReplay) return;
  metrics.anomalies.inc({ kind });
  request.log.warn({ kind, subject, clientId: client, server: audience, ...evidence }, "a replay revoked a grant");
}
