import { listDeliveries } from "../../audit/webhooks/deliveries.ts";
import { listWebhooks } from "../../audit/webhooks/webhooks.ts";
import type { DeliveryAttempt } from "../../platform/database/audit-tables.ts";
import type { Database } from "../../platform/database/tables.ts";
import { parseInput } from "../../platform/input.ts";
import type { AuthServerSettings } from "../../platform/settings/settings.ts";
import { type Html, html } from "../../ui/pages/html.ts";
import { badge, formatCount, nextPage, table, untrustedText, utcTime } from "../../ui/pages/tables.ts";
import { deliveryQuery } from "../admin/queries.ts";
import {
  actionButton,
  filterForm,
  PAGE_SIZE,
  type Section,
  selectField,
  textField,
  withErrorNotice,
} from "./section.ts";

const STATES = {
  pending: badge("warn", "Pending"),
  delivered: badge("good", "Delivered"),
  failed: badge("bad", "Failed"),
};

function attemptLine({ at, ms, status, error }: DeliveryAttempt): Html {
  return html`<div>${utcTime(at)}: ${untrustedText(error ?? `answered ${status}`)}, ${formatCount(ms)} ms</div>`;
}

export const webhooks: Section<{ slowDb: Database; settings: AuthServerSettings }> = async (deps, page) => {
  const { query } = page;
  const declared = (await listWebhooks(deps)).map(({ name, events, format, pending, failed, pausedUntil }) => [
    name,
    events.join(", "),
    format,
    [
      formatCount(pending),
      pausedUntil && [
        html`<small>Paused for the receiver until ${utcTime(pausedUntil)}</small>`,
        actionButton(
          page,
          `/admin/webhooks/${name}/redeliver`,
          "Resume",
          `Resume ${name}, and redeliver all that failed`,
        ),
      ],
    ],
    [
      formatCount(failed),
      failed > 0 &&
        actionButton(
          page,
          `/admin/webhooks/${name}/redeliver`,
          "Redeliver all",
          `Redeliver all that failed of ${name}`,
        ),
    ],
  ]);
  const history = await withErrorNotice(page, async () => {
    const { deliveries, next } = await listDeliveries(
      deps.slowDb,
      parseInput(deliveryQuery, { limit: PAGE_SIZE, ...query }),
    );
    const rows = deliveries.map(({ id, webhook, type, events, state, createdAt, nextAttemptAt, attempts }) => [
      html`${utcTime(createdAt)}<small>${webhook}</small>`,
      html`${type}${events > 1 && ` of ${formatCount(events)} events`}<small><code>${id}</code></small>`,
      STATES[state],
      attempts.map(attemptLine),
      nextAttemptAt
        ? html`Due ${utcTime(nextAttemptAt)}`
        : actionButton(page, `/admin/webhooks/${id}/redeliver`, "Redeliver", `Redeliver ${id}`),
    ]);
    return html`${table("Deliveries", ["Made (UTC)", "What", "State", "Attempts", "Next"], rows, "There are no such deliveries.")}
${nextPage("/admin/webhooks", query, next)}`;
  });
  return html`${table("Webhooks", ["Name", "Events", "Format", "Pending", "Failed"], declared, "There is no webhook. Declare one in the chart's values.")}
<h2>Deliveries</h2>
${filterForm(
  "/admin/webhooks",
  textField(page, "webhook", "Webhook"),
  selectField(page, "state", "State", { "": "Any", pending: "Pending", delivered: "Delivered", failed: "Failed" }),
)}${history}`;
};
