import { sql } from "kysely";
import { enqueueAuditEvents } from "../../audit/outbox.ts";
import type { AnomalyKind } from "../../platform/anomaly-kinds.ts";
import type { Database } from "../../platform/database/tables.ts";
import { hasAudience } from "../catalog/audiences.ts";

export interface Anomaly {
  kind: AnomalyKind;
  subject?: string;
  username?: string;
  client?: string;
  /** Either `server` (a ref) or `audience` identifies the server. */
  server?: string;
  audience?: string;
  evidence: object;
  /** Set for an anomaly that can last a while: its caller, and when it was seen. */
  episode?: { caller: string; at: Date };
}

export interface AnomalySummary {
  id: string;
  raisedAt: Date;
  kind: string;
  subject: string | null;
  username: string | null;
  clientId: string | null;
  /** The server's URL. */
  server: string | null;
  evidence: object;
}

export async function raiseAnomaly(transaction: Database, anomaly: Anomaly): Promise<void> {
  const { kind, subject, username, client, evidence, episode } = anomaly;
  const registered = await transaction
    .selectFrom("servers")
    .select(["ref", "audience"])
    .where(sql<boolean>`ref = ${anomaly.server ?? ""} or ${hasAudience(anomaly.audience ?? "")}`)
    .executeTakeFirst();
  const { id } = await transaction
    .insertInto("anomalies")
    .values({
      kind,
      subject,
      username,
      client_id: client,
      audience: anomaly.audience ?? registered?.audience,
      evidence: JSON.stringify(evidence),
      caller: episode?.caller,
      seen_at: episode?.at,
    })
    .returning("id")
    .executeTakeFirstOrThrow();
  const server = anomaly.server ?? registered?.ref;
  const details = { anomaly: id, ...evidence };
  await enqueueAuditEvents(transaction, {
    type: "anomaly.raised",
    reason: kind,
    server,
    subject,
    username,
    client,
    details,
  });
}

/** If the caller had an anomaly of this kind within `gapMs`, marks it as seen again at `at` and returns true. */
export async function extendEpisode(
  transaction: Database,
  kind: AnomalyKind,
  caller: string,
  at: Date,
  gapMs: number,
): Promise<boolean> {
  const { numUpdatedRows } = await transaction
    .updateTable("anomalies")
    .set({ seen_at: sql`greatest(seen_at, ${at})` })
    .where((where) => where.and({ caller, kind }))
    .where("seen_at", ">=", new Date(at.getTime() - gapMs))
    .executeTakeFirst();
  return numUpdatedRows > 0n;
}

/** Newest first. */
export async function listAnomalies(
  db: Database,
  { cursor, limit }: { cursor?: string; limit: number },
): Promise<{ anomalies: AnomalySummary[]; next?: string }> {
  const rows = await db
    .selectFrom("anomalies")
    .select(["id", "raised_at as raisedAt", "kind", "subject", "username"])
    .select(["client_id as clientId", "audience as server", "evidence"])
    .$if(cursor !== undefined, (query) => query.where("id", "<", cursor ?? ""))
    .orderBy("id", "desc")
    .limit(limit + 1)
    .execute();
  return { anomalies: rows.slice(0, limit), next: rows.length > limit ? rows[limit - 1]?.id : undefined };
}
