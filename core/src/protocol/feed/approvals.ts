import * as z from "zod";
import { FEED_ROUTE } from "./contract.ts";

// The sidecar's requests to the auth server for RequireApproval rules.

/** Finds or creates the approval for a call. */
export const APPROVALS_ROUTE = `${FEED_ROUTE}/approvals`;
/** Consumes an approval if it has been granted. */
export const CLAIM_ROUTE = `${APPROVALS_ROUTE}/claim`;
/** Releases an approval that a claim consumed, because its call was not forwarded. */
export const RELEASE_ROUTE = `${APPROVALS_ROUTE}/release`;
/** Cancels a waiting call. With no session, the cancellation may reach a different replica than the call did. */
export const CANCEL_ROUTE = `${APPROVALS_ROUTE}/cancel`;

const digest = z.base64url().max(64);

/** Identifies a call that is waiting for approval. A 0.1.0 sidecar sends neither field. */
export const approvalClaim = z.object({
  /** An idempotency key: random, and the same in every request for one call, so that a claim can be retried. */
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
  /** Principals, in the form of a grant's subjects. If absent, the caller approves. */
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
  /** The `inputResponses` in a later round of a call, as canonical JSON. */
  answers: z.string().max(MAX_APPROVAL_BYTES).refine(isJson).optional(),
  requirements: z.array(requirement).min(1),
});

export const cancelRequest = z.object({ subject: approvalRequest.shape.subject, requestKey: digest });

export type ApprovalRequirement = z.output<typeof requirement>;
export type ApprovalRequest = z.output<typeof approvalRequest>;

export const approvalResponse = z.object({
  /**
   * Only the claim that consumes the approval gets `granted`. `full` means that the caller has too many pending
   * approvals, and has no id.
   */
  state: z.enum(["pending", "granted", "denied", "spent", "expired", "full", "cancelled"]),
  id: z.string().optional(),
});

export type ApprovalResponse = z.output<typeof approvalResponse>;
