import { Readable } from "node:stream";
import { EVENT_TYPES } from "@scopeward/core";
import type { FastifyReply } from "fastify";
import * as z from "zod";
import { EVERY_CHAIN } from "../../audit/chain.ts";
import type { AuditEvent } from "../../audit/entry.ts";
import { EXPORT_FORMATS } from "../../audit/export.ts";
import { auditFilter } from "../../audit/query.ts";
import { auditQuery } from "../../audit/reading.ts";
import { readOnward } from "../../audit/search.ts";
import { messageIn, sentenceOf } from "../../audit/wording.ts";
import { filterOf, searchAuditLog } from "../../domain/audit-search.ts";
import { parseInput } from "../../platform/input.ts";
import { reasonOf, verdictOf } from "../../ui/pages/events.ts";
import { html, type Part } from "../../ui/pages/html.ts";
import { facts, nextPage, pathWith, shown, table, utc } from "../../ui/pages/tables.ts";
import { activityLink, choice, field, filters, orNotice, PAGE, type Section, type Viewing } from "./section.ts";

const EXPORT_PAGE = 1000;
const TYPES = { "": "Any", ...Object.fromEntries(Object.keys(EVENT_TYPES).map((type) => [type, type])) };

const exportQuery = z.strictObject({ ...auditFilter.shape, format: z.enum(["csv", "jsonl"]) });

function rowOf(event: AuditEvent): Part[] {
  const { details, ...fields } = event;
  const { time, subject, username = subject, actor, client, server } = event;
  return [
    utc(time),
    verdictOf(event),
    html`<details><summary>${shown(sentenceOf(event))}</summary>${facts(fields)}${details && facts(details)}</details>${reasonOf({ ...event, message: messageIn(event) })}`,
    html`${activityLink({ subject }, username)}${actor && html`<small>by ${shown(actor)}</small>`}`,
    activityLink({ client }, client),
    activityLink({ server }, server),
  ];
}

export const activity: Section = async (viewing) => {
  const { authority, query } = viewing;
  const { cursor: _, limit: __, order: ___, ...filter } = query;
  const results = await orNotice(viewing, async () => {
    const { events, next } = await searchAuditLog(authority, parseInput(auditQuery, { limit: PAGE, ...query }));
    const ifEmpty = next ? "None so far. There are earlier events to search." : "There are no such events.";
    return html`<p class="switch"><a href="${pathWith("/admin/export", { ...filter, format: "csv" })}">Export as CSV</a>
<a href="${pathWith("/admin/export", { ...filter, format: "jsonl" })}">Export as JSON Lines</a></p>
${table("Events", ["Time (UTC)", "Decision", "What", "Who", "Client", "Server"], events.map(rowOf), ifEmpty)}
${nextPage("/admin/activity", query, next, "Earlier events")}`;
  });
  return html`${filters(
    "/admin/activity",
    field(viewing, "q", "Any text"),
    field(viewing, "server", "Server"),
    field(viewing, "subject", "Person or subject"),
    field(viewing, "client", "Client"),
    field(viewing, "tool", "Tool"),
    choice(viewing, "decision", "Decision", { "": "Any", allow: "Allowed", deny: "Refused" }),
    choice(viewing, "type", "Type", TYPES),
    field(viewing, "reason", "Reason"),
    field(viewing, "requestId", "Request id"),
    field(viewing, "since", "Since", "90m, 7d or a date"),
    field(viewing, "until", "Until"),
  )}${results}`;
};

/** Page by page, as fast as the browser takes it. A failure midway breaks the download, so it cannot pass for whole. */
export async function sendExport({ authority: { slowDb: db }, query, reply }: Viewing): Promise<FastifyReply> {
  const { format, ...given } = parseInput(exportQuery, query);
  const { mediaType, head, linesOf } = EXPORT_FORMATS[format];
  const filter = await filterOf(db, given);
  let page = await readOnward(
    db,
    filter,
    EXPORT_PAGE,
    EVERY_CHAIN.map(() => 0),
  );
  async function* chunks(): AsyncGenerator<string> {
    yield head + linesOf(page.events);
    while (page.hasMore) {
      page = await readOnward(db, filter, EXPORT_PAGE, page.marks);
      yield linesOf(page.events);
    }
  }
  const name = `scopeward-audit-${new Date().toISOString().slice(0, 10)}.${format}`;
  return reply
    .type(mediaType)
    .header("content-disposition", `attachment; filename="${name}"`)
    .send(Readable.from(chunks(), { highWaterMark: 1 }));
}
