import { nameOfPrincipal } from "@scopeward/core";
import { sql } from "kysely";
import { approvalAuditFields, selfApprover } from "../../domain/approvals/approvals.ts";
import { tryDecryptRequest, UNREADABLE_APPROVAL } from "../../domain/approvals/unreadable.ts";
import type { Resources } from "../../domain/tokens/resources.ts";
import type { Database } from "../../platform/database/tables.ts";
import { parseInput } from "../../platform/input.ts";
import type { MasterKey } from "../../platform/keys/master-key.ts";
import { timeAgo } from "../../ui/pages/components.ts";
import { html, type Part } from "../../ui/pages/html.ts";
import { badge, nextPage, table, untrustedText } from "../../ui/pages/tables.ts";
import { activityLink, listQuery, PAGE_SIZE, pageOf, type Section } from "./section.ts";

export interface ApprovalsSectionDependencies {
  slowDb: Database;
  masterKey: MasterKey;
  resources: Resources;
}

const STATES = {
  pending: badge("warn", "Waiting"),
  approved: badge("good", "Approved"),
  spent: badge("good", "Approved and used"),
  denied: badge("bad", "Denied"),
};

/** Shows no arguments and offers no decision: only the approvers that a rule names get those. */
export const approvals: Section<ApprovalsSectionDependencies> = async (deps, { query }) => {
  const { cursor } = parseInput(listQuery, query);
  const found = await deps.slowDb
    .selectFrom("approvals")
    .selectAll()
    .select(sql<boolean>`state = 'pending' and expires_at > now()`.as("is_waiting"))
    .orderBy("is_waiting", "desc")
    .orderBy("created_at", "desc")
    .offset(cursor)
    .limit(PAGE_SIZE + 1)
    .execute();
  const { rows, next } = pageOf(found, cursor);
  const cells: Part[][] = [];
  for (const row of rows) {
    const resource = await deps.resources.byRef(row.server_ref);
    const request = tryDecryptRequest(deps, row);
    const {
      subject = row.subject,
      username = subject,
      client,
      tool,
      activity,
      rule,
    } = request ? approvalAuditFields(row.server_ref, request, resource) : {};
    const approvers = row.approvers.map((one) =>
      one.startsWith(selfApprover("")) ? "the person who calls" : nameOfPrincipal(one),
    );
    cells.push([
      timeAgo(row.created_at),
      request
        ? html`${untrustedText(activity ?? tool)}<small>${row.server_ref} · rule ${untrustedText(rule)}</small>`
        : html`${badge("bad", "Unreadable")}<small>${row.server_ref} · ${UNREADABLE_APPROVAL}</small>`,
      html`${activityLink({ subject }, username)}<small>${untrustedText(client)}</small>`,
      untrustedText(approvers.join(", ")),
      html`${row.state === "pending" && !row.is_waiting ? badge("plain", "Expired") : STATES[row.state]}${row.decisions.map(
        ({ name, isYes }) => html`<small>${isYes ? "Yes" : "No"} from ${untrustedText(name)}</small>`,
      )}`,
    ]);
  }
  return html`<p class="quiet">Approvers answer on their own account page. For those that ended over a day ago, see ${activityLink({ type: "approval.*" }, "the activity")}.</p>
${table("Approvals", ["Asked", "Call", "For", "Approvers", "State"], cells, "No call has lately needed approval.")}
${nextPage("/admin/approvals", query, next)}`;
};
