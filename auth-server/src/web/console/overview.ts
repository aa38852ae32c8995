import * as z from "zod";
import type { Database } from "../../platform/database/tables.ts";
import { parseInput } from "../../platform/input.ts";
import { type Html, html } from "../../ui/pages/html.ts";
import { formatCount, pathWith, table } from "../../ui/pages/tables.ts";
import { type Bar, barChart } from "./chart.ts";
import { activityLink, type Section } from "./section.ts";
import { statisticsSince } from "./statistics.ts";

const HOUR_MS = 60 * 60_000;
const CLOCK = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" } as const;
const RANGES = {
  day: { name: "24 hours", bucketCount: 24, bucketMs: HOUR_MS, labels: CLOCK },
  week: { name: "7 days", bucketCount: 28, bucketMs: 6 * HOUR_MS, labels: { weekday: "short", ...CLOCK } },
  month: { name: "30 days", bucketCount: 30, bucketMs: 24 * HOUR_MS, labels: { day: "numeric", month: "short" } },
} as const;

const overviewQuery = z.object({ range: z.enum(["day", "week", "month"]).default("day") });

function tile(path: string, count: number, what: string, isAlarming = false): Html {
  return html`<li><a href="${path}"${isAlarming && count > 0 && html` class="urgent"`}><strong>${formatCount(count)}</strong> ${what}</a></li>`;
}

export const overview: Section<{ slowDb: Database }> = async ({ slowDb }, { query }) => {
  const { range } = parseInput(overviewQuery, query);
  const { bucketCount: count, bucketMs, labels } = RANGES[range];
  const first = (Math.floor(Date.now() / bucketMs) - count + 1) * bucketMs;
  const { buckets, reasons, servers, now } = await statisticsSince(slowDb, new Date(first), bucketMs);
  const format = new Intl.DateTimeFormat("en-GB", { ...labels, timeZone: "UTC" });
  const starts = Array.from({ length: count }, (_, index) => first + index * bucketMs);
  const barsOf = (what: "calls" | "refusals"): Bar[] =>
    starts.map((start) => ({ label: format.format(start), value: buckets.get(start)?.[what] ?? 0 }));
  const totalOf = (what: "calls" | "refusals"): number => barsOf(what).reduce((sum, { value }) => sum + value, 0);
  const calls = { type: "call", since: new Date(first).toISOString().replace(":00.000Z", "Z") };
  const refusals = { ...calls, decision: "deny" };

  return html`<nav class="switch" aria-label="Time span">${Object.entries(RANGES).map(
    ([key, { name }]) => html`<a href="/admin?range=${key}"${key === range && html` aria-current="true"`}>${name}</a>`,
  )}<span class="quiet">Times are in UTC.</span></nav>
<ul class="tiles">
${tile(pathWith("/admin/activity", calls), totalOf("calls"), "Calls")}
${tile(pathWith("/admin/activity", refusals), totalOf("refusals"), "Refusals")}
${tile("/admin/servers", now.servers, "Servers")}
${tile("/admin/servers", now.behind, "Sidecars behind", true)}
${tile("/admin/approvals", now.approvals, "Approvals waiting")}
${tile("/admin/anomalies", now.anomalies, "Anomalies", true)}
${tile("/admin/webhooks?state=failed", now.failedDeliveries, "Failed deliveries", true)}
</ul>
${now.external > 0 && html`<p class="quiet">Calls to external servers are not counted, since no sidecar sees them.</p>`}
<div class="halves">
${barChart("calls", "Calls", barsOf("calls"))}
${barChart("refusals", "Refusals", barsOf("refusals"))}
<div><h2>The busiest servers</h2>${table(
    "The busiest servers",
    ["Server", "Calls", "Refusals"],
    servers.map(({ server, ...counts }) => [
      activityLink({ ...calls, server }, server),
      formatCount(counts.calls),
      formatCount(counts.refusals),
    ]),
    "There were no calls.",
  )}</div>
<div><h2>Why calls were refused</h2>${table(
    "Why calls were refused",
    ["Reason", "Refusals"],
    reasons.map(({ reason, calls: times }) => [activityLink({ ...refusals, reason }, reason), formatCount(times)]),
    "No call was refused.",
  )}</div>
</div>`;
};
