import {
  type ApprovalClaim,
  type ApprovalRequest,
  type ApprovalResponse,
  type AuditEventInput,
  canonicalJson,
  parseJsonLossless,
  renderActivity,
} from "@scopeward/core";
import { type Selectable, sql } from "kysely";
import { enqueueAuditEvents } from "../../audit/outbox.ts";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import { lock } from "../../platform/database/connection.ts";
import type { Database, Tables } from "../../platform/database/tables.ts";
import type { MasterKey } from "../../platform/keys/master-key.ts";
import { generateSecret } from "../../platform/keys/secret-hash.ts";
import type { Metrics } from "../../platform/metrics.ts";
import type { Resource, Resources } from "../tokens/resources.ts";

const PENDING_MS = 60 * 60_000;
const MAX_PENDING = 10;
const MAX_CANCELLED = 64;

export type ApprovalRow = Selectable<Tables["approvals"]>;

export interface ApprovalRequestDependencies {
  issuer: string;
  db: Database;
  masterKey: MasterKey;
  resources: Resources;
  metrics: Metrics;
}

/** The value in the column `approvers` which means that the caller approves their own call. */
export function selfApprover(subject: string): string {
  return `subject:${subject}`;
}

/**
 * Finds or creates the approval for exactly this call. If it is already approved, this claims it and marks it `spent`.
 */
export async function requestApproval(
  deps: ApprovalRequestDependencies,
  serverRef: string,
  request: ApprovalRequest,
  claimRequest: ApprovalClaim,
): Promise<ApprovalResponse> {
  const { db, masterKey, metrics } = deps;
  const { subject, requirements } = request;
  const fingerprints = masterKey.deriveWithEach("approval", canonicalJson(JSON.parse(JSON.stringify(request))));
  const resource = await deps.resources.byRef(serverRef);
  const id = await db.transaction().execute(async (transaction) => {
    await lock(transaction, `approvals:${serverRef}:${subject}`);
    const open = await transaction
      .selectFrom("approvals")
      .select(["id", "state", "fingerprint", "cancelled_requests"])
      .where((where) => where.and({ server_ref: serverRef, subject }))
      .where("expires_at", ">", NOW)
      .where("state", "!=", "spent")
      .execute();
    const existing = open.find((row) => fingerprints.includes(row.fingerprint));
    // A restarted client reuses its request ids, so a new request clears an earlier cancellation of the same id.
    if (existing?.cancelled_requests.includes(claimRequest.requestKey ?? ""))
      await transaction
        .updateTable("approvals")
        .set({ cancelled_requests: sql`array_remove(cancelled_requests, ${claimRequest.requestKey})` })
        .where("id", "=", existing.id)
        .execute();
    if (existing || open.filter(({ state }) => state === "pending").length >= MAX_PENDING) return existing?.id;
    const newId = generateSecret();
    const approvers = [...new Set(requirements.flatMap((one) => one.approvers ?? selfApprover(subject)))];
    const details = { approval: newId, url: `${deps.issuer}/approvals/${newId}`, approvers, params: request.params };
    await enqueueAuditEvents(transaction, {
      type: "approval.requested",
      ...approvalAuditFields(serverRef, request, resource),
      details,
    });
    await transaction
      .insertInto("approvals")
      .values({
        id: newId,
        server_ref: serverRef,
        subject,
        fingerprint: fingerprints[0],
        sealed_request: masterKey.seal(JSON.stringify(request), `approval ${newId}`),
        approvers,
        expires_at: fromNow(PENDING_MS),
      })
      .execute();
    metrics.approvals.inc({ event: "requested" });
    return newId;
  });
  return id === undefined ? { state: "full" } : claimApproval(db, serverRef, id, claimRequest);
}

/**
 * Claims an approval. A single UPDATE marks it `spent`, so only one of several concurrent claims gets `granted`. The
 * claim that won gets `granted` again if it is retried.
 */
export async function claimApproval(
  db: Database,
  serverRef: string,
  id: string,
  { claim, requestKey = "" }: ApprovalClaim,
): Promise<ApprovalResponse> {
  const row = await db
    .selectFrom("approvals")
    .select(["state", "claimed_by", "cancelled_requests"])
    .where((where) => where.and({ id, server_ref: serverRef }))
    .where("expires_at", ">", NOW)
    .executeTakeFirst();
  if (!row) return { state: "expired", id };
  if (row.cancelled_requests.includes(requestKey)) return { state: "cancelled", id };
  if (row.state === "spent" && row.claimed_by === claim) return { state: "granted", id };
  if (row.state !== "approved") return { state: row.state, id };
  const { numUpdatedRows } = await db
    .updateTable("approvals")
    .set({ state: "spent", claimed_by: claim ?? null })
    .where("id", "=", id)
    .where((where) => where.or([where("state", "=", "approved"), where("claimed_by", "=", claim ?? "")]))
    .executeTakeFirst();
  return { state: numUpdatedRows > 0n ? "granted" : "spent", id };
}

/**
 * Undoes a claim, so that the approval can be used again until its original expiry. Only the sidecar that made the
 * claim knows `claim`.
 */
export async function releaseApproval(db: Database, serverRef: string, claim: string): Promise<void> {
  await db
    .updateTable("approvals")
    .set({ state: "approved", claimed_by: null })
    .where((where) => where.and({ server_ref: serverRef, claimed_by: claim, state: "spent" }))
    .execute();
}

/**
 * Prevents a cancelled request from claiming any of the subject's approvals. They stay open, in case the call is made
 * again.
 */
export async function cancelRequestFor(
  db: Database,
  serverRef: string,
  subject: string,
  requestKey: string,
): Promise<void> {
  await db
    .updateTable("approvals")
    .set({ cancelled_requests: sql`(${requestKey}::text || cancelled_requests)[1:${sql.lit(MAX_CANCELLED)}]` })
    .where((where) => where.and({ server_ref: serverRef, subject }))
    .where("state", "in", ["pending", "approved"])
    .where("expires_at", ">", NOW)
    .execute();
}

export function decryptRequest(
  { masterKey }: { masterKey: MasterKey },
  { id, sealed_request }: ApprovalRow,
): ApprovalRequest {
  return JSON.parse(masterKey.open(sealed_request, `approval ${id}`));
}

/**
 * The fields of a call that go into audit events. People other than its approvers may see only these, and not the
 * arguments.
 */
export function approvalAuditFields(
  server: string,
  request: ApprovalRequest,
  resource: Resource | undefined,
): Partial<AuditEventInput> {
  const { subject, username, actor, clientId: client, tool, requirements } = request;
  const template = resource?.policy.tools.get(tool)?.activity;
  return {
    server,
    subject,
    username,
    actor,
    client,
    method: "tools/call",
    tool,
    rule: requirements[0]?.rule,
    policy: requirements[0]?.policy,
    policyVersion: resource?.version,
    activity: template && renderActivity(template, parseJsonLossless(request.arguments)),
  };
}
