import type * as z from "zod";
import type { AuditLog } from "../../audit/audit-log.ts";
import { describeEvent, messageIn } from "../../audit/descriptions.ts";
import type { AuditEvent } from "../../audit/entry.ts";
import { type auditPaging, newestPage } from "../../audit/pagination.ts";
import { typesOf } from "../../platform/audit-event-types.ts";
import type { Database } from "../../platform/database/tables.ts";
import { ownSubjectsOf } from "../people/asserted-subject.ts";
import type { Person } from "../people/people.ts";

/**
 * Anomalies are left out: their evidence would show an attacker who has taken over the account how to avoid detection.
 */
const VISIBLE_EVENT_TYPES = typesOf([
  "call",
  "call.interrupted",
  "sign_in",
  "consent",
  "token.issued",
  "token.revoked",
  "grant.*",
  "approval.*",
  "account.*",
]);

/**
 * The fields of an audit event that its subject may see. `details` is left out, because it can reveal policy and other
 * people.
 */
export interface ActivityEvent
  extends Pick<
    AuditEvent,
    "id" | "time" | "type" | "server" | "client" | "actor" | "tool" | "decision" | "reason" | "rule" | "requestId"
  > {
  summary: string;
  message?: string;
  clientName?: string;
}

export interface PersonActivity {
  events: ActivityEvent[];
  next: string | null;
}

export interface ActivityDependencies {
  db: Database;
  slowDb: Database;
  auditLog: AuditLog;
}

/** One page of the person's own audit events, newest first. */
export async function activityOfPerson(
  deps: ActivityDependencies,
  person: Person,
  paging: z.output<typeof auditPaging>,
): Promise<PersonActivity> {
  const subjects = ownSubjectsOf(person);
  const { events, next } = await newestPage(deps, { subject: subjects, type: VISIBLE_EVENT_TYPES }, paging);
  const grants = deps.db.selectFrom("grants").select(["client_id", "client_name"]).distinct();
  const names = new Map(
    (await grants.where("subject", "in", subjects).execute()).map((row) => [row.client_id, row.client_name]),
  );
  const visible = events.map((event): ActivityEvent => {
    const { id, time, type, server, client, actor, tool, decision, reason, rule, requestId } = event;
    const description = {
      summary: describeEvent(event),
      message: messageIn(event),
      clientName: names.get(client ?? ""),
    };
    return { id, time, type, server, client, actor, tool, decision, reason, rule, requestId, ...description };
  });
  return { events: visible, next };
}
