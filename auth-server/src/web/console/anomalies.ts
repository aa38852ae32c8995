import { listAnomalies } from "../../domain/anomalies/anomalies.ts";
import { ANOMALIES } from "../../platform/anomaly-kinds.ts";
import { parseInput } from "../../platform/input.ts";
import { html } from "../../ui/pages/html.ts";
import { facts, nextPage, shown, table, utc } from "../../ui/pages/tables.ts";
import { paging } from "../admin/queries.ts";
import { activityLink, PAGE, type Section } from "./section.ts";

export const anomalies: Section = async ({ authority, query }) => {
  const { anomalies: found, next } = await listAnomalies(
    authority.slowDb,
    parseInput(paging, { limit: PAGE, ...query }),
  );
  const rows = found.map(({ raisedAt, kind, subject, username, clientId, server, evidence }) => {
    const { since, until } = Object(evidence);
    const whose = subject ? { subject } : { server, decision: "deny" };
    return [
      utc(raisedAt),
      html`${Object(ANOMALIES)[kind] ?? kind}<small>${activityLink({ ...whose, since, until }, "See the events")}</small>`,
      html`${shown(username ?? subject ?? "No one known")}<small>${shown(clientId)}</small><small>${shown(server)}</small>`,
      facts(evidence),
    ];
  });
  return html`${table("Anomalies", ["Raised (UTC)", "What", "Who", "Evidence"], rows, "Nothing unusual has been seen.")}
${nextPage("/admin/anomalies", query, next)}`;
};
