import type { AuditEventInput, EventType } from "@scopeward/core";
import { sql } from "kysely";
import type { Database } from "../platform/database/tables.ts";

/**
 * Anyone with write access to the database can write to the outbox, so these event types are never accepted from it.
 */
const DIRECT_ONLY = /^(call|sidecar|audit|sign_in|token\.(issued|refused|introspected))\b/;

export const DRAIN_OUTBOX = `
  with taken as (
    delete from audit_outbox where id in (select id from audit_outbox order by id limit 500 for update) returning *
  ) select time, event from taken order by id`;

/**
 * Writes to the transactional outbox, so that the events commit with the change that they describe. The auth server
 * moves them to the audit log a moment later.
 */
export async function enqueueAuditEvents(transaction: Database, ...events: AuditEventInput[]): Promise<void> {
  if (events.length === 0) return;
  const texts = events.map((event) => JSON.stringify(event));
  await sql`insert into audit_outbox (event) select unnest(${texts}::json[])`.execute(transaction);
}

export async function isOutboxEmpty(db: Database): Promise<boolean> {
  return (await sql`select from audit_outbox limit 1`.execute(db)).rows.length === 0;
}

export function isAllowedInOutbox(type: unknown): type is EventType {
  return typeof type === "string" && /^[a-z_.]+$/.test(type) && !DIRECT_ONLY.test(type);
}
