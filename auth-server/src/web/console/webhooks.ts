import { listDeliveries } from "../../audit/webhooks/deliveries.ts";
import { listWebhooks } from "../../audit/webhooks/webhooks.ts";
import type { Attempt } from "../../platform/database/audit-tables.ts";
import { parseInput } from "../../platform/input.ts";
import { type Html, html } from "../../ui/pages/html.ts";
import { amount, badge, nextPage, shown, table, utc } from "../../ui/pages/tables.ts";
import { deliveryQuery } from "../admin/queries.ts";
import { action, choice, field, filters, orNotice, PAGE, type Section } from "./section.ts";

const STATES = {
  pending: badge("warn", "Pending"),
  delivered: badge("good", "Delivered"),
  failed: badge("bad", "Failed"),
};

function attemptLine({ at, ms, status, error }: Attempt): Html {
  return html`<div>${utc(at)}: ${shown(error ?? `answered ${status}`)}, ${amount(ms)} ms</div>`;
}

export const webhooks: Section = async (viewing) => {
  const { authority, query } = viewing;
  const declared = (await listWebhooks(authority)).map(({ name, events, format, pending, failed, pausedUntil }) => [
    name,
    events.join(", "),
    format,
    [
      amount(pending),
      pausedUntil && [
        html`<small>Paused for the receiver until ${utc(pausedUntil)}</small>`,
        action(viewing, `/admin/webhooks/${name}/redeliver`, "Resume", `Resume ${name}, and redeliver all that failed`),
      ],
    ],
    [
      amount(failed),
      failed > 0 &&
        action(viewing, `/admin/webhooks/${name}/redeliver`, "Redeliver all", `Redeliver all that failed of ${name}`),
    ],
  ]);
  const history = await orNotice(viewing, async () => {
    const { deliveries, next } = await listDeliveries(
      authority.slowDb,
      parseInput(deliveryQuery, { limit: PAGE, ...query }),
    );
    const rows = deliveries.map(({ id, webhook, type, events, state, createdAt, nextAttemptAt, attempts }) => [
      html`${utc(createdAt)}<small>${webhook}</small>`,
      html`${type}${events > 1 && ` of ${amount(events)} events`}<small><code>${id}</code></small>`,
      STATES[state],
      attempts.map(attemptLine),
      nextAttemptAt
        ? html`Due ${utc(nextAttemptAt)}`
        : action(viewing, `/admin/webhooks/${id}/redeliver`, "Redeliver", `Redeliver ${id}`),
    ]);
    return html`${table("Deliveries", ["Made (UTC)", "What", "State", "Attempts", "Next"], rows, "There are no such deliveries.")}
${nextPage("/admin/webhooks", query, next)}`;
  });
  return html`${table("Webhooks", ["Name", "Events", "Format", "Pending", "Failed"], declared, "There is no webhook. Declare one in the chart's values.")}
<h2>Deliveries</h2>
${filters(
  "/admin/webhooks",
  field(viewing, "webhook", "Webhook"),
  choice(viewing, "state", "State", { "": "Any", pending: "Pending", delivered: "Delivered", failed: "Failed" }),
)}${history}`;
};
