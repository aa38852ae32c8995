import type { ApprovalRequest } from "@scopeward/core";
import { type MasterKey, WrongMasterKey } from "../../platform/keys/master-key.ts";
import { type ApprovalRow, decryptRequest } from "./approvals.ts";

export const UNREADABLE_APPROVAL =
  "This approval was encrypted with a master key that the auth server does not have, so it cannot be read or answered. " +
  "The caller can make the call again, or an admin can set that key as SCOPEWARD_OTHER_MASTER_KEY.";

/** What is known of an approval without its encrypted request. */
export interface UnreadableApproval {
  id: string;
  server: string;
  subject: string;
  requestedAt: Date;
  problem: string;
}

/** Returns undefined if no master key can decrypt the request. */
export function tryDecryptRequest(deps: { masterKey: MasterKey }, row: ApprovalRow): ApprovalRequest | undefined {
  try {
    return decryptRequest(deps, row);
  } catch (error) {
    if (error instanceof WrongMasterKey) return undefined;
    throw error;
  }
}

export function describeUnreadable({ id, server_ref, subject, created_at }: ApprovalRow): UnreadableApproval {
  return { id, server: server_ref, subject, requestedAt: created_at, problem: UNREADABLE_APPROVAL };
}
