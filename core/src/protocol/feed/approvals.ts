import * as z from "zod";
import { limitRequest } from "../../policy/rules/sliding-window-limiter.ts";
import { FEED_ROUTE } from "./contract.ts";

// What a sidecar asks the auth server for the sake of a rule.

export const LIMITS_ROUTE = `${FEED_ROUTE}/limits`;
export const limitsRequest = z.object({ demands: z.array(limitRequest).min(1).max(4096) });
export const limitsResponse = z.object({
  excess: z.object({ index: z.number(), retryAfterMs: z.number() }).optional(),
});

/** Finds or makes the approval of a call. */
export const APPROVALS_ROUTE = `${FEED_ROUTE}/approvals`;
/** Spends an approval if it has been given. */
export const CLAIM_ROUTE = `${APPROVALS_ROUTE}/claim`;
/** Gives back the approval that a claim has spent, since its call was not forwarded. */
export const RELEASE_ROUTE = `${APPROVALS_ROUTE}/release`;
/** Says that a request is cancelled. With no session, the replica that hears this need not be the one that holds it. */
export const CANCEL_ROUTE = `${APPROVALS_ROUTE}/cancel`;

const digest = z.base64url().max(64);

/** Which held call is asking. A sidecar of 0.1.0 sends neither field. */
export const approvalClaim = z.object({
  /** Random, and the same for every request about one held call. So a claim whose reply was lost can be repeated. */
  claim: digest.optional(),
  /** A digest of the caller and the JSON-RPC id. */
  requestKey: digest.optional(),
});
export type ApprovalClaim = z.output<typeof approvalClaim>;

export const claimRequest = approvalClaim.extend({ id: z.base64url() });
export const releaseRequest = z.object({ claim: digest });

export const MAX_APPROVAL_BYTES = 256 * 1024;

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

const requirement = z.object({
  policy: z.string(),
  rule: z.string(),
  message: z.string().optional(),
  /** As a grant's subjects are spelt. Absent means the caller. */
  approvers: z.array(z.string()).optional(),
});

export const approvalRequest = z.object({
  subject: z.string().regex(/^\P{Cc}{1,2048}$/u),
  username: z.string().optional(),
  clientId: z.string(),
  actor: z.string().optional(),
  params: z.record(z.string(), z.string()).optional(),
  account: z.object({ id: z.string(), label: z.string() }).optional(),
  tool: z.string(),
  /** Canonical JSON. */
  arguments: z.string().max(MAX_APPROVAL_BYTES).refine(isJson),
  /** In a later round of a call, its `inputResponses`, likewise. */
  answers: z.string().max(MAX_APPROVAL_BYTES).refine(isJson).optional(),
  requirements: z.array(requirement).min(1),
});

export const cancelRequest = z.object({ subject: approvalRequest.shape.subject, requestKey: digest });

export type ApprovalRequirement = z.output<typeof requirement>;
export type ApprovalRequest = z.output<typeof approvalRequest>;

export const approvalResponse = z.object({
  /** `granted` is said only to the claim that spends it. `full` has no id: too many of the caller's are waiting. */
  state: z.enum(["pending", "granted", "denied", "spent", "expired", "full", "cancelled"]),
  id: z.string().optional(),
});

export type ApprovalResponse = z.output<typeof approvalResponse>;
