import type { FastifyRequest } from "fastify";
import type { Database } from "../database/tables.ts";
import type { Authority } from "../oauth/authority.ts";
import type { Grant } from "./grants.ts";
import { revokeGrants } from "./revocation.ts";

export type Replay = "code_replayed" | "refresh_token_replayed";

/** Two parties hold the same credential and there is no telling which is the thief, so both lose it. Recorded once. */
export async function answerReplay(
  { db, metrics }: Authority,
  grant: Grant,
  kind: Replay,
  request: FastifyRequest,
): Promise<void> {
  const { id, subject, client_id, audience } = grant;
  const evidence = { grant: id, address: request.ip, requestId: request.id };
  const isNews = await db.transaction().execute(async (transaction) => {
    if ((await revokeGrants(transaction, { id }, kind)) === 0) return false;
    const anomaly = { kind, subject, client_id, audience, evidence: JSON.stringify(evidence) };
    await transaction.insertInto("anomalies").values(anomaly).execute();
    return true;
  });
  if (!isNews) return;
  metrics.anomalies.inc({ kind });
  request.log.warn({ kind, subject, clientId: client_id, server: audience, ...evidence }, "a replay revoked a grant");
}

/** The newest first. */
export async function listAnomalies(
  db: Database,
  { cursor, limit }: { cursor?: string; limit: number },
): Promise<{ anomalies: object[]; next?: string }> {
  const rows = await db
    .selectFrom("anomalies")
    .select([
      "id",
      "raised_at as raisedAt",
      "kind",
      "subject",
      "client_id as clientId",
      "audience as server",
      "evidence",
    ])
    .$if(cursor !== undefined, (query) => query.where("id", "<", cursor ?? ""))
    .orderBy("id", "desc")
    .limit(limit + 1)
    .execute();
  return { anomalies: rows.slice(0, limit), next: rows.length > limit ? rows[limit - 1]?.id : undefined };
}
