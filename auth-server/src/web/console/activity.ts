import { Readable } from "node:stream";
import { EVENT_TYPES } from "@scopeward/core";
import type { FastifyReply } from "fastify";
import * as z from "zod";
import { ALL_CHAINS } from "../../audit/chain.ts";
import { describeEvent, messageIn } from "../../audit/descriptions.ts";
import type { AuditEvent } from "../../audit/entry.ts";
import { EXPORT_FORMATS } from "../../audit/export.ts";
import { auditQuery } from "../../audit/pagination.ts";
import { auditFilter } from "../../audit/query.ts";
import { readOldest } from "../../audit/search.ts";
import { type AuditSearchDependencies, resolveAuditFilter, searchAuditLog } from "../../domain/audit-search.ts";
import type { Database } from "../../platform/database/tables.ts";
import { parseInput } from "../../platform/input.ts";
import { decisionBadge, reasonLine } from "../../ui/pages/events.ts";
import { html, type Part } from "../../ui/pages/html.ts";
import { factList, nextPage, pathWith, table, untrustedText, utcTime } from "../../ui/pages/tables.ts";
import {
  activityLink,
  filterForm,
  PAGE_SIZE,
  type Section,
  type SectionRequest,
  selectField,
  textField,
  withErrorNotice,
} from "./section.ts";

const EXPORT_PAGE_SIZE = 1000;
const TYPES = { "": "Any", ...Object.fromEntries(Object.keys(EVENT_TYPES).map((type) => [type, type])) };

const exportQuery = z.strictObject({ ...auditFilter.shape, format: z.enum(["csv", "jsonl"]) });

function rowOf(event: AuditEvent): Part[] {
  const { details, ...fields } = event;
  const { time, subject, username = subject, actor, client, server } = event;
  return [
    utcTime(time),
    decisionBadge(event),
    html`<details><summary>${untrustedText(describeEvent(event))}</summary>${factList(fields)}${details && factList(details)}</details>${reasonLine({ ...event, message: messageIn(event) })}`,
    html`${activityLink({ subject }, username)}${actor && html`<small>by ${untrustedText(actor)}</small>`}`,
    activityLink({ client }, client),
    activityLink({ server }, server),
  ];
}

export const activity: Section<AuditSearchDependencies> = async (deps, page) => {
  const { query } = page;
  const { cursor: _, limit: __, order: ___, ...filter } = query;
  const results = await withErrorNotice(page, async () => {
    const { events, next } = await searchAuditLog(deps, parseInput(auditQuery, { limit: PAGE_SIZE, ...query }));
    const ifEmpty = next ? "None so far. There are earlier events to search." : "There are no such events.";
    return html`<p class="switch"><a href="${pathWith("/admin/export", { ...filter, format: "csv" })}">Export as CSV</a>
<a href="${pathWith("/admin/export", { ...filter, format: "jsonl" })}">Export as JSON Lines</a></p>
${table("Events", ["Time (UTC)", "Decision", "What", "Who", "Client", "Server"], events.map(rowOf), ifEmpty)}
${nextPage("/admin/activity", query, next, "Earlier events")}`;
  });
  return html`${filterForm(
    "/admin/activity",
    textField(page, "q", "Any text"),
    textField(page, "server", "Server"),
    textField(page, "subject", "Person or subject"),
    textField(page, "client", "Client"),
    textField(page, "tool", "Tool"),
    selectField(page, "decision", "Decision", { "": "Any", allow: "Allowed", deny: "Refused" }),
    selectField(page, "type", "Type", TYPES),
    textField(page, "reason", "Reason"),
    textField(page, "requestId", "Request id"),
    textField(page, "since", "Since", "90m, 7d or a date"),
    textField(page, "until", "Until"),
  )}${results}`;
};

/** Streams page by page, with backpressure. A failure midway aborts the download, so that it cannot look complete. */
export async function sendExport(db: Database, { query, reply }: SectionRequest): Promise<FastifyReply> {
  const { format, ...given } = parseInput(exportQuery, query);
  const { mediaType, head, linesOf } = EXPORT_FORMATS[format];
  const filter = await resolveAuditFilter(db, given);
  let page = await readOldest(
    db,
    filter,
    EXPORT_PAGE_SIZE,
    ALL_CHAINS.map(() => 0),
  );
  async function* chunks(): AsyncGenerator<string> {
    yield head + linesOf(page.events);
    while (page.hasMore) {
      page = await readOldest(db, filter, EXPORT_PAGE_SIZE, page.offsets);
      yield linesOf(page.events);
    }
  }
  const name = `scopeward-audit-${new Date().toISOString().slice(0, 10)}.${format}`;
  return reply
    .type(mediaType)
    .header("content-disposition", `attachment; filename="${name}"`)
    .send(Readable.from(chunks(), { highWaterMark: 1 }));
}
