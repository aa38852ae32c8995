import { type ApprovalRequest, subjectsOf } from "@scopeward/core";
import { sql } from "kysely";
import { enqueueAuditEvents } from "../../audit/outbox.ts";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import type { Database } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import type { MasterKey } from "../../platform/keys/master-key.ts";
import { looksGenerated } from "../../platform/keys/secret-hash.ts";
import type { Metrics } from "../../platform/metrics.ts";
import { ownSubjectsOf } from "../people/asserted-subject.ts";
import type { Person } from "../people/people.ts";
import type { Resources } from "../tokens/resources.ts";
import { type ApprovalRow, approvalAuditFields, selfApprover } from "./approvals.ts";
import { describeUnreadable, tryDecryptRequest, UNREADABLE_APPROVAL, type UnreadableApproval } from "./unreadable.ts";

/** How long an approval can be used, and how long a denial blocks a new request for the same call. */
const DECIDED_MS = 15 * 60_000;
const MAX_LISTED = 50;

/** An approval, and what one person may do with it. */
export interface ApprovalAccess {
  row: ApprovalRow & { is_live: boolean };
  request: ApprovalRequest;
  /** The indexes of the unanswered requirements that this person may answer. */
  answerable: number[];
}

export interface ApprovalDecisionDependencies {
  db: Database;
  masterKey: MasterKey;
  resources: Resources;
  metrics: Metrics;
}

/** Returns undefined unless the person is the caller, or a rule names them as an approver. */
function approvalAccessOf(
  row: ApprovalAccess["row"],
  request: ApprovalRequest,
  person: Person,
): ApprovalAccess | undefined {
  const isCaller = ownSubjectsOf(person).includes(request.subject);
  // Compare usernames too: one person may have accounts at two identity providers.
  const mayBeCaller = isCaller || (person.username !== undefined && person.username === request.username);
  const names = new Set(subjectsOf({ person }));
  const assigned = request.requirements.flatMap(({ approvers }, at) =>
    (approvers ? !mayBeCaller && approvers.some((name) => names.has(name)) : isCaller) ? at : [],
  );
  if (assigned.length === 0 && !isCaller) return undefined;
  const answered = new Set(row.decisions.flatMap(({ answers }) => answers));
  return {
    row,
    request,
    answerable: row.state === "pending" && row.is_live ? assigned.filter((at) => !answered.has(at)) : [],
  };
}

/** The values in the column `approvers` that match this person. */
function approverNamesOf(person: Person): string[] {
  return [...subjectsOf({ person }), ...ownSubjectsOf(person).map(selfApprover)];
}

function isNamedBy({ subject, approvers }: ApprovalRow, person: Person): boolean {
  return ownSubjectsOf(person).includes(subject) || approverNamesOf(person).some((name) => approvers.includes(name));
}

const IS_LIVE = sql<boolean>`expires_at > now()`.as("is_live");

export async function findApprovalFor(
  deps: ApprovalDecisionDependencies,
  person: Person,
  id: string,
  db: Database = deps.db,
): Promise<ApprovalAccess> {
  const query = db.selectFrom("approvals").selectAll().select(IS_LIVE).where("id", "=", id);
  const row = looksGenerated(id)
    ? await query.$if(db.isTransaction, (locked) => locked.forUpdate()).executeTakeFirst()
    : undefined;
  const request = row && tryDecryptRequest(deps, row);
  if (row && !request && isNamedBy(row, person))
    throw new OAuthError("invalid_request", UNREADABLE_APPROVAL, { status: 409 });
  const access = row && request && approvalAccessOf(row, request, person);
  if (!access)
    throw new OAuthError(
      "not_found",
      "There is no such approval, or it is not yours to see. Are you signed in as an approver?",
    );
  return access;
}

/**
 * The approvals that this person can answer. Each caller's oldest comes first, so that a few callers cannot fill the
 * list.
 */
export async function pendingApprovalsFor(
  deps: ApprovalDecisionDependencies,
  person: Person,
): Promise<{ listed: ApprovalAccess[]; unreadable: UnreadableApproval[]; hasMore: boolean }> {
  const names = approverNamesOf(person);
  const rows = await deps.db
    .selectFrom("approvals")
    .selectAll()
    .select(IS_LIVE)
    .where(sql<boolean>`state = 'pending' and approvers && ${names}::text[]`)
    .where("expires_at", ">", NOW)
    .orderBy(sql`row_number() over (partition by subject order by created_at)`)
    .orderBy("created_at")
    .limit(MAX_LISTED + 1)
    .execute();
  const decrypted = rows.slice(0, MAX_LISTED).map((row) => ({ row, request: tryDecryptRequest(deps, row) }));
  const unreadable = decrypted.filter(({ request }) => !request).map(({ row }) => describeUnreadable(row));
  const listed = decrypted
    .flatMap(({ row, request }) => (request && approvalAccessOf(row, request, person)) ?? [])
    .filter(({ answerable }) => answerable.length > 0);
  return { listed, unreadable, hasMore: rows.length > MAX_LISTED };
}

/**
 * Records a decision. One denial is final. An approval answers each rule that names the person, and the call may
 * proceed once every rule is answered.
 */
export async function decideApproval(
  deps: ApprovalDecisionDependencies,
  person: Person,
  id: string,
  isYes: boolean,
  requestId: string,
): Promise<ApprovalAccess> {
  const resource = await deps.resources.byRef((await findApprovalFor(deps, person, id)).row.server_ref);
  await deps.db.transaction().execute(async (transaction) => {
    const { row, request, answerable } = await findApprovalFor(deps, person, id, transaction);
    if (row.state !== "pending" || !row.is_live)
      throw new OAuthError("invalid_request", "This approval has been answered, or has expired.", { status: 409 });
    if (answerable.length === 0)
      throw new OAuthError(
        "access_denied",
        "Someone else must answer this. No one approves their own call where a rule names approvers.",
      );
    const decisions = [
      ...row.decisions,
      { subject: person.subject, name: person.username ?? person.displayName, isYes, answers: answerable },
    ];
    const isDecided = !isYes || decisions.flatMap(({ answers }) => answers).length === request.requirements.length;
    const outcome = isDecided && ({ state: isYes ? "approved" : "denied", expires_at: fromNow(DECIDED_MS) } as const);
    await transaction
      .updateTable("approvals")
      .set({ decisions: JSON.stringify(decisions), ...outcome })
      .where("id", "=", id)
      .execute();
    const { rule, policy } = request.requirements[answerable[0] ?? 0] ?? {};
    await enqueueAuditEvents(transaction, {
      type: "approval.decided",
      ...approvalAuditFields(row.server_ref, request, resource),
      actor: person.subject,
      decision: isYes ? "allow" : "deny",
      reason: isYes ? undefined : "approval_denied",
      rule,
      policy,
      requestId,
      details: { approval: id, approver: decisions.at(-1)?.name, state: outcome ? outcome.state : "pending" },
    });
  });
  deps.metrics.approvals.inc({ event: isYes ? "approved" : "denied" });
  return findApprovalFor(deps, person, id);
}
