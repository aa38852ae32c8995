import type { Services } from "../../main/services.ts";
import type { Person } from "../people/people.ts";
import { awaiting } from "./deciding.ts";
import type { UnreadableApproval } from "./unreadable.ts";
import { type ApprovalView, viewOf } from "./view.ts";

export interface Awaiting {
  approvals: ApprovalView[];
  /** Absent if there are none. */
  unreadableApprovals?: UnreadableApproval[];
  hasMoreApprovals: boolean;
}

export async function approvalsFor(authority: Services, person: Person): Promise<Awaiting> {
  const { listed, unreadable, hasMore } = await awaiting(authority, person);
  const approvals = [];
  for (const standing of listed) approvals.push(await viewOf(authority, standing));
  return { approvals, unreadableApprovals: unreadable.length > 0 ? unreadable : undefined, hasMoreApprovals: hasMore };
}
