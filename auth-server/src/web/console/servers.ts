import { sql } from "kysely";
import type { Database } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import { parseInput } from "../../platform/input.ts";
import { timeAgo } from "../../ui/pages/components.ts";
import { html } from "../../ui/pages/html.ts";
import { badge, factList, nextPage, pathWith, table, untrustedText } from "../../ui/pages/tables.ts";
import { policyTables } from "./policy.ts";
import { activityLink, filterForm, listQuery, PAGE_SIZE, pageOf, type Section, textField } from "./section.ts";
import { describeUpstream, describeUpstreamHeaders, externalServerNotice } from "./upstream.ts";

export const servers: Section<{ slowDb: Database }> = async ({ slowDb }, page) => {
  const { q, cursor } = parseInput(listQuery, page.query);
  const sidecars = sql`select count(*)::int from sidecar_reports where server_ref = ref`;
  const found = await slowDb
    .selectFrom("servers")
    .select(["ref", "audience", "version", "document"])
    .select([
      sql<number>`(${sidecars})`.as("all"),
      sql<number>`(${sidecars} and policy_version = version)`.as("current"),
    ])
    .where(sql<boolean>`strpos(lower(ref || ' ' || audience), lower(${q})) > 0`)
    .orderBy("ref")
    .offset(cursor)
    .limit(PAGE_SIZE + 1)
    .execute();
  const { rows, next } = pageOf(found, cursor);
  const cells = rows.map(({ ref, document, audience, version, all, current }) => [
    html`<a href="${pathWith("/admin/server", { ref })}">${ref}</a><small>${untrustedText(document.displayName)}</small>`,
    html`${untrustedText(audience)}${document.upstream.kind && html`<small>${untrustedText(describeUpstream(document.upstream))}</small>`}`,
    html`<code>${version}</code>`,
    all === 0 ? badge("plain", "None") : badge(current === all ? "good" : "warn", `${current} of ${all} up to date`),
  ]);
  return html`${filterForm("/admin/servers", textField(page, "q", "Name or URL"))}
${table("Servers", ["Server", "URL", "Policy version", "Sidecars"], cells, q ? "No server matches." : "There is no MCPToolServer yet.")}
${nextPage("/admin/servers", page.query, next)}`;
};

export const server: Section<{ slowDb: Database }> = async ({ slowDb: db }, { query }) => {
  const ref = /^[-.\w]+\/[-.\w]+$/.exec(query.ref ?? "")?.[0] ?? "";
  const row = await db
    .selectFrom("servers")
    .select(["document", "version", "token_lifetime_seconds"])
    .where("ref", "=", ref)
    .executeTakeFirst();
  if (!row) throw new OAuthError("not_found", "There is no such server.");
  const { document, version } = row;
  const reports = await db
    .selectFrom("sidecar_reports")
    .selectAll()
    .where("server_ref", "=", ref)
    .orderBy("pod_name")
    .execute();
  const cells = reports.map((report) => [
    untrustedText(report.pod_name ?? report.pod_uid),
    html`<code>${untrustedText(report.policy_version)}</code>`,
    report.policy_version === version ? badge("good", "Up to date") : badge("warn", "Behind"),
    timeAgo(report.reported_at),
  ]);
  const isExternal = document.upstream.kind === "external";
  const noReports = isExternal ? "An external server has none." : "No sidecar has reported.";
  return html`${isExternal && externalServerNotice(row.token_lifetime_seconds)}${factList({
    Server: ref,
    URL: document.url,
    Upstream: describeUpstream(document.upstream),
    "Upstream headers": describeUpstreamHeaders(document.upstream),
    "Policy version": version,
    "Tokens last": `${row.token_lifetime_seconds} s`,
  })}
<p class="switch">${activityLink({ server: ref }, "Its activity")} ${activityLink({ server: ref, type: "server.*,policy.*" }, "Changes to it")}
<a href="${pathWith("/admin/grants", { server: ref })}">Its grants</a></p>
<h2>Sidecars</h2>
${table("Sidecars", ["Pod", "Policy version", "State", "Reported"], cells, noReports)}
${policyTables(document.policy, isExternal)}`;
};
