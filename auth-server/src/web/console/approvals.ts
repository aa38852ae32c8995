import { nameOfPrincipal } from "@scopeward/core";
import { sql } from "kysely";
import { aboutApproval, itself } from "../../domain/approvals/approvals.ts";
import { readableRequestIn, UNREADABLE_APPROVAL } from "../../domain/approvals/unreadable.ts";
import { parseInput } from "../../platform/input.ts";
import { html, type Part } from "../../ui/pages/html.ts";
import { ago } from "../../ui/pages/parts.ts";
import { badge, nextPage, shown, table } from "../../ui/pages/tables.ts";
import { activityLink, listQuery, PAGE, pageOf, type Section } from "./section.ts";

const STATES = {
  pending: badge("warn", "Waiting"),
  approved: badge("good", "Approved"),
  spent: badge("good", "Approved and used"),
  denied: badge("bad", "Denied"),
};

/** Without their arguments, and with no way to answer: both are for the approvers whom a rule names. */
export const approvals: Section = async ({ authority, query }) => {
  const { cursor } = parseInput(listQuery, query);
  const found = await authority.slowDb
    .selectFrom("approvals")
    .selectAll()
    .select(sql<boolean>`state = 'pending' and expires_at > now()`.as("is_waiting"))
    .orderBy("is_waiting", "desc")
    .orderBy("created_at", "desc")
    .offset(cursor)
    .limit(PAGE + 1)
    .execute();
  const { rows, next } = pageOf(found, cursor);
  const cells: Part[][] = [];
  for (const row of rows) {
    const resource = await authority.resources.byRef(row.server_ref);
    const request = readableRequestIn(authority, row);
    const {
      subject = row.subject,
      username = subject,
      client,
      tool,
      activity,
      rule,
    } = request ? aboutApproval(row.server_ref, request, resource) : {};
    const approvers = row.approvers.map((one) =>
      one.startsWith(itself("")) ? "the person who calls" : nameOfPrincipal(one),
    );
    cells.push([
      ago(row.created_at),
      request
        ? html`${shown(activity ?? tool)}<small>${row.server_ref} · rule ${shown(rule)}</small>`
        : html`${badge("bad", "Unreadable")}<small>${row.server_ref} · ${UNREADABLE_APPROVAL}</small>`,
      html`${activityLink({ subject }, username)}<small>${shown(client)}</small>`,
      shown(approvers.join(", ")),
      html`${row.state === "pending" && !row.is_waiting ? badge("plain", "Expired") : STATES[row.state]}${row.decisions.map(
        ({ name, isYes }) => html`<small>${isYes ? "Yes" : "No"} from ${shown(name)}</small>`,
      )}`,
    ]);
  }
  return html`<p class="quiet">Approvers answer on their own account page. For those that ended over a day ago, see ${activityLink({ type: "approval.*" }, "the activity")}.</p>
${table("Approvals", ["Asked", "Call", "For", "Approvers", "State"], cells, "No call has lately needed approval.")}
${nextPage("/admin/approvals", query, next)}`;
};
