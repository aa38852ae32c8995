import { randomUUID } from "node:crypto";
import { typesOf } from "../../platform/audit-event-types.ts";
import { fromNow } from "../../platform/database/clock.ts";
import type { Database } from "../../platform/database/tables.ts";
import { onceAcrossReplicas } from "../../platform/jobs.ts";
import type { WebhookSettings } from "../../platform/settings/webhooks.ts";
import { ALL_CHAINS } from "../chain.ts";
import type { AuditEvent } from "../entry.ts";
import { readOldest } from "../search.ts";
import { BATCH_TYPE, jsonBody, slackBody } from "./bodies.ts";
import { countUndelivered, DELIVERY_RETENTION_MS } from "./deliveries.ts";

const BATCH_EVENTS = { json: 500, slack: 20 };
/** Stays under the 1 MB limit of many receivers, unless a single event is larger. */
const BATCH_BYTES = 500_000;
/**
 * At these limits, no more deliveries are created until the receiver catches up. No event is lost, because the audit
 * log is the queue.
 */
const MAX_PENDING = { batches: 20, events: 1000 };

/** Creates deliveries for the events that a webhook has not been sent yet. True if more events are left. */
export async function fanOut(
  db: Database,
  webhook: WebhookSettings,
  issuer: string,
  startMs: number,
): Promise<boolean> {
  const { name, events: patterns, decision, format } = webhook;
  const type = typesOf(patterns);
  const isBatch = webhook.batch ?? type?.includes("call") ?? true;
  const done = await onceAcrossReplicas(db, `webhook ${name}`, async (transaction, state) => {
    const pending = await countUndelivered(transaction, name, "pending");
    if (pending >= MAX_PENDING[isBatch ? "batches" : "events"]) return { state, hasMore: false };
    const from = state ? JSON.parse(state) : ALL_CHAINS.map(() => startMs * 1000);
    const filter = { type, decision: decision && [decision] };
    const { events, offsets, hasMore } = await readOldest(transaction, filter, BATCH_EVENTS[format], from);
    const rows = (isBatch ? batchesOf(events) : events.map((event) => [event])).map((group) => ({
      id: `msg_${randomUUID().replaceAll("-", "")}`,
      webhook: name,
      type: isBatch ? BATCH_TYPE : (group[0]?.type ?? ""),
      events: group.length,
      body: format === "slack" ? slackBody(group, issuer) : jsonBody(group, isBatch),
      expires_at: fromNow(DELIVERY_RETENTION_MS),
    }));
    if (rows.length > 0) await transaction.insertInto("webhook_deliveries").values(rows).execute();
    return { state: JSON.stringify(offsets), hasMore };
  });
  return done?.hasMore ?? false;
}

function batchesOf(events: AuditEvent[]): AuditEvent[][] {
  if (events.length === 0) return [];
  if (events.length === 1 || Buffer.byteLength(JSON.stringify(events)) <= BATCH_BYTES) return [events];
  const half = events.length >> 1;
  return [...batchesOf(events.slice(0, half)), ...batchesOf(events.slice(half))];
}
