import type { Person } from "../people/people.ts";
import { type ApprovalDecisionDependencies, pendingApprovalsFor } from "./decisions.ts";
import type { UnreadableApproval } from "./unreadable.ts";
import { type ApprovalView, type ApprovalViewDependencies, approvalViewOf } from "./view.ts";

export interface PendingApprovals {
  approvals: ApprovalView[];
  /** Absent if there are none. */
  unreadableApprovals?: UnreadableApproval[];
  hasMoreApprovals: boolean;
}

export type PendingApprovalDependencies = ApprovalDecisionDependencies & ApprovalViewDependencies;

export async function pendingApprovalViewsFor(
  deps: PendingApprovalDependencies,
  person: Person,
): Promise<PendingApprovals> {
  const { listed, unreadable, hasMore } = await pendingApprovalsFor(deps, person);
  const approvals = [];
  for (const access of listed) approvals.push(await approvalViewOf(deps, access));
  return { approvals, unreadableApprovals: unreadable.length > 0 ? unreadable : undefined, hasMoreApprovals: hasMore };
}
