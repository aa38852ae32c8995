import { sql } from "kysely";
import type { DeliveryAttempt, DeliveryState } from "../../platform/database/audit-tables.ts";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import type { Database } from "../../platform/database/tables.ts";
import { BATCH_TYPE } from "./bodies.ts";
import { pauseEnd, resume } from "./pauses.ts";

const RETRIES = 5;
const GONE = 410;
const DAY_MS = 24 * 60 * 60_000;
export const DELIVERY_RETENTION_MS = 30 * DAY_MS;
const ATTEMPTS_KEPT = 24;

export interface ClaimedDelivery {
  id: string;
  type: string;
  body: string;
  tries: number;
  attempts: DeliveryAttempt[];
}

export interface DeliverySummary {
  id: string;
  webhook: string;
  type: string;
  events: number;
  state: DeliveryState;
  createdAt: Date;
  nextAttemptAt?: Date;
  attempts: DeliveryAttempt[];
}

/** Leases the deliveries that are due. If this replica dies, another sends them when the lease expires. */
export function claimDue(db: Database, webhook: string, limit: number, leaseMs: number): Promise<ClaimedDelivery[]> {
  const due = db
    .selectFrom("webhook_deliveries")
    .select("id")
    .where((where) => where.and({ webhook, state: "pending" }))
    .where("due_at", "<=", NOW)
    .where(sql<boolean>`(${pauseEnd(webhook)} > now()) is not true`)
    .orderBy("due_at")
    .orderBy("position")
    .limit(limit)
    .forUpdate()
    .skipLocked();
  return db
    .updateTable("webhook_deliveries")
    .set({ due_at: fromNow(leaseMs) })
    .where(sql<boolean>`id = any(array(${due}))`)
    .returning(["id", "type", "body", "tries", "attempts"])
    .execute();
}

/** Releases the lease without counting an attempt. */
export async function release(db: Database, { id }: ClaimedDelivery): Promise<void> {
  await db.updateTable("webhook_deliveries").set({ due_at: NOW }).where("id", "=", id).execute();
}

/**
 * Stores an attempt and schedules the retry. A delivered batch duplicates the audit log, so it is kept for only a day.
 */
export async function recordAttempt(
  db: Database,
  claimed: ClaimedDelivery,
  attempt: DeliveryAttempt,
  firstWaitMs: number,
): Promise<DeliveryState> {
  const { id, type, tries, attempts } = claimed;
  const state = attempt.error ? (tries < RETRIES && attempt.status !== GONE ? "pending" : "failed") : "delivered";
  await db
    .updateTable("webhook_deliveries")
    .set({
      state,
      tries: tries + 1,
      attempts: JSON.stringify([...attempts, attempt].slice(-ATTEMPTS_KEPT)),
      due_at: fromNow(firstWaitMs * 2 ** tries),
      expires_at: fromNow(state === "delivered" && type === BATCH_TYPE ? DAY_MS : DELIVERY_RETENTION_MS),
    })
    .where("id", "=", id)
    .execute();
  return state;
}

/**
 * Queues one delivery again, whatever its state, or all of a webhook's failed deliveries. Each keeps its id, and the
 * webhook's pause ends. Resolves to the number queued.
 */
export async function redeliver(db: Database, which: { id: string } | { webhook: string }): Promise<number> {
  const queued = await db
    .updateTable("webhook_deliveries")
    .set({ state: "pending", tries: 0, due_at: NOW, expires_at: fromNow(DELIVERY_RETENTION_MS) })
    .where((where) => where.and("id" in which ? which : { ...which, state: "failed" }))
    .returning("webhook")
    .execute();
  const webhook = "webhook" in which ? which.webhook : queued[0]?.webhook;
  if (webhook) await resume(db, webhook);
  return queued.length;
}

/** The newest first. */
export async function listDeliveries(
  db: Database,
  { webhook, state, cursor, limit }: { webhook?: string; state?: DeliveryState; cursor?: string; limit: number },
): Promise<{ deliveries: DeliverySummary[]; next?: string }> {
  const rows = await db
    .selectFrom("webhook_deliveries")
    .select(["id", "webhook", "type", "events", "state", "created_at as createdAt", "attempts", "position"])
    .select(sql<Date>`greatest(due_at, ${pauseEnd(sql.ref("webhook"))})`.as("due_at"))
    .where((where) => where.and({ webhook, state }))
    .$if(cursor !== undefined, (query) => query.where("position", "<", cursor ?? ""))
    .orderBy("position", "desc")
    .limit(limit + 1)
    .execute();
  return {
    deliveries: rows.slice(0, limit).map(({ due_at, position: _, ...row }) => ({
      ...row,
      nextAttemptAt: row.state === "pending" ? due_at : undefined,
    })),
    next: rows.length > limit ? rows[limit - 1]?.position : undefined,
  };
}

export async function countUndelivered(db: Database, webhook: string, state: "pending" | "failed"): Promise<number> {
  const query = db.selectFrom("webhook_deliveries").select(sql<number>`count(*)::int`.as("count"));
  return (await query.where((where) => where.and({ webhook, state })).executeTakeFirstOrThrow()).count;
}
