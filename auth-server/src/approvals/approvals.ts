import {
  type ApprovalAnswer,
  type ApprovalRequest,
  activityOf,
  canonicalJson,
  type Happening,
  parseExactly,
} from "@scopeward/core";
import type { Selectable } from "kysely";
import { announce } from "../audit/outbox.ts";
import { generateSecret } from "../catalog/secret-hash.ts";
import { fromNow, NOW } from "../database/clock.ts";
import { lock } from "../database/connection.ts";
import type { Database, Tables } from "../database/tables.ts";
import type { Authority } from "../oauth/authority.ts";
import type { Resource } from "../oauth/resources.ts";

const PENDING_MS = 60 * 60_000;
const MAX_PENDING = 10;

export type ApprovalRow = Selectable<Tables["approvals"]>;

/** How the column `approvers` names the one person who may approve their own call. */
export function itself(subject: string): string {
  return `subject:${subject}`;
}

/** Finds the approval of just this call, or makes one. If it has been given, it is spent. */
export async function requestApproval(
  authority: Authority,
  serverRef: string,
  request: ApprovalRequest,
): Promise<ApprovalAnswer> {
  const { db, masterKey, metrics } = authority;
  const { subject, requirements } = request;
  const fingerprints = masterKey.deriveWithEach("approval", canonicalJson(JSON.parse(JSON.stringify(request))));
  const resource = await authority.resources.byRef(serverRef);
  const id = await db.transaction().execute(async (transaction) => {
    await lock(transaction, `approvals:${serverRef}:${subject}`);
    const live = await transaction
      .selectFrom("approvals")
      .select(["id", "state", "fingerprint"])
      .where((where) => where.and({ server_ref: serverRef, subject }))
      .where("expires_at", ">", NOW)
      .where("state", "!=", "spent")
      .execute();
    const same = live.find((row) => fingerprints.includes(row.fingerprint));
    if (same || live.filter(({ state }) => state === "pending").length >= MAX_PENDING) return same?.id;
    const made = generateSecret();
    const approvers = [...new Set(requirements.flatMap((one) => one.approvers ?? itself(subject)))];
    const details = { approval: made, url: `${authority.issuer}/approvals/${made}`, approvers, params: request.params };
    await announce(transaction, {
      type: "approval.requested",
      ...aboutApproval(serverRef, request, resource),
      details,
    });
    await transaction
      .insertInto("approvals")
      .values({
        id: made,
        server_ref: serverRef,
        subject,
        fingerprint: fingerprints[0],
        sealed_request: masterKey.seal(JSON.stringify(request), `approval ${made}`),
        approvers,
        expires_at: fromNow(PENDING_MS),
      })
      .execute();
    metrics.approvals.inc({ event: "requested" });
    return made;
  });
  return id === undefined ? { state: "full" } : claimApproval(db, serverRef, id);
}

/** One statement spends it, so of any number of requests one is told `granted`. */
export async function claimApproval(db: Database, serverRef: string, id: string): Promise<ApprovalAnswer> {
  const query = db.selectFrom("approvals").select("state").where("id", "=", id).where("server_ref", "=", serverRef);
  const state = (await query.where("expires_at", ">", NOW).executeTakeFirst())?.state ?? "expired";
  if (state !== "approved") return { state, id };
  const spend = db
    .updateTable("approvals")
    .set({ state: "spent" })
    .where("id", "=", id)
    .where("state", "=", "approved");
  return { state: (await spend.executeTakeFirst()).numUpdatedRows > 0n ? "granted" : "spent", id };
}

export function requestIn({ masterKey }: Authority, { id, sealed_request }: ApprovalRow): ApprovalRequest {
  return JSON.parse(masterKey.open(sealed_request, `approval ${id}`));
}

/** All that may be told of a call to those who are not its approvers. */
export function aboutApproval(
  server: string,
  request: ApprovalRequest,
  resource: Resource | undefined,
): Partial<Happening> {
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
    activity: template && activityOf(template, parseExactly(request.arguments)),
  };
}
