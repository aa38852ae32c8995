import { listAnomalies } from "../../domain/anomalies/anomalies.ts";
import { ANOMALIES } from "../../platform/anomaly-kinds.ts";
import type { Database } from "../../platform/database/tables.ts";
import { parseInput } from "../../platform/input.ts";
import { html } from "../../ui/pages/html.ts";
import { factList, nextPage, table, untrustedText, utcTime } from "../../ui/pages/tables.ts";
import { paging } from "../admin/queries.ts";
import { activityLink, PAGE_SIZE, type Section } from "./section.ts";

export const anomalies: Section<{ slowDb: Database }> = async ({ slowDb }, { query }) => {
  const { anomalies: found, next } = await listAnomalies(slowDb, parseInput(paging, { limit: PAGE_SIZE, ...query }));
  const rows = found.map(({ raisedAt, kind, subject, username, clientId, server, evidence }) => {
    const { since, until } = Object(evidence);
    const whose = subject ? { subject } : { server, decision: "deny" };
    return [
      utcTime(raisedAt),
      html`${Object(ANOMALIES)[kind] ?? kind}<small>${activityLink({ ...whose, since, until }, "See the events")}</small>`,
      html`${untrustedText(username ?? subject ?? "No one known")}<small>${untrustedText(clientId)}</small><small>${untrustedText(server)}</small>`,
      factList(evidence),
    ];
  });
  return html`${table("Anomalies", ["Raised (UTC)", "What", "Who", "Evidence"], rows, "Nothing unusual has been seen.")}
${nextPage("/admin/anomalies", query, next)}`;
};
