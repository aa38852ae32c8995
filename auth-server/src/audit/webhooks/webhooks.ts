import type { Logger, Teardown } from "@scopeward/core";
import type { Database } from "../../platform/database/tables.ts";
import { startJob } from "../../platform/jobs.ts";
import type { Metrics } from "../../platform/metrics.ts";
import type { AuthServerSettings } from "../../platform/settings/settings.ts";
import { type ClaimedDelivery, claimDue, countUndelivered, recordAttempt, release } from "./deliveries.ts";
import { fanOut } from "./fan-out.ts";
import { pause, pausedUntil } from "./pauses.ts";
import { Receiver, TIMEOUT_MS } from "./receiver.ts";

const POLL_MS = 500;
const MAX_CONCURRENT_DELIVERIES = 4;
const LEASE_MS = 2 * TIMEOUT_MS;
/** Standard Webhooks asks a sender to slow down on these. */
const OVERLOADED: (number | undefined)[] = [429, 502, 504];
const OUTCOMES = { delivered: "delivered", pending: "retrying", failed: "failed" } as const;

interface Dependencies {
  issuer: string;
  settings: AuthServerSettings;
  slowDb: Database;
  metrics: Metrics;
}

export interface WebhookSummary {
  name: string;
  events: string[];
  format: string;
  pending: number;
  failed: number;
  pausedUntil?: Date;
}

/**
 * Each webhook has its own loop, so a slow receiver does not delay the others. A new webhook gets the events since
 * `startMs`.
 */
export function startWebhooks(deps: Dependencies, startMs: number, log: Logger, teardown: Teardown): void {
  const { slowDb: db, settings, metrics, issuer } = deps;
  const firstWaitMs = settings.SCOPEWARD_WEBHOOK_RETRY_AFTER;
  for (const webhook of settings.SCOPEWARD_WEBHOOKS ?? []) {
    const { name } = webhook;
    const receiver = teardown.add(new Receiver(webhook));
    for (const outcome of Object.values(OUTCOMES)) metrics.webhookAttempts.inc({ webhook: name, outcome }, 0);
    const deliver = async (claimed: ClaimedDelivery, stopping: AbortSignal): Promise<void> => {
      const { retryAfterMs, ...attempt } = await receiver.post(claimed.id, claimed.body, stopping);
      if (stopping.aborted && attempt.status === undefined) return release(db, claimed);
      const pauseMs = retryAfterMs ?? (OVERLOADED.includes(attempt.status) ? firstWaitMs : undefined);
      if (pauseMs) await pause(db, name, pauseMs);
      const outcome = OUTCOMES[await recordAttempt(db, claimed, attempt, firstWaitMs)];
      metrics.webhookAttempts.inc({ webhook: name, outcome });
      if (attempt.error)
        log.warn({ webhook: name, delivery: claimed.id, outcome, cause: attempt.error }, "a webhook was not delivered");
    };
    teardown.add(
      startJob({ metrics, log }, "webhooks", POLL_MS, async (stopping) => {
        const hasMore = await fanOut(db, webhook, issuer, startMs);
        const due = await claimDue(db, name, MAX_CONCURRENT_DELIVERIES, LEASE_MS);
        const results = await Promise.allSettled(due.map((claimed) => deliver(claimed, stopping)));
        for (const result of results) if (result.status === "rejected") throw result.reason;
        return hasMore || due.length === MAX_CONCURRENT_DELIVERIES;
      }),
    );
  }
}

/** Omits the URLs, because they may be secrets. */
export async function listWebhooks({
  slowDb: db,
  settings,
}: Pick<Dependencies, "slowDb" | "settings">): Promise<WebhookSummary[]> {
  const summaries: WebhookSummary[] = [];
  for (const { name, events, format } of settings.SCOPEWARD_WEBHOOKS ?? []) {
    const pending = await countUndelivered(db, name, "pending");
    const failed = await countUndelivered(db, name, "failed");
    summaries.push({ name, events, format, pending, failed, pausedUntil: await pausedUntil(db, name) });
  }
  return summaries;
}
