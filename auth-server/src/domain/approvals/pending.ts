import type { Services } from "../../main/services.ts";
import type { Person } from "../people/people.ts";
import { pendingApprovalsFor } from "./decisions.ts";
import type { UnreadableApproval } from "./unreadable.ts";
import { type ApprovalView, approvalViewOf } from "./view.ts";

export interface PendingApprovals {
  approvals: ApprovalView[];
  /** Absent if there are none. */
  unreadableApprovals?: UnreadableApproval[];
  hasMoreApprovals: boolean;
}

export async function pendingApprovalViewsFor(authority: Services, person: Person): Promise<PendingApprovals> {
  const { listed, unreadable, hasMore } = await pendingApprovalsFor(authority, person);
  const approvals = [];
  for (const standing of listed) approvals.push(await approvalViewOf(authority, standing));
  return { approvals, unreadableApprovals: unreadable.length > 0 ? unreadable : undefined, hasMoreApprovals: hasMore };
}
