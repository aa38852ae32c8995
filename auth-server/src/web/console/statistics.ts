import { sql } from "kysely";
import type { Database } from "../../platform/database/tables.ts";

const TOP_COUNT = 8;

interface Counts {
  calls: number;
  refusals: number;
}

export interface Statistics {
  /** Keyed by the start of each time bucket that had calls, in milliseconds. */
  buckets: Map<number, Counts>;
  reasons: { reason: string; calls: number }[];
  servers: (Counts & { server: string })[];
  now: {
    servers: number;
    external: number;
    behind: number;
    approvals: number;
    anomalies: number;
    failedDeliveries: number;
  };
}

/** Reads the hourly counts, so its cost does not depend on the number of events. */
export async function statisticsSince(db: Database, since: Date, bucketMs: number): Promise<Statistics> {
  const counts = sql`sum(calls)::float8 as calls, coalesce(sum(calls) filter (where reason <> ''), 0)::float8 as refusals`;
  const recent = sql`traffic where hour >= ${since}`;
  const buckets = await sql<Counts & { start: Date }>`
    select date_bin(make_interval(secs => ${bucketMs / 1000}), hour, 'epoch') as start, ${counts} from ${recent} group by 1`.execute(
    db,
  );
  const reasons = await sql<Statistics["reasons"][0]>`
    select reason, sum(calls)::float8 as calls from ${recent} and reason <> '' group by 1 order by 2 desc, 1 limit ${TOP_COUNT}`.execute(
    db,
  );
  const servers = await sql<Statistics["servers"][0]>`
    select server, ${counts} from ${recent} group by 1 order by 2 desc, 1 limit ${TOP_COUNT}`.execute(db);
  const now = await db
    .selectNoFrom([
      sql<number>`(select count(*)::int from servers)`.as("servers"),
      sql<number>`(select count(*)::int from servers where document->'upstream'->>'kind' = 'external')`.as("external"),
      sql<number>`(select count(*)::int from sidecar_reports join servers on ref = server_ref where policy_version <> version)`.as(
        "behind",
      ),
      sql<number>`(select count(*)::int from approvals where state = 'pending' and expires_at > now())`.as("approvals"),
      sql<number>`(select count(*)::int from anomalies where raised_at >= ${since})`.as("anomalies"),
      sql<number>`(select count(*)::int from webhook_deliveries where state = 'failed')`.as("failedDeliveries"),
    ])
    .executeTakeFirstOrThrow();
  return {
    buckets: new Map(buckets.rows.map((row) => [row.start.getTime(), row])),
    reasons: reasons.rows,
    servers: servers.rows,
    now,
  };
}
