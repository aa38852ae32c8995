import { type Expression, type RawBuilder, sql } from "kysely";
import { fromNow } from "../../platform/database/clock.ts";
import type { Database } from "../../platform/database/tables.ts";

// The end of a webhook's pause is a row of `jobs`, so every replica sees it and it outlasts a restart.

const PREFIX = "webhook pause ";

/** SQL for the end of the webhook's pause. It is null, or in the past, if the webhook is not paused. */
export function pauseEnd(webhook: string | Expression<string>): RawBuilder<Date | null> {
  return sql`(select state::timestamptz from jobs where name = ${PREFIX}::text || ${webhook})`;
}

export async function pausedUntil(db: Database, webhook: string): Promise<Date | undefined> {
  const { rows } = await sql<{
    until: Date;
  }>`select until from ${pauseEnd(webhook)} as pause (until) where until > now()`.execute(db);
  return rows[0]?.until;
}

/** Never shortens a pause. */
export async function pause(db: Database, webhook: string, ms: number): Promise<void> {
  await sql`insert into jobs (name, state) values (${PREFIX + webhook}, (${fromNow(ms)})::text)
    on conflict (name) do update set state = greatest(jobs.state::timestamptz, excluded.state::timestamptz)::text`.execute(
    db,
  );
}

export async function resume(db: Database, webhook: string): Promise<void> {
  await db
    .deleteFrom("jobs")
    .where("name", "=", PREFIX + webhook)
    .execute();
}
